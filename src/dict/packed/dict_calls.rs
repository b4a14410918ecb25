//! The calls of a packed dict. Each has the name and result of an ordinary dict's.
//!
//! The value destructor runs last of all, when the dict is whole, so it may do anything.

use core::ffi::{c_int, c_long, c_void};
use core::ptr;

use super::dict_entries::{self, DictEntries, KeyKind, Kind, Measured, Packed};
use super::hashing::Secret;
use super::lookup::Key as _;
use super::slabs::{START, Slot};
use crate::dict::abi::*;
use crate::dict::table::{Added, Entry, Lookup};
use crate::runtime::alloc::OnFailure;
use crate::runtime::fatal::misuse;
use crate::runtime::{checkers, cpu};

/// A scan reports about as many entries in a call as a bucket holds.
const ENTRIES_PER_SCAN: usize = 8;

/// The type of every packed dict. Only the header's macros call through it.
static mut TYPE: dictType = dictType {
    hashFunction: Some(no_hash),
    keyDup: Some(no_key_dup),
    #[cfg(not(has = "links"))]
    keyCompare: Some(compare),
    #[cfg(not(has = "bare_callbacks"))]
    valDestructor: Some(destroy_value),
    #[cfg(has = "bare_callbacks")]
    valDestructor: Some(no_destructor),
    // SAFETY: every member is an optional function, a raw pointer or a number.
    ..unsafe { core::mem::zeroed() }
};

extern "C" fn no_hash(_: Key) -> dictHashValue {
    misuse("dictHashKey cannot work on a packed dict, which has its own seed; use dictGetHash")
}

extern "C" fn no_key_dup(
    #[cfg(not(has = "bare_callbacks"))] _: dictContext,
    _: Key,
) -> *mut c_void {
    misuse("dictSetKey cannot work on a packed dict, whose keys are part of their entries")
}

/// # Safety
/// `d` is a packed dict, and the keys are of its kind.
#[cfg(not(any(has = "links", has = "bare_callbacks")))]
unsafe extern "C" fn compare(d: dictContext, a: Key, b: Key) -> c_int {
    // SAFETY: a packed dict is its own context.
    unsafe { Packed::new(d.cast()) }.equal(a, b).into()
}

#[cfg(has = "bare_callbacks")]
extern "C" fn compare(_: Key, _: Key) -> c_int {
    misuse("dictCompareKeys cannot work on a packed dict where callbacks do not get the dict")
}

/// # Safety
/// `d` is a packed dict, which owns `value` and holds it no longer.
#[cfg(not(has = "bare_callbacks"))]
unsafe extern "C" fn destroy_value(d: dictContext, value: Value) {
    // SAFETY: a packed dict is its own context, and the value is its to destroy.
    unsafe { Packed::new(d.cast()).drop_value(value) }
}

/// The dict is not passed, so its destructor is unknown, and `dictFreeVal` does nothing.
#[cfg(has = "bare_callbacks")]
extern "C" fn no_destructor(_: Value) {}

/// Evaluates `$fast` with `$key` measured, in code of its own for each of the two commonest kinds.
/// If that gives `None`, or the kind is another, it evaluates `$general`.
macro_rules! by_kind {
    ($d:ident, $key:ident, $name:ident($($argument:expr),*), $general:expr) => {
        match $d.kind() {
            Kind::STRING => $d.$name::<{ Kind::STRING.0 }, _>($key $(, $argument)*),
            Kind::INTEGER => $d.$name::<{ Kind::INTEGER.0 }, _>($key $(, $argument)*),
            _ => $general,
        }
    };
}

/// A key's hash, if the caller knows it. Each of the two types gets code of its own.
trait KnownHash: Copy {
    fn or(self, hash: impl FnOnce() -> u64) -> u64;
}

impl KnownHash for () {
    #[inline(always)]
    fn or(self, hash: impl FnOnce() -> u64) -> u64 {
        hash()
    }
}

impl KnownHash for u64 {
    #[inline(always)]
    fn or(self, _: impl FnOnce() -> u64) -> u64 {
        self
    }
}

#[inline(always)]
fn entry_at(address: *mut u8) -> Option<Entry> {
    // SAFETY: the engine gives null or a live entry, which starts with a `dictEntry`.
    unsafe { Entry::new(address.cast()) }
}

#[inline(always)]
fn added((address, is_new): (*mut u8, bool), value: Value) -> Added {
    // SAFETY: an add gives a live entry, which starts with a `dictEntry` and has no tag.
    let entry = unsafe {
        core::hint::assert_unchecked(address.addr().is_multiple_of(8));
        Entry::live(address.cast())
    };
    if !is_new {
        return Added::Existing(entry);
    }
    entry.set_value(value);
    Added::New(entry)
}

/// Creating and releasing.
impl Packed {
    /// Creates an empty dict. A `seed` of 0 has it keyed from the system.
    ///
    /// # Safety
    /// The destructor can be called with any value that is stored.
    pub unsafe fn create(
        keys: KeyKind,
        uses_siphash: bool,
        destructor: Option<unsafe extern "C" fn(Value)>,
        seed: u64,
    ) -> Self {
        let secret = Secret::new(
            seed,
            uses_siphash,
            Kind::new(keys, uses_siphash, checkers::are_watching()).0,
        );
        // SAFETY: every field is a number or a raw pointer.
        let fields = dict { r#type: &raw mut TYPE, ..unsafe { core::mem::zeroed() } };
        let d = Self::create_with(fields, secret, DictEntries { destructor }, OnFailure::Stop)
            .expect("a failure stops");
        #[cfg(has = "privdata")]
        d.update(|fields| fields.privdata = d.as_ptr().cast());
        d
    }

    /// The handle, if the dict is a packed one.
    ///
    /// # Safety
    /// As `Dict::new`, for either layout.
    #[inline(always)]
    pub unsafe fn recognise(d: *mut dict) -> Option<Self> {
        // SAFETY: the dict is live, and only `create` gives out this type.
        unsafe { ptr::eq((*d).r#type, &raw const TYPE).then(|| Self::new(d)) }
    }

    /// # Safety
    /// The dict owns `value`, and no entry in it holds that value any more.
    #[inline(always)]
    unsafe fn drop_value(self, value: Value) {
        // SAFETY: `create`'s caller vouches for the destructor.
        self.own().format.destructor.into_iter().for_each(|destroy| unsafe { destroy(value) });
    }

    fn destroy_values(self, progress: &dyn Fn()) {
        // SAFETY: each entry has left the dict, and held its value.
        let destroy =
            |entry: *mut u8| unsafe { self.drop_value((*entry.cast::<dictEntry>()).v.val) };
        self.destroy_all(self.own().format.destructor.and(Some(&destroy)), progress);
    }

    /// Destroys every entry, leaving the dict as it was created.
    pub fn empty(self, progress: impl Fn()) {
        if self.own().slabs.is_some_and(|slabs| slabs.entries() > self.len()) {
            // An unlinked entry needs its slab, so then the others go one at a time.
            let (mut position, mut count) = (START, 0_usize);
            while let Some(entry) = self.entry_below(&mut position).and_then(entry_at) {
                if count.is_multiple_of(crate::dict::table::PROGRESS_INTERVAL) {
                    progress();
                }
                count += 1;
                self.delete(entry.key());
            }
        } else {
            self.destroy_values(&progress);
        }
        self.update(dict::clear_pauses);
    }

    /// Destroys every entry and frees the dict.
    ///
    /// # Safety
    /// The dict is not used again.
    pub unsafe fn release(self) {
        self.destroy_values(&|| ());
        // SAFETY: the caller gives the dict up.
        unsafe { self.free() };
    }
}

/// Finding.
impl Packed {
    #[inline(always)]
    fn measure<'a>(kind: Kind, key: Key) -> Measured<'a> {
        // SAFETY: the key belongs with this dict, by `Dict::new`'s contract, and that is its kind.
        unsafe { kind.measure(key) }
    }

    /// Runs `fast` with a key of this kind and its hash, if the key is short.
    #[inline(always)]
    fn if_short<const KIND: u8, T>(
        self,
        key: Key,
        hash: impl KnownHash,
        fast: impl FnOnce(Measured, u64) -> Option<T>,
    ) -> Option<T> {
        let key = Some(Self::measure(Kind(KIND), key)).filter(|key| key.is_short())?;
        fast(
            key,
            hash.or(
                #[inline(always)]
                || key.hash(self),
            ),
        )
    }

    /// The hash of a key.
    #[inline(never)]
    pub fn hash(self, key: Key) -> u64 {
        Self::measure(self.kind(), key).hash_any(self)
    }

    /// Whether two keys are equal.
    pub fn equal(self, a: Key, b: Key) -> bool {
        Self::measure(self.kind(), a).equals(Self::measure(self.kind(), b))
    }

    /// The entry for `key`.
    #[inline(always)]
    pub fn find(self, key: Key) -> Option<Entry> {
        self.look_up(key, ())
    }

    /// The value for `key`, or null.
    #[inline(always)]
    pub fn fetch(self, key: Key) -> Value {
        self.look_up(key, ())
    }

    #[inline(always)]
    fn look_up<L: Lookup>(self, key: Key, hash: impl KnownHash) -> L {
        by_kind!(self, key, look_up_as(hash), self.look_up_any(key))
    }

    #[inline(never)]
    fn look_up_as<const KIND: u8, L: Lookup>(self, key: Key, hash: impl KnownHash) -> L {
        match self.if_short::<KIND, _>(
            key,
            hash,
            #[inline(always)]
            |key, hash| self.try_find(key, hash),
        ) {
            Some(address) => L::of(entry_at(address)),
            None => self.look_up_any(key),
        }
    }

    #[inline(never)]
    fn look_up_any<L: Lookup>(self, key: Key) -> L {
        let key = Self::measure(self.kind(), key);
        L::of(entry_at(self.find_entry(key, key.hash_any(self))))
    }
}

/// Adding.
impl Packed {
    /// Adds `key` and `value`, unless the key is present.
    #[inline(always)]
    pub fn add(self, key: Key, value: Value) -> c_int {
        self.insert(key, value, ())
    }

    /// Adds `key`, with a zero value, unless it is present.
    #[inline(always)]
    pub fn add_key(self, key: Key) -> Added {
        self.insert(key, ptr::null_mut(), ())
    }

    /// Sets the value of `key`, adding the key if need be, and says whether it was added.
    pub fn replace(self, key: Key, value: Value) -> bool {
        let Added::Existing(entry) = self.insert(key, value, ()) else { return true };
        let old = entry.value();
        entry.set_value(value);
        // SAFETY: the entry owned `old`, and holds it no longer.
        unsafe { self.drop_value(old) };
        false
    }

    #[inline(always)]
    fn insert<A: From<Added>>(self, key: Key, value: Value, hash: impl KnownHash) -> A {
        by_kind!(self, key, insert_as(value, hash), self.insert_any(key, value))
    }

    #[inline(never)]
    fn insert_as<const KIND: u8, A: From<Added>>(
        self,
        key: Key,
        value: Value,
        hash: impl KnownHash,
    ) -> A {
        match self.if_short::<KIND, _>(
            key,
            hash,
            #[inline(always)]
            |key, hash| self.try_add(key, hash),
        ) {
            Some(outcome) => added(outcome, value).into(),
            None => self.insert_any(key, value),
        }
    }

    #[inline(never)]
    fn insert_any<A: From<Added>>(self, key: Key, value: Value) -> A {
        let key = Self::measure(self.kind(), key);
        added(
            self.add_entry(key, key.hash_any(self), OnFailure::Stop).expect("a failure stops"),
            value,
        )
        .into()
    }
}

/// Deleting.
impl Packed {
    /// Removes `key` and destroys its entry, if it is there.
    #[inline(always)]
    pub fn delete(self, key: Key) -> c_int {
        by_kind!(self, key, delete_as(()), self.delete_any(key))
    }

    #[inline(never)]
    fn delete_as<const KIND: u8, H: KnownHash>(self, key: Key, hash: H) -> c_int {
        let mut value = ptr::null_mut();
        let deleted = self.if_short::<KIND, _>(
            key,
            hash,
            #[inline(always)]
            |key, hash| {
                self.try_delete(key, hash, |entry| {
                    // SAFETY: the engine shows a live entry, which starts with a `dictEntry`.
                    value = unsafe { (*entry.cast::<dictEntry>()).v.val }
                })
            },
        );
        match deleted {
            Some(true) if self.own().format.destructor.is_some() => self.finish_deleting(value),
            Some(deleted) => status(deleted),
            None => self.delete_any(key),
        }
    }

    /// This is a call of its own so that a delete with no destructor saves no registers for it.
    #[inline(never)]
    fn finish_deleting(self, value: Value) -> c_int {
        // SAFETY: the one caller has just freed the entry that held the value.
        unsafe { self.drop_value(value) };
        DICT_OK
    }

    #[inline(never)]
    fn delete_any(self, key: Key) -> c_int {
        let Some(entry) = self.unlink(key) else { return DICT_ERR };
        // SAFETY: the entry has just been unlinked.
        unsafe { self.destroy(entry) };
        DICT_OK
    }

    /// Removes `key`, and gives its entry to the caller.
    pub fn unlink(self, key: Key) -> Option<Entry> {
        let key = Self::measure(self.kind(), key);
        let slot = self.unlink_entry(key, key.hash_any(self))?;
        // SAFETY: the entry has just been unlinked.
        unsafe { dict_entries::mark_unlinked(slot) };
        entry_at(slot.address)
    }

    /// Frees an unlinked entry, and leaves its value to the caller.
    ///
    /// # Safety
    /// The entry came from [`Self::unlink`], and is not used again.
    pub unsafe fn discard(self, entry: Entry) {
        let is_ours = |&slot: &Slot| self.own().slabs.is_some_and(|slabs| slabs.has(slot));
        // SAFETY: the entry is an unlinked one of this dict, which is checked as far as can be.
        unsafe {
            let Some(slot) = dict_entries::take_unlinked(entry.as_ptr().cast()).filter(is_ours)
            else {
                misuse(
                    "dictFreeUnlinkedEntry: the entry is not one that dictUnlink took from this dict, or it has been freed",
                );
            };
            self.free_entry(slot);
        }
    }

    /// Frees an unlinked entry, and destroys its value.
    ///
    /// # Safety
    /// As [`Self::discard`].
    pub unsafe fn destroy(self, entry: Entry) {
        let value = entry.value();
        // SAFETY: the caller gives the entry up, and it held the value.
        unsafe {
            self.discard(entry);
            self.drop_value(value);
        }
    }
}

/// Iterating and scanning. Both walk the slabs, so neither needs rehashing to pause.
impl Packed {
    /// The next entry of an iterator over this dict, whose `index` is its position in the slabs.
    /// A plain one notes in `table` how many more entries lie side by side, and in `nextEntry` their stride.
    #[inline(always)]
    pub fn next(self, iterator: &mut dictIterator) -> Option<Entry> {
        if iterator.table == 0 || iterator.fingerprint != self.len() as u64 {
            return self.next_run(iterator);
        }
        (iterator.table, iterator.index) = (iterator.table - 1, iterator.index.wrapping_sub(1));
        iterator.entry = iterator.entry.wrapping_byte_sub(iterator.nextEntry.addr());
        entry_at(iterator.entry.cast())
    }

    #[inline(never)]
    fn next_run(self, iterator: &mut dictIterator) -> Option<Entry> {
        if !iterator.has_started() {
            iterator.fingerprint = self.len() as u64;
        }
        // An iterator that has not started has an index of -1, which is `START`.
        let mut position = iterator.index as u32;
        let entry = if iterator.safe != 0 {
            self.entry_below(&mut position)
        } else {
            let (entry, len, stride) =
                self.run_below(&mut position).unwrap_or((ptr::null_mut(), 1, 0));
            (iterator.table, iterator.nextEntry) =
                (len as c_int - 1, ptr::without_provenance_mut(stride));
            Some(entry)
        };
        (iterator.index, iterator.entry) = (position as c_long, entry.unwrap_or_default().cast());
        entry_at(iterator.entry.cast())
    }

    /// Ends an iterator that has started, and rewinds it.
    pub fn reset(self, iterator: &mut dictIterator) {
        if iterator.safe == 0 && iterator.fingerprint != self.len() as u64 {
            dictIterator::dict_changed();
        }
        *iterator = dictIterator::new(self.as_ptr(), iterator.safe != 0);
    }

    /// Reports the entries at `cursor`, and returns the next cursor.
    #[inline(never)]
    pub fn scan(self, cursor: usize, on_entry: &dyn Fn(Entry)) -> usize {
        self.scan_entries(cursor, ENTRIES_PER_SCAN, |entry| {
            entry_at(entry).into_iter().for_each(on_entry)
        })
    }
}

/// Many keys at once.
impl Packed {
    /// Loads what lookups of these hashes will touch, through to the values if the dict owns those.
    #[inline(never)]
    pub fn prefetch(self, hashes: &[u64]) {
        self.prefetch_entries(hashes);
        if self.own().format.destructor.is_some() {
            self.candidates(hashes, |slot| {
                entry_at(slot.address).into_iter().for_each(|entry| cpu::prefetch(entry.value()))
            });
        }
    }

    #[inline(always)]
    fn hash_inline(self, key: Key) -> u64 {
        let fast = match self.kind() {
            Kind::STRING => self.if_short::<{ Kind::STRING.0 }, _>(key, (), |_, hash| Some(hash)),
            Kind::INTEGER => self.if_short::<{ Kind::INTEGER.0 }, _>(key, (), |_, hash| Some(hash)),
            _ => None,
        };
        fast.unwrap_or_else(|| self.hash(key))
    }

    /// Passes the index and entry of each of `count` keys to `report`, in order, and returns how
    /// many were found.
    #[inline(never)]
    pub fn find_many(
        self,
        count: usize,
        key: impl Fn(usize) -> Key,
        mut report: impl FnMut(usize, Option<Entry>),
    ) -> usize {
        let mut hits = 0;
        self.for_each_hashed(
            count,
            |index| self.hash_inline(key(index)),
            |index, hash| {
                let entry: Option<Entry> = self.look_up(key(index), hash);
                hits += usize::from(entry.is_some());
                report(index, entry);
            },
        );
        hits
    }

    /// Adds each of `count` keys as [`Self::add`] does, and tells `report` the result.
    #[inline(never)]
    pub fn add_many(
        self,
        count: usize,
        key: impl Fn(usize) -> Key,
        value: impl Fn(usize) -> Value,
        mut report: impl FnMut(usize, c_int),
    ) {
        self.for_each_hashed(
            count,
            |index| self.hash_inline(key(index)),
            |index, hash| report(index, self.insert(key(index), value(index), hash)),
        );
    }
}
