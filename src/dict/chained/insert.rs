//! Adding keys and replacing values.

use core::ffi::c_int;

use super::bucket::Link;
use super::entry::Entry;
use super::handle::Chained;
use crate::dict::abi::{DICT_ERR, DICT_OK, EntryKind, GENERATION, Key, Purpose, Side, Value, has};
use crate::dict::generations::Capability::OpaqueEntries;
use crate::runtime::fatal::misuse;

/// The outcome of adding a key.
#[derive(Clone, Copy)]
pub enum Added {
    /// The key was absent, and this is its entry.
    New(Entry),
    /// This entry already had the key.
    Existing(Entry),
}

impl Added {
    /// The key's entry, whichever way it came.
    pub fn entry(self) -> Entry {
        let (Self::New(entry) | Self::Existing(entry)) = self;
        entry
    }

    /// The entry, if it is new.
    pub fn new_entry(self) -> Option<Entry> {
        if let Self::New(entry) = self { Some(entry) } else { None }
    }

    /// The entry, if it is not new.
    pub fn existing(self) -> Option<Entry> {
        if let Self::Existing(entry) = self { Some(entry) } else { None }
    }
}

impl From<Added> for c_int {
    fn from(added: Added) -> Self {
        if let Added::New(_) = added { DICT_OK } else { DICT_ERR }
    }
}

impl Chained {
    /// Adds `key` and `value`, unless the key is present.
    #[inline(never)]
    pub fn add(self, key: Key, value: Value) -> c_int {
        let lookup = self.callbacks().lookup_key(key);
        self.add_hashed(key, lookup, self.hash(lookup), value)
    }

    #[inline(always)]
    pub(super) fn add_hashed(self, key: Key, lookup: Key, hash: u64, value: Value) -> c_int {
        let Added::New(entry) = self.add_key_hashed(key, lookup, hash) else { return DICT_ERR };
        if self.has_values() {
            entry.set_value(self.callbacks().dup_value(value));
        }
        DICT_OK
    }

    /// Adds `key`, with a zero value, unless it is present.
    #[inline(never)]
    pub fn add_key(self, key: Key) -> Added {
        let lookup = self.callbacks().lookup_key(key);
        self.add_key_hashed(key, lookup, self.hash(lookup))
    }

    #[inline(always)]
    fn add_key_hashed(self, key: Key, lookup: Key, hash: u64) -> Added {
        match self.find_before_insert(lookup, hash) {
            Some(entry) => Added::Existing(entry),
            None => Added::New(self.link_copy(key, hash)),
        }
    }

    /// Prepares for an insert, and gives the entry that has the key already. Only a dict that is not
    /// rehashing and need not grow is served inline.
    #[inline(always)]
    fn find_before_insert(self, key: Key, hash: u64) -> Option<Entry> {
        if self.is_rehashing() || self.is_due_to_grow() {
            return self.find_before_insert_in_general(key, hash);
        }
        self.locate_in_one_table(key, hash, Purpose::Change)
    }

    #[inline(never)]
    fn find_before_insert_in_general(self, key: Key, hash: u64) -> Option<Entry> {
        self.prepare_insert(hash);
        self.locate(key, hash, Purpose::Change).map(|found| found.entry)
    }

    /// Adds `key`, which the caller knows to be absent, with a zero value.
    pub fn add_absent(self, key: Key, hash: u64) -> Entry {
        self.prepare_insert(hash);
        self.link_copy(key, hash)
    }

    #[inline(always)]
    fn link_copy(self, key: Key, hash: u64) -> Entry {
        if !has(OpaqueEntries) {
            self.link(key, || self.bucket_for_insert(hash)).with_key(self.callbacks().dup_key(key))
        } else {
            self.link(self.callbacks().dup_key(key), || self.bucket_for_insert(hash))
        }
    }

    /// Sets the value of `key`, adding the key if need be, and says whether it was added.
    pub fn replace(self, key: Key, value: Value) -> bool {
        let added = self.add_key(key);
        self.insist_on_values();
        let (entry, old) = (added.entry(), added.existing().map(Entry::value));
        if old.is_some() && GENERATION.stepping.twice_on_replace {
            self.step();
        }
        // The new value goes in first, because it may be the old one with a reference count.
        entry.set_value(self.callbacks().dup_value(value));
        if let Some(old) = old {
            // SAFETY: the entry owned `old`, and holds it no longer.
            unsafe { self.callbacks().drop_value(old) };
        }
        old.is_none()
    }

    /// The first half of an insert: the bucket that `key` would go in, or the entry that has it.
    pub fn find_position(self, key: Key) -> Result<Link, Entry> {
        let hash = self.hash(key);
        self.find_before_insert(key, hash).map_or_else(|| Ok(self.bucket_for_insert(hash)), Err)
    }

    /// The bucket for a new key, which is in the form in which it is stored.
    #[cfg(has = "links")]
    pub fn bucket_for_stored(self, stored: Key) -> Link {
        // SAFETY: the flag only chooses between the type's callbacks, and while it is set the key is a stored one.
        let use_stored_keys = |uses| unsafe { self.update(|d| d.use_stored_keys(uses)) };
        use_stored_keys(true);
        let key = self.callbacks().lookup_key(stored);
        let (found, bucket) = self.find_link_hashed(key, self.hash(key));
        use_stored_keys(false);
        if found.is_some() {
            misuse("dictSetKeyAtLink: the key is already there; clear newItem to replace it");
        }
        bucket
    }

    /// The second half of an insert: puts `key` itself, not a copy, in the bucket from [`Self::find_position`].
    pub fn insert_at(self, key: Key, bucket: Link) -> Entry {
        if !self.table(self.newest()).contains(bucket) {
            misuse(
                "dictSetKeyAtLink or dictInsertAtPosition: the position is stale; \
                 make no other call on the dict after finding it",
            );
        }
        self.link(key, || bucket)
    }

    fn bucket_for_insert(self, hash: u64) -> Link {
        if self.is_rehashing() {
            self.table(Side::Target).bucket(hash)
        } else {
            self.table(Side::Main).bucket(hash)
        }
    }

    /// Makes an entry for `key` and counts it in. The bucket is asked for late, after the host's
    /// callbacks have had their chance to resize the dict.
    #[inline(always)]
    fn link(self, key: Key, bucket: impl Fn() -> Link) -> Entry {
        let entry = match self.callbacks().entry_kind() {
            EntryKind::Full => Entry::full(key, self.callbacks().entry_metadata_size()),
            EntryKind::Embedded(embed) => Entry::embedding(key, embed),
            EntryKind::BareKeys if bucket().get().is_none() => Entry::bare(key),
            EntryKind::BareKeys | EntryKind::KeyOnly => Entry::key_only(key),
        };
        bucket().push(entry);
        self.count_in(self.newest());
        entry
    }
}
