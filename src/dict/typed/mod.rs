//! The typed dict: it holds the user's own struct, and finds it by one of its members.
//!
//! Its layout is [`grouped`](super::grouped). It is no `dict *` to C, and has no `dictType`.

mod calls;
mod create;
mod entry;
mod fields;
mod key;
mod options;
mod settings;

pub use entry::key_length;
pub use key::RawKey;
pub use options::{Callback, Options, dictTypedKeyCleaner};
pub use settings::{Settings, Typed};
