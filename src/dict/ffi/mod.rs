//! The C functions. Those here are in every generation, and each file in `parts/` is in the
//! generations that name it. Doc comments become dict.h, so they are written for C readers, and a
//! `.h` file holds what cbindgen cannot express.

#[macro_use]
mod either;

mod batch;
mod extras;
mod hash;
mod host;
mod iterate;
mod keys;
mod lifetime;
mod packed;
mod prefetch;
mod ready_made;
mod resize;
mod sample;

pub use {batch::*, extras::*, hash::*, host::*, iterate::*, keys::*, lifetime::*};
pub use {packed::*, prefetch::*, ready_made::*, resize::*, sample::*};

// Declares and exports the parts that this generation names.
include!(concat!(env!("OUT_DIR"), "/parts.rs"));

/// What the functions are written in terms of.
#[allow(unused_imports, reason = "no one generation has every part")]
mod prelude {
    pub(super) use core::{ffi::*, ptr};

    pub(super) use super::either::{Either, ordinary, refuse_packed};
    pub(super) use super::{dictScanFunction, iterate::reset, iterate::scan};
    pub(super) use crate::arguments::{slice, store, string};
    pub(super) use crate::dict::abi::*;
    pub(super) use crate::dict::abi::{Dict, Entry, Link};
    pub(super) use crate::dict::packed::{self, Packed};
    pub(super) use crate::dict::table::{self, *};
    pub(super) use crate::host::{alloc, clock, fatal::misuse};
    pub(super) use crate::{hash::Hashes, text::CText};
}
