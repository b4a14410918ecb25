//! Simple dynamic strings: one block that holds a header, the bytes, free room and a terminator.
//!
//! The invariant is **layout**: the header says `len <= capacity`, the block has `capacity + 1`
//! bytes after the header, and the first `len` are the string's.
//!
//! Callers can see a string's free room, so every operation grows it in the same steps as sds.c.

mod edit;
pub mod ffi;
mod format;
mod header;
mod room;
mod split;

pub(crate) use header::Sds;
pub(crate) use room::Init;
pub(crate) use split::Tokens;
