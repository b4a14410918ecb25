//! The C functions, a file for each topic. They convert their arguments and delegate.
//!
//! Doc comments become dict.h, so they are written for C readers. A topic's `.h` file has its
//! macros, and its `#if`s are resolved when each generation's header is made.

#[macro_use]
mod either;

mod add;
mod batch;
mod create;
mod delete;
mod draw;
#[cfg(has = "opaque_entries")]
mod entries;
mod errors;
mod extras;
mod find;
mod hash;
mod iterate;
mod memory;
mod packed;
mod prefetch;
mod read_ahead;
mod ready_made;
mod resize;
mod scan;
mod stats;
mod typed;

#[cfg(has = "opaque_entries")]
pub use entries::*;
pub use {
    add::*, batch::*, create::*, delete::*, draw::*, errors::*, extras::*, find::*, hash::*,
    iterate::*, memory::*, packed::*, prefetch::*, read_ahead::*, ready_made::*, resize::*,
    scan::*, stats::*, typed::*,
};

/// What the functions are written in terms of.
#[allow(unused_imports, reason = "no one generation has every function")]
mod prelude {
    pub(super) use core::{ffi::*, ptr};

    pub(super) use super::either::{Either, ordinary, refuse_packed};
    pub(super) use crate::arguments::{slice, store, string};
    pub(super) use crate::dict::abi::*;
    pub(super) use crate::dict::checked;
    pub(super) use crate::dict::generations::Capability::EmbeddedKeys;
    pub(super) use crate::dict::packed::{self, Packed};
    pub(super) use crate::dict::table::{self, *};
    pub(super) use crate::runtime::fatal::{self, misuse};
    pub(super) use crate::runtime::{
        alloc::{self, OnFailure},
        clock, pages,
    };
    pub(super) use crate::{hash::Hashes, text::CText};

    /// An ordinary dict.
    pub(super) type Dict = table::Dict;
}
