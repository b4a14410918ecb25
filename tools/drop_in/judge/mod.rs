//! Judging the host: which generation it is, whether it has changed its dict, and whether the result compiles.

pub mod form;
pub mod generation;
pub mod patches;
pub mod proof;
pub mod trial;
