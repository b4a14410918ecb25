//! Finding a key.

use core::ffi::c_void;

use super::bucket::Link;
use super::entry::Entry;
use super::entry::no_value;
use super::handle::Chained;
use crate::dict::abi::{Key, Purpose, Side, Value, dictEntry, has};
use crate::dict::generations::Capability::NextFirstEntries;
use crate::runtime::cpu::unlikely;

/// What a lookup returns: the entry, or its value. Giving it in the form that C takes lets the
/// exported function jump to the lookup, with nothing to do afterwards.
pub trait Lookup {
    /// Whether this is the value, which a set does not have.
    const IS_VALUE: bool;

    fn of(entry: Option<Entry>) -> Self;
}

impl Lookup for Option<Entry> {
    const IS_VALUE: bool = false;

    fn of(entry: Self) -> Self {
        entry
    }
}

impl Lookup for Value {
    const IS_VALUE: bool = true;

    fn of(entry: Option<Entry>) -> Self {
        entry.map_or(Value::NULL, Entry::value)
    }
}

/// Where an entry is.
#[derive(Clone, Copy)]
pub struct Found {
    pub side: Side,
    /// The link that led to it. A comparison may have moved that: see [`Chained::locate_with_link`].
    pub link: Link,
    pub entry: Entry,
}

impl Found {
    /// The first `wanted` entry of the chain that starts at `link`.
    #[inline(always)]
    fn in_chain(side: Side, mut link: Link, mut wanted: impl FnMut(Entry) -> bool) -> Option<Self> {
        loop {
            let entry = link.get()?;
            if wanted(entry) {
                return Some(Self { side, link, entry });
            }
            link = entry.link()?;
        }
    }
}

/// A comparison added keys and so started a rehash, during a search that counted on one table.
pub(super) struct RehashStarted;

impl Chained {
    /// The entry for `key`.
    pub fn find(self, key: Key) -> Option<Entry> {
        self.look_up(key)
    }

    /// The value for `key`, or null.
    pub fn fetch(self, key: Key) -> Value {
        self.look_up(key)
    }

    /// Only the plainest case is inline, because the fewer instructions a lookup has, the
    /// more of them the processor overlaps.
    fn look_up<F: Lookup>(self, key: Key) -> F {
        if self.is_empty() {
            unlikely(F::of(None))
        } else if self.callbacks().compares() {
            self.look_up_by_comparing(key)
        } else {
            self.look_up_inline::<F, false>(key)
        }
    }

    #[inline(never)]
    fn look_up_by_comparing<F: Lookup>(self, key: Key) -> F {
        self.look_up_inline::<F, true>(key)
    }

    fn look_up_inline<F: Lookup, const COMPARES: bool>(self, key: Key) -> F {
        let hash = self.hash(key);
        let found = match self.is_rehashing() {
            true => unlikely(Err(RehashStarted)),
            false if COMPARES => self.compare_in_one_table(key, hash, Purpose::Find),
            false => Ok(self.locate_pointer(key.as_ptr(), hash)),
        };
        let entry = found
            .map_or_else(|_| self.find_hashed(key, hash), |found| found.map(|found| found.entry));
        if F::IS_VALUE && entry.is_some() {
            self.insist_on_values();
        }
        F::of(entry)
    }

    /// Stops the program if the dict is a set whose entries do not show it.
    pub(super) fn insist_on_values(self) {
        if has(NextFirstEntries) && !self.has_values() {
            no_value();
        }
    }

    /// The entry for `key`, whose hash is known.
    #[inline(never)]
    pub fn find_hashed(self, key: Key, hash: u64) -> Option<Entry> {
        self.step_for(hash);
        self.locate_in_general(key, hash, Purpose::Find)
    }

    /// The entry that holds this very pointer. No key is read, so it may already be freed.
    pub fn find_pointer(self, key: *const c_void, hash: u64) -> Option<Entry> {
        self.locate_pointer(key, hash).map(|found| found.entry)
    }

    /// The link to that entry.
    pub fn link_to_pointer(self, key: *const c_void, hash: u64) -> Option<Link> {
        self.locate_pointer(key, hash).map(|found| found.link)
    }

    /// The link to the entry for `key`, and the last bucket searched. The dict has a table.
    #[inline(always)]
    pub fn find_link(self, key: Key) -> (Option<Link>, Link) {
        let hash = self.hash(key);
        if self.is_rehashing() || !self.callbacks().compares() {
            return self.find_link_hashed(key, hash);
        }
        // Redis finds every key this way from 8.2 on, so the plainest case is inline.
        let slots = self.table(Side::Main).slots();
        match self.compare_in_one_table(key, hash, Purpose::Find) {
            Ok(None) => (None, self.table(Side::Main).bucket(hash)),
            Ok(Some(found)) if self.is_still_at(found, slots) => self.links(Some(found), hash),
            Ok(Some(moved)) => self.links(self.locate_again(moved.entry, hash), hash),
            Err(RehashStarted) => self.find_link_hashed(key, hash),
        }
    }

    /// As [`Self::find_link`], for a key whose hash is known.
    #[inline(never)]
    pub fn find_link_hashed(self, key: Key, hash: u64) -> (Option<Link>, Link) {
        self.step_for(hash);
        self.links(self.locate_with_link(key, hash, Purpose::Find), hash)
    }

    fn links(self, found: Option<Found>, hash: u64) -> (Option<Link>, Link) {
        let side = found.map_or(self.newest(), |found| found.side);
        (found.map(|found| found.link), self.table(side).bucket(hash))
    }

    /// Whether the link still leads to the entry, given where its table was before the search.
    fn is_still_at(self, found: Found, slots: *mut *mut dictEntry) -> bool {
        self.table(found.side).slots() == slots && found.link.get() == Some(found.entry)
    }

    #[cold]
    #[inline(never)]
    fn locate_again(self, entry: Entry, hash: u64) -> Option<Found> {
        self.locate_pointer(entry.key().as_ptr(), hash)
    }

    /// Where `key` is. Moves nothing.
    #[inline(always)]
    pub(super) fn locate(self, key: Key, hash: u64, purpose: Purpose) -> Option<Found> {
        if !self.callbacks().compares() {
            self.locate_pointer(key.as_ptr(), hash)
        } else if !self.is_rehashing()
            && let Ok(found) = self.compare_in_one_table(key, hash, purpose)
        {
            found
        } else {
            self.compare_while_rehashing(key, hash, purpose)
        }
    }

    /// The entry for `key`, in a dict that is not rehashing.
    #[inline(always)]
    pub(super) fn locate_in_one_table(
        self,
        key: Key,
        hash: u64,
        purpose: Purpose,
    ) -> Option<Entry> {
        let found = match self.callbacks().compares() {
            true => self.compare_in_one_table(key, hash, purpose),
            false => Ok(self.locate_pointer(key.as_ptr(), hash)),
        };
        found.map_or_else(
            |RehashStarted| self.locate_in_general(key, hash, purpose),
            |found| found.map(|found| found.entry),
        )
    }

    #[inline(never)]
    pub(super) fn locate_in_general(self, key: Key, hash: u64, purpose: Purpose) -> Option<Entry> {
        self.locate(key, hash, purpose).map(|found| found.entry)
    }

    /// Where `key` is, with a link that leads to it.
    #[inline(never)]
    pub(super) fn locate_with_link(self, key: Key, hash: u64, purpose: Purpose) -> Option<Found> {
        let slots = |side| self.table(side).slots();
        let before = (slots(Side::Main), slots(Side::Target));
        let found = self.locate(key, hash, purpose)?;
        // The comparisons may have moved the table, or put other entries at the head of the chain.
        if self.is_still_at(found, if found.side == Side::Main { before.0 } else { before.1 }) {
            Some(found)
        } else {
            self.locate_again(found.entry, hash)
        }
    }

    #[inline(always)]
    pub(super) fn locate_pointer(self, key: *const c_void, hash: u64) -> Option<Found> {
        self.search(hash, |_, entry| entry.key().as_ptr().cast_const() == key)
    }

    /// Where `key` is in a dict that is not rehashing, by the type's comparison.
    pub(super) fn compare_in_one_table(
        self,
        key: Key,
        hash: u64,
        purpose: Purpose,
    ) -> Result<Option<Found>, RehashStarted> {
        let Some(bucket) = self.table(Side::Main).try_bucket(hash) else { return Ok(None) };
        let mut matches = self.callbacks().matcher(key, purpose);
        let found = Found::in_chain(Side::Main, bucket, |entry| matches(entry.key()));
        if found.is_none() && self.is_rehashing() { Err(RehashStarted) } else { Ok(found) }
    }

    /// A comparison that looks something up may move the chain from under us. Then its bucket is
    /// empty or its table is gone, and the search starts again.
    #[inline(always)]
    fn compare_while_rehashing(self, key: Key, hash: u64, purpose: Purpose) -> Option<Found> {
        loop {
            let (size, mut moved) = (self.table(Side::Main).size(), false);
            let mut matches = self.callbacks().matcher(key, purpose);
            let found = self.search(hash, |side, entry| {
                let matched = matches(entry.key());
                moved = self.table(Side::Main).size() != size
                    || self.table(side).bucket(hash).get().is_none();
                matched || moved
            });
            if !moved {
                return found;
            }
        }
    }

    /// The first `wanted` entry in the buckets for `hash`.
    #[inline(always)]
    pub fn search(self, hash: u64, mut wanted: impl FnMut(Side, Entry) -> bool) -> Option<Found> {
        macro_rules! look {
            ($side:expr, $bucket:expr) => {
                Found::in_chain($side, $bucket, |entry| wanted($side, entry))
            };
        }
        if !self.is_rehashing() {
            return look!(Side::Main, self.table(Side::Main).try_bucket(hash)?);
        }
        let in_main = look!(Side::Main, self.draining_bucket(hash));
        if in_main.is_some() {
            in_main
        } else {
            look!(Side::Target, self.table(Side::Target).bucket(hash))
        }
    }

    /// Starts loading the buckets for `hash`. The dict has a table.
    pub fn prefetch_buckets(self, hash: u64) {
        self.draining_bucket(hash).prefetch();
        if self.is_rehashing() {
            self.table(Side::Target).bucket(hash).prefetch();
        }
    }

    /// The main table's bucket for `hash`. If rehashing is past that, the bucket last drained
    /// stands in: it is just as empty and already in the cache, and choosing it takes no branch.
    pub(super) fn draining_bucket(self, hash: u64) -> Link {
        let main = self.table(Side::Main);
        main.bucket(main.index(hash).max(self.drained().saturating_sub(1)) as u64)
    }
}
