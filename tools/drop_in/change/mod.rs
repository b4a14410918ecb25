//! Making the change: the lines for the host's files, which git tracks, and the library for our folder, which git ignores.

pub mod assembly;
pub mod choices;
pub mod drop_in;
pub mod exports;
pub mod glue;
pub mod log_line;
pub mod products;
pub mod read_ahead;
pub mod regions;
pub mod replace;
pub mod switch;
pub mod table;
pub mod target;
