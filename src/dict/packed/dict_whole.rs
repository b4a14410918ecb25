//! A packed dict's calls that concern all of it: creating, emptying, iterating and scanning.

use core::ffi::{c_int, c_long, c_void};
use core::ptr;

use super::dict_entries::{DictEntries, KeyKind, Kind, Packed, entry_at};
use super::hashing::Secret;
use super::whole::Run;
use crate::dict::abi::*;
use crate::dict::table::Entry;
use crate::runtime::alloc::OnFailure;
use crate::runtime::checkers;
use crate::runtime::fatal::misuse;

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

    fn destroy_values(self, progress: &dyn Fn()) {
        // SAFETY: each entry has left the dict, and held its value.
        let destroy =
            |entry: *mut u8| unsafe { self.drop_value((*entry.cast::<dictEntry>()).v.val) };
        self.destroy_all(self.own().format.destructor.and(Some(&destroy)), progress);
    }

    /// Destroys every entry, leaving the dict as it was created.
    pub fn empty(self, progress: impl Fn()) {
        let delete =
            |entry| entry_at(entry).into_iter().for_each(|entry| _ = self.delete(entry.key()));
        if !self.delete_singly_if_unlinked(delete, &progress) {
            self.destroy_values(&progress);
        }
        self.update(dict::clear_pauses);
    }

    /// Destroys every entry, and frees all but the dict's own block.
    pub fn tear_down(self) {
        self.destroy_values(&|| ());
    }
}

/// Iterating and scanning. Both walk the slabs, so neither needs rehashing to pause.
impl Packed {
    /// The next entry of an iterator over this dict, whose `index` is its position in the slabs.
    /// A plain one keeps a [`Run`]: its end in `index`, what is left in `table`, and the stride in `nextEntry`.
    #[inline(always)]
    pub fn next(self, iterator: &mut dictIterator) -> Option<Entry> {
        if iterator.table == 0 || iterator.fingerprint != self.len() as u64 {
            return self.next_from_slabs(iterator);
        }
        iterator.table -= 1;
        iterator.entry = iterator.entry.wrapping_byte_sub(iterator.nextEntry.addr());
        entry_at(iterator.entry.cast())
    }

    #[inline(never)]
    fn next_from_slabs(self, iterator: &mut dictIterator) -> Option<Entry> {
        if !iterator.has_started() {
            iterator.fingerprint = self.len() as u64;
        }
        // An iterator that has not started has an index of -1, which is the position `START`.
        let (mut run, is_safe) =
            (Run { end: iterator.index as u32, ..Run::BEFORE_FIRST }, iterator.safe != 0);
        if is_safe {
            run.entry = self.entry_below(&mut run.end).unwrap_or_default();
        } else {
            run = self.next_run(Run {
                left: iterator.table as usize,
                stride: iterator.nextEntry.addr(),
                ..run
            });
            (iterator.table, iterator.nextEntry) =
                (run.left as c_int, ptr::without_provenance_mut(run.stride));
        }
        (iterator.index, iterator.entry) = (run.end as c_long, run.entry.cast());
        entry_at(run.entry)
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
