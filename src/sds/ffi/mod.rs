//! The C functions. Their doc comments become sds.h.

mod room;
mod text;

pub use {room::*, text::*};
