//! The C functions. Their doc comments become sds.h.

pub mod room;
pub mod text;
