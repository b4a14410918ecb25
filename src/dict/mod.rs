//! The hash table. Imports run one way: [`ffi`] to [`abi`] to `table`.

pub mod abi;
pub mod ffi;
#[allow(dead_code, unused_imports, reason = "no one generation uses every algorithm")]
mod table;
