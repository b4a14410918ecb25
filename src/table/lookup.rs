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
        if self.is_rehashing() {
            return self.find_while_rehashing(key, hash);
        }
        self.locate_in(Side::Main, key, hash).map(|found| found.entry)
    }

    /// Out of line, because the fewer instructions a settled lookup has, the more of them the
    /// processor overlaps.
    #[inline(never)]
    fn find_while_rehashing(self, key: Key, hash: u64) -> Option<Entry<G>> {
        self.step_for(hash);
        self.locate(key, hash).map(|found| found.entry)
    }

    /// The entry that holds this very pointer. No key is read, so it may already be freed.
    pub fn find_pointer(self, key: Key, hash: u64) -> Option<Found<G>> {
        self.search_both(hash, |side| self.search(side, hash, |entry| entry.key() == key))
    }

    /// Where `key` is. Moves nothing.
    #[inline(always)]
    pub(super) fn locate(self, key: Key, hash: u64) -> Option<Found<G>> {
        if self.is_rehashing() {
            self.locate_while_rehashing(key, hash)
        } else {
            self.locate_in(Side::Main, key, hash)
        }
    }

    #[inline(never)]
    fn locate_while_rehashing(self, key: Key, hash: u64) -> Option<Found<G>> {
        // A comparison that looked something up would rehash the chain from under us.
        let must_pause = G::callbacks(self).compare.is_some() && self.may_step();
        if must_pause {
            self.pause();
        }
        let found = self.search_both(hash, #[inline(always)] |side| self.locate_in(side, key, hash));
        if must_pause {
            self.resume();
        }
        found
    }

    #[inline(always)]
    fn locate_in(self, side: Side, key: Key, hash: u64) -> Option<Found<G>> {
        let Some(compare) = G::callbacks(self).compare else {
            return self.search(side, hash, |entry| entry.key() == key);
        };
        self.search(side, hash, #[inline(always)] move |entry| {
            // SAFETY: both keys suit the type's callbacks, by `Dict::new`'s contract.
            entry.key() == key || unsafe { compare(G::context(self), key, entry.key()) != 0 }
        })
    }

    /// Searches each table that may hold a key with this hash.
    #[inline(always)]
    fn search_both(self, hash: u64, search: impl Fn(Side) -> Option<Found<G>>) -> Option<Found<G>> {
        if self.table(Side::Main).index(hash) >= self.drained()
            && let Some(found) = search(Side::Main)
        {
            return Some(found);
        }
        search(Side::Target)
    }

    /// The first `wanted` entry in one table's bucket for `hash`.
    #[inline(always)]
    fn search(self, side: Side, hash: u64, wanted: impl Fn(Entry<G>) -> bool) -> Option<Found<G>> {
        let table = self.table(side);
        if table.size() == 0 {
            return None;
        }
        let (link, entry) = table.bucket(hash).find(wanted)?;
        Some(Found { side, link, entry })
    }

    /// Starts loading the buckets for `hash`. The dict has a table.
    #[inline(always)]
    pub(super) fn prefetch_buckets(self, hash: u64) {
        if self.is_rehashing() {
            self.undrained_bucket(hash).inspect(|bucket| bucket.prefetch());
            self.table(Side::Target).bucket(hash).prefetch();
        } else {
            self.table(Side::Main).bucket(hash).prefetch();
        }
    }

    /// The main table's bucket for `hash`, unless rehashing is past it. The dict is rehashing.
    #[inline(always)]
    pub(super) fn undrained_bucket(self, hash: u64) -> Option<Link<G>> {
        let main = self.table(Side::Main);
        (main.index(hash) >= self.drained()).then(|| main.bucket(hash))
    }
}
