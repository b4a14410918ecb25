//! Three bytes choose the kind of packed and of typed dict, and each three after them a call.
#![no_main]

#[allow(dead_code)]
#[path = "../../tests/model/mod.rs"]
mod model;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    if let [setup, calls @ ..] = bytes.as_chunks().0 {
        model::packed::check(*setup, calls.iter().copied().map(model::dict::Call::decode));
        model::typed::check(*setup, calls.iter().copied().map(model::dict::Call::decode));
        model::mishaps::check(*setup, calls.iter().copied().map(model::dict::Call::decode));
    }
});
