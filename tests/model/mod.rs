//! Models that the library must agree with. Property tests and fuzz targets both drive them.

#![allow(clippy::undocumented_unsafe_blocks, reason = "these call the C API as C would")]

pub mod aof;
mod api;
pub mod dict;
mod file;
mod host;
mod memory;
pub mod mishaps;
pub mod packed;
pub mod rdb;
mod read_ahead;
pub mod requests;
pub mod sds;
mod tables;
pub mod typed;
