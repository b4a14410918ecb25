//! Checking stored keys against their hashes, in each kind of dict.

use core::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use crate::dict::abi::{Key, Purpose, Side};
use crate::dict::chained::{Chained, Chains, Entry};
use crate::dict::engine::{Dict, Layout};
use crate::dict::grouped::{Format, Groups};
use crate::dict::packed::{DictEntries, Packed};
use crate::dict::typed::{RawKey, Settings, Typed};
use crate::runtime::fatal::misuse;

/// Besides the key's own bucket, a call checks buckets with room for this many keys. That is all of a
/// small dict's, and a changing part of a large one's.
const AUDITED: usize = 32;

/// What the checks need to know of a kind of dict. Only [`audit`] passes entries here, and it takes them from the dict.
pub trait Audited: Layout {
    type Key: Copy;

    /// A number that must stay the same while a plain iterator is open.
    fn version(d: Dict<Self>) -> u64;

    fn hash_of_key(d: Dict<Self>, key: Self::Key) -> u64;

    /// The form in which a key that is being added is looked up.
    fn lookup_form(_: Dict<Self>, key: Self::Key) -> Self::Key {
        key
    }

    /// Whether the entry's key hashes to where the entry is, which is at `index` in a table of `size`.
    fn is_placed(d: Dict<Self>, entry: Self::Entry, index: usize, size: usize) -> bool;

    /// The hash of the entry's key, if that key is equal to `key`.
    fn hash_if_equal(d: Dict<Self>, entry: Self::Entry, key: Self::Key) -> Option<u64>;

    /// Whether the dict is an ordinary one. Only there does a find take a rehash step, and only there
    /// does an entry not record that it is unlinked.
    const IS_CHAINED: bool = false;
}

/// Stops the program if a stored key is misplaced, or equals `key` and has another hash.
pub fn audit<L: Audited>(d: Dict<L>, key: L::Key) {
    static TURN: AtomicUsize = AtomicUsize::new(0);
    let (hash, buckets) = (L::hash_of_key(d, key), AUDITED / L::LOAD);
    // A callback may change the dict or move its tables, and then the audit ends.
    let version = L::version(d);
    let start = TURN.fetch_add(buckets, Relaxed);
    for table in [Side::Main, Side::Target]
        .map(|side| d.table(side))
        .into_iter()
        .filter(|table| table.size() > 0)
    {
        let turns = (0..buckets.min(table.size())).map(|step| start.wrapping_add(step) as u64);
        for index in turns.chain([hash]).map(|hash| table.index(hash)) {
            for entry in L::entries(d, table, index).take(AUDITED) {
                let is_placed = L::is_placed(d, entry, index, table.size());
                let stored =
                    (L::version(d) == version).then(|| L::hash_if_equal(d, entry, key)).flatten();
                if L::version(d) != version {
                    return;
                } else if !is_placed {
                    misuse(
                        "a key was changed while it was in the dict, or its hash does not repeat; delete a key before you change it",
                    );
                } else if stored.is_some_and(|stored| stored != hash) {
                    misuse(
                        "the hash function and the comparison disagree: two keys are equal, and their hashes differ",
                    );
                }
            }
        }
    }
}

impl Audited for Chains {
    type Key = Key;
    const IS_CHAINED: bool = true;

    fn version(d: Chained) -> u64 {
        d.fingerprint()
    }

    fn hash_of_key(d: Chained, key: Key) -> u64 {
        d.hash(key)
    }

    fn lookup_form(d: Chained, key: Key) -> Key {
        d.callbacks().lookup_key(key)
    }

    fn is_placed(d: Chained, entry: Entry, index: usize, size: usize) -> bool {
        d.callbacks().hash_stored(entry.key()) as usize % size == index
    }

    fn hash_if_equal(d: Chained, entry: Entry, key: Key) -> Option<u64> {
        let is_equal = d.callbacks().matcher(key, Purpose::Find)(entry.key());
        is_equal.then(|| d.callbacks().hash_stored(entry.key()))
    }
}

impl Audited for Groups<DictEntries> {
    type Key = Key;

    fn version(d: Packed) -> u64 {
        d.len() as u64
    }

    fn hash_of_key(d: Packed, key: Key) -> u64 {
        d.hash(key)
    }

    fn is_placed(d: Packed, entry: Entry, _: usize, _: usize) -> bool {
        // SAFETY: `audit` has just found the entry in this dict.
        unsafe { d.is_at_home(entry.as_ptr().cast()) }
    }

    /// A packed dict's hash and comparison are the library's own, and always agree.
    fn hash_if_equal(_: Packed, _: Entry, _: Key) -> Option<u64> {
        None
    }
}

impl Audited for Groups<Settings> {
    type Key = RawKey;

    /// A typed dict has no plain iterators.
    fn version(_: Typed) -> u64 {
        0
    }

    fn hash_of_key(d: Typed, key: RawKey) -> u64 {
        d.hash(key)
    }

    fn is_placed(d: Typed, entry: *mut u8, _: usize, _: usize) -> bool {
        // SAFETY: `audit` has just found the entry in this dict.
        unsafe { d.is_at_home(entry) }
    }

    fn hash_if_equal(d: Typed, entry: *mut u8, key: RawKey) -> Option<u64> {
        // SAFETY: `audit` has just found the entry in this dict.
        unsafe { d.has_key(entry, key).then(|| Settings::hash_of(d, entry)) }
    }
}
