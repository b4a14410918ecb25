//! Text for the sds parsers and formatters, and numbers for their other arguments.
#![no_main]

#[allow(dead_code)]
#[path = "../../tests/model/mod.rs"]
mod model;

libfuzzer_sys::fuzz_target!(|input: ([i64; 2], &[u8])| model::sds::check(input.1, input.0));
