//! Finding a key.

use super::generation::Compare;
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

impl<G: Generation> Found<G> {
    /// The first `wanted` entry of the chain that starts at `link`.
    #[inline(always)]
    fn in_chain(side: Side, mut link: Link<G>, wanted: impl Fn(Entry<G>) -> bool) -> Option<Self> {
        loop {
            let entry = link.get()?;
            if wanted(entry) {
                return Some(Self { side, link, entry });
            }
            link = entry.link()?;
        }
    }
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
        if self.is_rehashing() {
            return self.find_while_rehashing(key, hash);
        }
        self.locate(key, hash).map(|found| found.entry)
    }

    /// Out of line, because the fewer instructions a settled lookup has, the more of them the
    /// processor overlaps.
    #[inline(never)]
    fn find_while_rehashing(self, key: Key, hash: u64) -> Option<Entry<G>> {
        self.step_for(hash);
        self.locate(key, hash).map(|found| found.entry)
    }

    /// The entry that holds this very pointer. No key is read, so it may already be freed.
    #[inline(always)]
    pub fn find_pointer(self, key: Key, hash: u64) -> Option<Found<G>> {
        self.search(hash, |entry| entry.key() == key)
    }

    /// Where `key` is. Moves nothing.
    #[inline(always)]
    pub(super) fn locate(self, key: Key, hash: u64) -> Option<Found<G>> {
        match G::callbacks(self).compare {
            None => self.find_pointer(key, hash),
            Some(compare) if self.is_rehashing() => self.find_equal_paused(key, hash, compare),
            Some(compare) => self.find_equal(key, hash, compare),
        }
    }

    #[inline(always)]
    fn find_equal(self, key: Key, hash: u64, compare: Compare<G>) -> Option<Found<G>> {
        self.search(
            hash,
            #[inline(always)]
            |entry| {
                // SAFETY: both keys suit the type's callbacks, by `Dict::new`'s contract.
                entry.key() == key || unsafe { compare(G::context(self), key, entry.key()) != 0 }
            },
        )
    }

    /// A comparison that looked something up would otherwise rehash the chain from under us.
    #[inline(never)]
    fn find_equal_paused(self, key: Key, hash: u64, compare: Compare<G>) -> Option<Found<G>> {
        let must_pause = self.may_step();
        if must_pause {
            self.pause();
        }
        let found = self.find_equal(key, hash, compare);
        if must_pause {
            self.resume();
        }
        found
    }

    /// The first `wanted` entry in the buckets for `hash`.
    #[inline(always)]
    fn search(self, hash: u64, wanted: impl Fn(Entry<G>) -> bool + Copy) -> Option<Found<G>> {
        if self.is_rehashing() {
            let in_main = Found::in_chain(Side::Main, self.draining_bucket(hash), wanted);
            if in_main.is_some() {
                return in_main;
            }
            Found::in_chain(Side::Target, self.table(Side::Target).bucket(hash), wanted)
        } else if self.table(Side::Main).size() > 0 {
            Found::in_chain(Side::Main, self.table(Side::Main).bucket(hash), wanted)
        } else {
            None
        }
    }

    /// Starts loading the buckets for `hash`. The dict has a table.
    #[inline(always)]
    pub(super) fn prefetch_buckets(self, hash: u64) {
        self.draining_bucket(hash).prefetch();
        if self.is_rehashing() {
            self.table(Side::Target).bucket(hash).prefetch();
        }
    }

    /// The main table's bucket for `hash`. If rehashing is past that, the bucket last drained
    /// stands in: it is just as empty and already in the cache, and choosing it takes no branch.
    #[inline(always)]
    pub(super) fn draining_bucket(self, hash: u64) -> Link<G> {
        let main = self.table(Side::Main);
        main.bucket(main.index(hash).max(self.drained().saturating_sub(1)) as u64)
    }
}
