//! Redis's hash table, strings and list, exported to C. The headers in `include/` are the API.
//!
//! | Module | Job |
//! |---|---|
//! | [`dict`], [`sds`], `list` | The three products. Each has its C functions in its own `ffi`. |
//! | `hash` | The hash functions and their seed. |
//! | `runtime` | What the library needs from outside: memory, fatal errors, time, random numbers. |
//! | `arguments`, `text` | Reading a C caller's arguments, and formatting into its buffers. |
//!
//! One build is one generation, named by the `DICT_ABI` environment variable (6.2 if unset).
//! Names that C sees keep their C spelling; everything else is spelt as Rust.

// The shipped library aborts on panic and needs only libc. Tests and Rust programs get std.
#![cfg_attr(all(feature = "standalone", panic = "abort"), no_std)]
#![warn(clippy::wildcard_imports)]
#![allow(non_camel_case_types, non_snake_case, non_upper_case_globals)]

mod arguments;
pub mod dict;
#[allow(dead_code, reason = "no one generation uses every hash")]
mod hash;
mod list;
mod runtime;
pub mod sds;
mod text;

#[cfg(not(all(feature = "standalone", panic = "abort")))]
pub use runtime::recording::prefetches_of;
