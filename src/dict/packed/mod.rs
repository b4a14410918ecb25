//! The packed dict: a `dict *` that copies its keys into its entries, and needs no `dictType`.
//!
//! Its layout is [`grouped`](super::grouped). Each of its methods has the name and the result of the
//! ordinary dict's, so that a C function can call either kind with the same words.

mod calls;
mod create;
mod entry;
mod walk;

pub use entry::{DictEntries, KeyKind, Packed, is_no_link};
