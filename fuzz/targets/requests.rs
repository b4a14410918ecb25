//! A byte for the skimmer's room, then a client's input.
#![no_main]

#[allow(dead_code)]
#[path = "../../tests/model/mod.rs"]
mod model;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    if let [room, input @ ..] = bytes {
        model::requests::check(input, usize::from(*room));
    }
});
