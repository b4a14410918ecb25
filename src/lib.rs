//! Redis's hash table, strings and list, exported to C. The headers in `include/` are the API.
//!
//! Imports run down this list and never up:
//!
//! | Module | Job |
//! |---|---|
//! | [`ffi`] | The C functions. Each converts its arguments and delegates. |
//! | [`abi`] | One file for each generation of dict.c: its structs, its rules, its own exports. |
//! | `table` | The hash table's algorithms, written once for every generation. |
//! | `sds`, `list` | The strings and the doubly linked list. |
//! | `hash` | The hash functions and their seed. |
//! | `host` | What the program around us supplies: memory, fatal errors, time, random numbers. |
//! | `text` | Formatting into a buffer of fixed size. |
//!
//! One build is one generation, named by the `DICT_ABI` environment variable (6.2 if unset).
//! Names that C sees keep their C spelling; everything else is spelt as Rust.

// The shipped library aborts on panic and needs only libc. Tests unwind, and so get std.
#![cfg_attr(panic = "abort", no_std)]
#![allow(non_camel_case_types, non_snake_case, non_upper_case_globals)]

pub mod abi;
pub mod ffi;
#[allow(dead_code, reason = "no one generation uses every hash")]
mod hash;
mod host;
mod list;
mod sds;
#[allow(dead_code, unused_imports, reason = "no one generation uses every algorithm")]
mod table;
mod text;
