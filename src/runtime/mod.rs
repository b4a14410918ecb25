//! What the library needs from outside: memory, fatal errors, time, random numbers and the processor.

pub mod alloc;
pub mod checkers;
pub mod clock;
pub mod cpu;
pub mod environment;
pub mod errno;
pub mod fatal;
pub mod heap;
pub mod locale;
pub mod own_page;
pub mod pages;
pub mod random;
#[cfg(not(all(feature = "standalone", panic = "abort")))]
pub mod recording;
pub mod startup;
