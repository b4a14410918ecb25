//! What the busiest calls return, already in the form that C takes. The exported function then
//! only picks the kind of dict and jumps, and saves no registers for a kind that it did not pick.

use super::{Entry, Generation, Value};

/// What a lookup returns: the entry, or its value.
pub trait Finding<G> {
    /// Whether it takes a dict that has values.
    const IS_VALUE: bool;

    fn of(entry: Option<Entry<G>>) -> Self;
}

impl<G: Generation> Finding<G> for Option<Entry<G>> {
    const IS_VALUE: bool = false;

    #[inline(always)]
    fn of(entry: Self) -> Self {
        entry
    }
}

impl<G: Generation> Finding<G> for Value {
    const IS_VALUE: bool = true;

    #[inline(always)]
    fn of(entry: Option<Entry<G>>) -> Self {
        entry.map_or(core::ptr::null_mut(), Entry::value)
    }
}

/// `DICT_OK` or `DICT_ERR`.
#[derive(Clone, Copy, PartialEq)]
#[repr(transparent)]
pub struct Status(pub core::ffi::c_int);

impl Status {
    pub const OK: Self = Self(0);
    pub const ERR: Self = Self(1);
}

/// The outcome of adding a key.
#[derive(Clone, Copy)]
pub enum Added<G> {
    /// The key was absent, and this is its entry.
    New(Entry<G>),
    /// This entry already had the key.
    Existing(Entry<G>),
}

impl<G> Added<G> {
    /// The key's entry, whichever way it came.
    #[inline(always)]
    pub fn entry(self) -> Entry<G> {
        let (Self::New(entry) | Self::Existing(entry)) = self;
        entry
    }

    /// The entry, if it is new.
    #[inline(always)]
    pub fn new_entry(self) -> Option<Entry<G>> {
        if let Self::New(entry) = self { Some(entry) } else { None }
    }

    /// The entry, if it is not new.
    #[inline(always)]
    pub fn existing(self) -> Option<Entry<G>> {
        if let Self::Existing(entry) = self { Some(entry) } else { None }
    }
}

impl<G> From<Added<G>> for Status {
    #[inline(always)]
    fn from(added: Added<G>) -> Self {
        if let Added::New(_) = added { Self::OK } else { Self::ERR }
    }
}
