//! The hash table. Imports run one way: [`ffi`] to `packed` to [`abi`] to `table`.
//! `requests` finds the keys in a server's input, for prefetching.

pub mod abi;
pub mod ffi;
#[allow(dead_code, reason = "no one generation has every call")]
mod packed;
mod requests;
#[allow(dead_code, unused_imports, reason = "no one generation uses every algorithm")]
mod table;
