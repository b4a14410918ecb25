//! Reading the host: where its dict is, what its other files use of that, its allocator and its threads.

pub mod host;
pub mod locate;
pub mod services;
pub mod threads;
pub mod usage;
