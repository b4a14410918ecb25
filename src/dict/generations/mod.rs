//! The generations of dict.c, as data. Each has a file, which gives its differences from its parent
//! and the layouts that the original's structs have.
//!
//! The build script compiles this module too, and turns the chosen generation's capabilities into
//! `cfg` conditions. So it imports nothing from the rest of the library.

mod capability;
mod rules;

pub use capability::{Capabilities, Capability};
pub use rules::{Generation, Growth, Hashing, Resizing, Scanning, Shrinking, Stepping};

#[path = "3.2.rs"]
mod redis_3_2;
#[path = "5.0.rs"]
mod redis_5_0;
#[path = "6.2.rs"]
mod redis_6_2;
#[path = "7.0.rs"]
mod redis_7_0;
#[path = "7.2.rs"]
mod redis_7_2;
#[path = "7.4.rs"]
mod redis_7_4;
#[path = "8.0.rs"]
mod redis_8_0;
#[path = "8.2.rs"]
mod redis_8_2;
#[path = "8.4.rs"]
mod redis_8_4;
#[path = "8.6.rs"]
mod redis_8_6;
#[path = "8.8.rs"]
mod redis_8_8;
#[path = "valkey-8.0.rs"]
mod valkey_8_0;
#[path = "valkey-8.1.rs"]
mod valkey_8_1;
#[path = "valkey-9.0.rs"]
mod valkey_9_0;

/// Every generation.
pub const ALL: &[Generation] = &[
    redis_3_2::GENERATION,
    redis_5_0::GENERATION,
    redis_6_2::GENERATION,
    redis_7_0::GENERATION,
    redis_7_2::GENERATION,
    redis_7_4::GENERATION,
    redis_8_0::GENERATION,
    redis_8_2::GENERATION,
    redis_8_4::GENERATION,
    redis_8_6::GENERATION,
    redis_8_8::GENERATION,
    valkey_8_0::GENERATION,
    valkey_8_1::GENERATION,
    valkey_9_0::GENERATION,
];

/// The generation that is built if none is named.
pub const DEFAULT: Generation = redis_6_2::GENERATION;
