//! What the algorithms need to know about a generation of dict.c.

use super::{Dict, EmbedKey, Entry, Key, Rules, Side, Table, Value};

/// A generation, implemented by its `dict` struct.
///
/// Methods that take `self` only reach fields, so that no reference outlives them. Those that may
/// call the host take a [`Dict`], and default to what a generation without the feature does.
pub trait Generation: Copy {
    /// How it behaves.
    const RULES: Rules;

    /// What its hash callback returns.
    type Hash: Into<u64>;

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

    /// Chooses whether callers pass keys in the form that entries hold, where we ever do that.
    fn use_stored_keys(&mut self, _: bool) {}

    /// What hashes a key that a caller passes.
    fn hash_function(d: Dict<Self>) -> HashFunction<Self>;

    /// What hashes the [`Self::lookup_key`] of a key that an entry holds.
    fn stored_hash_function(d: Dict<Self>) -> HashFunction<Self> {
        Self::hash_function(d)
    }

    /// The key by which a stored one is looked up.
    fn lookup_key(_: Dict<Self>, stored: Key) -> Key {
        stored
    }

    /// Whether keys can be equal without being the same pointer.
    fn compares(d: Dict<Self>) -> bool;

    /// For one search, a test of whether a stored key is equal to `key`.
    fn matcher(d: Dict<Self>, key: Key, purpose: Purpose) -> impl FnMut(Key) -> bool;

    /// The key to store for a caller's key.
    fn dup_key(d: Dict<Self>, key: Key) -> Key;

    /// The value to store for a caller's value.
    fn dup_value(_: Dict<Self>, value: Value) -> Value {
        value
    }

    /// Whether the type has a destructor for keys, and one for values.
    fn destructors(d: Dict<Self>) -> [bool; 2];

    /// Runs the key destructor, if any.
    ///
    /// # Safety
    /// The dict owns `key`, and no entry in it holds that key any more.
    unsafe fn drop_key(d: Dict<Self>, key: Key);

    /// Runs the value destructor, if any.
    ///
    /// # Safety
    /// The dict owns `value`, and no entry in it holds that value any more.
    unsafe fn drop_value(d: Dict<Self>, value: Value);

    /// Whether the type allows a new table of so many bytes, at the present load.
    fn allows_resize(_: Dict<Self>, _bytes: usize, _load: f64) -> bool {
        true
    }

    /// Whether the type wants each rehash done in the call that starts it.
    fn rehashes_at_once(_: Dict<Self>) -> bool {
        false
    }

    /// Stops the program if the type's members contradict each other.
    fn check_type(_: Dict<Self>) {}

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

/// A type's hash callback.
pub type HashFunction<G> = Option<unsafe extern "C" fn(Key) -> <G as Generation>::Hash>;

/// Why a key is searched for. A type may compare differently for each.
#[derive(Clone, Copy, PartialEq)]
pub enum Purpose {
    /// To return its entry.
    Find,
    /// To add or remove it.
    Change,
}

/// How a dict stores its entries.
#[derive(Clone, Copy)]
pub enum EntryKind {
    /// A key, a value and a link.
    Full,
    /// A value, a link, and the key's bytes as this callback writes them.
    Embedded(EmbedKey),
    /// A key and a link: the dict is a set.
    KeyOnly,
    /// A set in which the last key of a chain stands for its own entry.
    BareKeys,
}

/// What a host may ask to be told.
#[derive(Clone, Copy)]
pub enum Event {
    /// The target table is in place.
    RehashStarted,
    /// The main table is about to go.
    RehashCompleted,
    /// The dict has gained this many buckets, or is about to lose them.
    BucketsChanged(i64),
    /// The dict is about to be released.
    Releasing,
}
