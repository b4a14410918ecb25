//! Three bytes choose the kind of dict, and each three after them a call.
#![no_main]

#[allow(dead_code)]
#[path = "../../tests/model/mod.rs"]
mod model;

use model::dict::{Call, Setup, check};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    if let [setup, calls @ ..] = bytes.as_chunks().0 {
        check(Setup::decode(*setup), calls.iter().copied().map(Call::decode));
    }
});
