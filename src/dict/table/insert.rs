//! Adding keys and replacing values.

use super::{Dict, Entry, EntryKind, Generation, Key, Link, Side, Value};
use crate::host::fatal::misuse;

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

impl<G: Generation> Dict<G> {
    /// Adds `key` and `value` unless the key is present, and says whether it did.
    #[inline(always)]
    pub fn add(self, key: Key, value: Value) -> bool {
        self.add_hashed(key, self.hash(key), value)
    }

    #[inline(always)]
    pub(super) fn add_hashed(self, key: Key, hash: u64, value: Value) -> bool {
        let Added::New(entry) = self.add_key_hashed(key, hash) else { return false };
        if entry.has_value() {
            entry.set_value(self.dup_value(value));
        }
        true
    }

    /// Adds `key`, with a zero value, unless it is present.
    pub fn add_key(self, key: Key) -> Added<G> {
        self.add_key_hashed(key, self.hash(key))
    }

    #[inline(always)]
    fn add_key_hashed(self, key: Key, hash: u64) -> Added<G> {
        if let Some(entry) = self.prepare_insert(key, hash) {
            return Added::Existing(entry);
        }
        Added::New(if G::RULES.entries.linked_before_key_dup {
            self.link(key, || self.bucket_for_insert(hash)).with_key(self.dup_key(key))
        } else {
            self.link(self.dup_key(key), || self.bucket_for_insert(hash))
        })
    }

    /// Sets the value of `key`, adding the key if need be, and says whether it was added.
    pub fn replace(self, key: Key, value: Value) -> bool {
        let added = self.add_key(key);
        let (entry, old) = (added.entry(), added.existing().map(Entry::value));
        if old.is_some() && G::RULES.stepping.twice_on_replace {
            self.step();
        }
        // The new value goes in first, because it may be the old one with a reference count.
        entry.set_value(self.dup_value(value));
        if let Some(old) = old {
            // SAFETY: the entry owned `old`, and holds it no longer.
            unsafe { self.drop_value(old) };
        }
        old.is_none()
    }

    /// The first half of an insert: the bucket that `key` would go in, or the entry that has it.
    pub fn find_position(self, key: Key) -> Result<Link<G>, Entry<G>> {
        let hash = self.hash(key);
        self.prepare_insert(key, hash).map_or_else(|| Ok(self.bucket_for_insert(hash)), Err)
    }

    /// The second half: puts `key` itself, not a copy, in the bucket from [`Self::find_position`].
    pub fn insert_at(self, key: Key, bucket: Link<G>) -> Entry<G> {
        if !self.table(self.newest()).contains(bucket) {
            misuse(
                "dictInsertAtPosition: the position is stale; \
                 make no other call on the dict after dictFindPositionForInsert",
            );
        }
        self.link(key, || bucket)
    }

    /// Does the rehashing and growth that every insert owes, and returns the key's entry if any.
    #[inline(always)]
    fn prepare_insert(self, key: Key, hash: u64) -> Option<Entry<G>> {
        self.step_for(hash);
        self.grow_before_insert();
        self.locate(key, hash).map(|found| found.entry)
    }

    #[inline(always)]
    fn bucket_for_insert(self, hash: u64) -> Link<G> {
        if self.is_rehashing() {
            self.table(Side::Target).bucket(hash)
        } else {
            self.table(Side::Main).bucket(hash)
        }
    }

    /// Makes an entry for `key` and counts it in. The bucket is asked for late, after the host's
    /// callbacks have had their chance to resize the dict.
    #[inline(always)]
    fn link(self, key: Key, bucket: impl Fn() -> Link<G>) -> Entry<G> {
        let entry = match G::entry_kind(self) {
            EntryKind::Full => Entry::full(key, G::entry_metadata_size(self)),
            EntryKind::OddKeys if bucket().get().is_none() => Entry::bare(key),
            EntryKind::OddKeys | EntryKind::KeyOnly => Entry::key_only(key),
        };
        bucket().push(entry);
        self.count_in(self.newest());
        entry
    }
}
