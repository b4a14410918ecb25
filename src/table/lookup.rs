//! Finding a key.

use super::{Dict, Entry, Generation, Key, Link, Side};

/// Where an entry is.
#[derive(Clone, Copy)]
pub struct Found<G> {
    /// The table that holds it.
    pub side: Side,
    /// The link that leads to it.
    pub link: Link<G>,
    /// The entry.
    pub entry: Entry<G>,
}

impl<G: Generation> Dict<G> {
    /// The entry for `key`.
    #[inline(always)]
    pub fn find(self, key: Key) -> Option<Entry<G>> {
        if self.is_empty() { None } else { self.find_hashed(key, self.hash(key)) }
    }

    /// The entry for `key`, whose hash is known.
    #[inline(always)]
    pub fn find_hashed(self, key: Key, hash: u64) -> Option<Entry<G>> {
        self.step_for(hash);
        self.locate(key, hash).map(|found| found.entry)
    }

    /// The entry that holds this very pointer. No key is read, so it may already be freed.
    pub fn find_pointer(self, key: Key, hash: u64) -> Option<Found<G>> {
        self.search(hash, |entry| entry.key() == key)
    }

    /// Where `key` is. Moves nothing.
    #[inline(always)]
    pub(super) fn locate(self, key: Key, hash: u64) -> Option<Found<G>> {
        let Some(compare) = G::callbacks(self).compare else {
            return self.search(hash, |entry| entry.key() == key);
        };
        let matches = |entry: Entry<G>| {
            // SAFETY: both keys suit the type's callbacks, by `Dict::new`'s contract.
            entry.key() == key || unsafe { compare(G::context(self), key, entry.key()) != 0 }
        };
        if self.is_rehashing() && self.may_step() {
            // A comparison that looked something up would rehash the chain from under us.
            self.paused(|| self.search(hash, matches))
        } else {
            self.search(hash, matches)
        }
    }

    /// The first `wanted` entry in the buckets for `hash`.
    #[inline(always)]
    fn search(self, hash: u64, wanted: impl Fn(Entry<G>) -> bool) -> Option<Found<G>> {
        let search = |side| {
            let (link, entry) = self.table(side).bucket(hash).find(&wanted)?;
            Some(Found { side, link, entry })
        };
        if !self.is_rehashing() {
            return if self.table(Side::Main).size() == 0 { None } else { search(Side::Main) };
        }
        self.undrained_bucket(hash)
            .and_then(|_| search(Side::Main))
            .or_else(|| search(Side::Target))
    }

    /// The main table's bucket for `hash`, unless rehashing is past it. The dict is rehashing.
    #[inline(always)]
    pub(super) fn undrained_bucket(self, hash: u64) -> Option<Link<G>> {
        let main = self.table(Side::Main);
        (main.index(hash) >= self.drained()).then(|| main.bucket(hash))
    }
}
