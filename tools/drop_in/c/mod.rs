//! Reading C, without preprocessing it: its items, their types, and the places where a line can go.

pub mod definitions;
pub mod interface;
pub mod names;
pub mod place;
pub mod source;
