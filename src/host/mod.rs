//! What the program around us supplies.

pub mod alloc;
pub mod clock;
pub mod cpu;
pub mod errno;
pub mod fatal;
pub mod locale;
pub mod pages;
pub mod random;
