//! What the algorithms need to know about a generation of dict.c.

use core::ffi::{c_int, c_void};

use super::{Dict, Entry, Key, Rules, Side, Table, Value};

/// A generation, implemented by its `dict` struct.
///
/// Methods that take `self` only reach fields, so that no reference outlives them. Those that may
/// call the host take a [`Dict`], and default to what a generation without the feature does.
pub trait Generation: Copy {
    /// How it behaves.
    const RULES: Rules;

    /// The first argument of its callbacks.
    type Context: Copy;

    /// What its hash callback returns.
    type Hash: Into<u64>;

    /// The first argument of this dict's callbacks.
    fn context(d: Dict<Self>) -> Self::Context;

    /// The callbacks of this dict's type. Inlining reduces a call to a load of the one in use.
    fn callbacks(d: Dict<Self>) -> Callbacks<Self>;

    /// One of the tables.
    fn table(&self, side: Side) -> Table<Self>;
    /// Replaces one of the tables.
    fn set_table(&mut self, side: Side, table: Table<Self>);

    /// The entries in one table.
    fn used(&self, side: Side) -> usize;
    /// Replaces that count.
    fn set_used(&mut self, side: Side, used: usize);

    /// The next bucket to move, or -1.
    fn rehash_index(&self) -> isize;
    /// Replaces that index.
    fn set_rehash_index(&mut self, index: isize);

    /// How many times rehashing is paused. Unbalanced calls in a host may make it negative.
    fn pauses(&self) -> isize;
    /// Replaces that count with one in `0..=RULES.stepping.max_pauses`.
    fn set_pauses(&mut self, pauses: isize);

    /// Whether the host has suspended growing and shrinking.
    fn auto_resize_paused(&self) -> bool {
        false
    }

    /// Forgets every pause, of any kind.
    fn clear_pauses(&mut self) {
        self.set_pauses(0);
    }

    /// How this dict's entries are stored.
    fn entry_kind(_: Dict<Self>) -> EntryKind {
        EntryKind::Full
    }

    /// The bytes that the host wants after each full entry.
    fn entry_metadata_size(_: Dict<Self>) -> usize {
        0
    }

    /// The bytes that the host wants after the dict itself.
    fn metadata_size(_: Dict<Self>) -> usize {
        0
    }

    /// Tells the host that defragmenting gave an entry this new address.
    fn entry_moved(_: Dict<Self>, _: Entry<Self>) {}

    /// Tells the host of an event.
    fn notify(_: Dict<Self>, _: Event) {}
}

/// How a dict stores its entries.
#[derive(Clone, Copy, PartialEq)]
pub enum EntryKind {
    /// A key, a value and a link.
    Full,
    /// A key and a link: the dict is a set.
    KeyOnly,
    /// A set whose keys are odd addresses, so that the last of a chain can stand for its entry.
    OddKeys,
}

/// What a host may ask to be told.
#[derive(Clone, Copy)]
pub enum Event {
    /// The target table is in place.
    RehashStarted,
    /// The main table is about to go.
    RehashCompleted,
    /// The dict is about to be released.
    Releasing,
}

/// A callback that says whether two keys are equal.
pub type Compare<G> = unsafe extern "C" fn(<G as Generation>::Context, Key, Key) -> c_int;

/// A type's callbacks, whatever order its struct keeps them in.
pub struct Callbacks<G: Generation> {
    /// Hashes a key that a caller passes.
    pub hash: Option<unsafe extern "C" fn(Key) -> G::Hash>,
    /// Hashes a key that an entry holds.
    pub hash_stored: Option<unsafe extern "C" fn(Key) -> G::Hash>,
    /// Compares a caller's key with an entry's.
    pub compare: Option<Compare<G>>,
    /// Copies a key.
    pub dup_key: Option<unsafe extern "C" fn(G::Context, Key) -> *mut c_void>,
    /// Copies a value.
    pub dup_value: Option<unsafe extern "C" fn(G::Context, *const c_void) -> Value>,
    /// Destroys a key.
    pub drop_key: Option<unsafe extern "C" fn(G::Context, *mut c_void)>,
    /// Destroys a value.
    pub drop_value: Option<unsafe extern "C" fn(G::Context, Value)>,
    /// May forbid a resize, given the new table's bytes and the present load.
    pub allow_resize: Option<unsafe extern "C" fn(usize, f64) -> c_int>,
}
