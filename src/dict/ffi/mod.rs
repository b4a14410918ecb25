//! The C functions, a file for each topic. They convert their arguments and delegate.
//!
//! Doc comments become dict.h, so they are written for C readers. A topic's `.h` file has its
//! macros, and its `#if`s are resolved when each generation's header is made.

#[macro_use]
mod either;

pub mod add;
pub mod batch;
pub mod create;
pub mod delete;
pub mod draw;
#[cfg(has = "opaque_entries")]
pub mod entries;
pub mod errors;
pub mod extras;
pub mod find;
pub mod hash;
pub mod iterate;
pub mod memory;
pub mod packed;
pub mod prefetch;
pub mod read_ahead;
pub mod ready_made;
pub mod resize;
pub mod scan;
pub mod stats;
pub mod typed;
pub mod version;
