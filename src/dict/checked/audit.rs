//! Checking stored keys against their hashes, in each kind of dict.

use core::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use crate::dict::abi::{Key, Purpose, Side};
use crate::dict::packed::{Packed, RawKey, Typed};
use crate::dict::table::{Dict, Entry, Layout};
use crate::runtime::fatal::misuse;

/// Besides the key's own bucket, a call checks buckets with room for this many keys. That is all of a
/// small dict's, and a changing part of a large one's.
const AUDITED: usize = 32;

/// What the checks need to know of a kind of dict. Entries and keys belong with it, by its contract.
pub trait Audited: Copy {
    type Key: Copy;

    /// What a plain iterator needs to stay the same.
    fn version(self) -> u64;

    fn hash_of_key(self, key: Self::Key) -> u64;

    /// The form in which a key that is being added is looked up.
    fn lookup_form(self, key: Self::Key) -> Self::Key {
        key
    }

    /// Whether the entry's key hashes to where it is, which is at `index` in a table of `size`.
    fn is_placed(self, entry: Entry, index: usize, size: usize) -> bool;

    /// The hash of the entry's key, if that is equal to `key`.
    fn hash_if_equal(self, entry: Entry, key: Self::Key) -> Option<u64>;

    /// Whether it has chains, whose entries do not themselves record that they are unlinked.
    const HAS_CHAINS: bool = false;
}

/// Stops the program if a stored key is misplaced, or equals `key` and has another hash.
pub fn audit<L: Layout>(d: Dict<L>, key: <Dict<L> as Audited>::Key)
where
    Dict<L>: Audited,
{
    static TURN: AtomicUsize = AtomicUsize::new(0);
    let (hash, buckets) = (d.hash_of_key(key), AUDITED / L::LOAD);
    // A callback may change the dict or move its tables, and then the audit ends.
    let version = d.version();
    let start = TURN.fetch_add(buckets, Relaxed);
    for table in [Side::Main, Side::Target]
        .map(|side| d.table(side))
        .into_iter()
        .filter(|table| table.size() > 0)
    {
        let turns = (0..buckets.min(table.size())).map(|step| start.wrapping_add(step) as u64);
        for index in turns.chain([hash]).map(|hash| table.index(hash)) {
            for entry in L::entries(d, table, index).take(AUDITED) {
                let is_placed = d.is_placed(entry, index, table.size());
                let stored =
                    (d.version() == version).then(|| d.hash_if_equal(entry, key)).flatten();
                if d.version() != version {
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

impl Audited for Dict {
    type Key = Key;
    const HAS_CHAINS: bool = true;

    fn version(self) -> u64 {
        self.fingerprint()
    }

    fn hash_of_key(self, key: Key) -> u64 {
        self.hash(key)
    }

    fn lookup_form(self, key: Key) -> Key {
        self.callbacks().lookup_key(key)
    }

    fn is_placed(self, entry: Entry, index: usize, size: usize) -> bool {
        self.callbacks().hash_stored(entry.key()) as usize % size == index
    }

    fn hash_if_equal(self, entry: Entry, key: Key) -> Option<u64> {
        let is_equal = self.callbacks().matcher(key, Purpose::Find)(entry.key());
        is_equal.then(|| self.callbacks().hash_stored(entry.key()))
    }
}

impl Audited for Packed {
    type Key = Key;

    fn version(self) -> u64 {
        self.len() as u64
    }

    fn hash_of_key(self, key: Key) -> u64 {
        self.hash(key)
    }

    fn is_placed(self, entry: Entry, _: usize, _: usize) -> bool {
        // SAFETY: the entry belongs with the dict.
        unsafe { self.is_at_home(entry.as_ptr().cast()) }
    }

    /// Its hash and comparison are ours, and agree.
    fn hash_if_equal(self, _: Entry, _: Key) -> Option<u64> {
        None
    }
}

impl Audited for Typed {
    type Key = RawKey;

    /// It has no plain iterators.
    fn version(self) -> u64 {
        0
    }

    fn hash_of_key(self, key: RawKey) -> u64 {
        self.hash(key)
    }

    fn is_placed(self, entry: Entry, _: usize, _: usize) -> bool {
        // SAFETY: the entry belongs with the dict.
        unsafe { self.is_at_home(entry.as_ptr().cast()) }
    }

    fn hash_if_equal(self, entry: Entry, key: RawKey) -> Option<u64> {
        let entry = entry.as_ptr().cast();
        // SAFETY: the entry belongs with the dict.
        unsafe { self.has_key(entry, key).then(|| self.hash(self.key_in(entry))) }
    }
}
