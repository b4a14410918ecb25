//! The handle to a dict: its fields, its callbacks and its pauses.

use core::marker::PhantomData;
use core::ptr::NonNull;

use super::*;
use crate::runtime::alloc;
use crate::runtime::fatal::misuse;

/// A live dict, whose buckets are laid out as `L`.
#[derive(Clone, Copy)]
pub struct Dict<L = Chains>(NonNull<dict>, PhantomData<L>);

impl Dict {
    /// Creates an empty dict on the heap, with zeroed metadata after it.
    ///
    /// # Safety
    /// `fields` is zero but for its `privdata` and its type, which is fit for [`Self::new`]. As in
    /// dict.c, a generation without metadata takes a null type for a dict that stays empty.
    pub unsafe fn create(mut fields: dict, has_type: bool) -> *mut dict {
        Self::initialise(&mut fields);
        // SAFETY: `fields` is now an empty dict, and the handle is not used after it moves.
        let draft = unsafe { Self::new(&raw mut fields) };
        let mut metadata_size = 0;
        if has_type {
            draft.callbacks().check();
            metadata_size = draft.callbacks().metadata_size();
        }
        alloc::mark_in_use();
        let d = alloc::allocate(size_of::<dict>().saturating_add(metadata_size)).cast::<dict>();
        // SAFETY: the block is fresh, and has room for the struct and then the metadata.
        unsafe {
            d.write(fields);
            d.add(1).cast::<u8>().write_bytes(0, metadata_size);
        }
        d.as_ptr()
    }

    /// Makes zeroed fields those of an empty dict.
    pub fn initialise(fields: &mut dict) {
        fields.set_table(Side::Main, core::ptr::null_mut(), 0);
        fields.set_table(Side::Target, core::ptr::null_mut(), 0);
        fields.rehashidx = -1;
    }
}

impl<L: Layout> Dict<L> {
    /// # Safety
    /// While the handle is in use: `d` is a dict of this layout that keeps this module's
    /// invariants; no other thread changes it, or reads it during a change; its type's callbacks
    /// can be called; and every key, value, entry and link given to the handle's methods belongs
    /// with this dict.
    #[inline(always)]
    pub unsafe fn new(d: *mut dict) -> Self {
        // SAFETY: a dict is not null.
        Self(unsafe { NonNull::new_unchecked(d) }, PhantomData)
    }

    /// The callbacks of its type.
    #[inline(always)]
    pub fn callbacks(self) -> Callbacks {
        // SAFETY: `new`'s contract includes that of the callbacks.
        unsafe { Callbacks::new(self.0) }
    }

    /// The pointer that C knows this dict by.
    #[inline(always)]
    pub fn as_ptr(self) -> *mut dict {
        self.0.as_ptr()
    }

    /// Reads fields. `read` must not call the host.
    #[inline(always)]
    pub fn fields<T>(self, read: impl FnOnce(&dict) -> T) -> T {
        // SAFETY: the dict is live, and the reference ends before anything else can reach it.
        read(unsafe { self.0.as_ref() })
    }

    /// Writes fields. `write` must not call the host or use a handle.
    #[inline(always)]
    pub fn update(mut self, write: impl FnOnce(&mut dict)) {
        // SAFETY: the dict is live, and the reference ends before anything else can reach it.
        write(unsafe { self.0.as_mut() });
    }

    /// One of the two tables.
    #[inline(always)]
    pub fn table(self, side: Side) -> Table<L> {
        let (buckets, size) = self.fields(|d| d.table(side));
        // SAFETY: a live dict's tables have its layout.
        unsafe { Table::new(buckets, size) }
    }

    #[inline(always)]
    pub fn set_table(self, side: Side, table: Table<L>) {
        self.update(|d| d.set_table(side, table.slots(), table.size()));
    }

    /// The entries in one table.
    #[inline(always)]
    pub fn used(self, side: Side) -> usize {
        self.fields(|d| d.used(side))
    }

    #[inline(always)]
    pub fn count_in(self, side: Side) {
        self.update(|d| d.set_used(side, d.used(side) + 1));
    }

    #[inline(always)]
    pub fn count_out(self, side: Side) {
        self.update(|d| d.set_used(side, d.used(side) - 1));
    }

    /// The entries in both tables.
    #[inline(always)]
    pub fn len(self) -> usize {
        self.used(Side::Main) + self.used(Side::Target)
    }

    /// Whether there are no entries.
    #[inline(always)]
    pub fn is_empty(self) -> bool {
        self.len() == 0
    }

    /// The buckets in both tables.
    pub fn buckets(self) -> usize {
        self.table(Side::Main).size() + self.table(Side::Target).size()
    }

    /// Whether entries are being moved to the target table.
    #[inline(always)]
    pub fn is_rehashing(self) -> bool {
        self.fields(|d| d.rehashidx) != -1
    }

    /// How many of the main table's buckets rehashing has been through.
    #[inline(always)]
    pub fn drained(self) -> usize {
        self.fields(|d| d.rehashidx).max(0) as usize
    }

    /// Whether entries have values: the dict is not a set.
    #[inline(always)]
    pub fn has_values(self) -> bool {
        matches!(self.callbacks().entry_kind(), EntryKind::Full | EntryKind::Embedded(_))
    }

    /// The table that takes new entries.
    #[inline(always)]
    pub fn newest(self) -> Side {
        if self.is_rehashing() { Side::Target } else { Side::Main }
    }
}

/// The keys and entries of an ordinary dict.
impl Dict {
    /// Hashes a key that a caller passed.
    #[inline(always)]
    pub fn hash(self, key: Key) -> u64 {
        self.callbacks().hash(key)
    }

    /// Frees an entry, and leaves its key and value to the caller.
    ///
    /// # Safety
    /// The entry came out of this dict, is in no chain, and is not used again.
    pub unsafe fn discard(self, entry: Entry) {
        // SAFETY: the contracts are the same.
        unsafe { entry.free() }
    }

    /// Destroys an entry's key, then its value, and frees it.
    ///
    /// # Safety
    /// The entry came out of this dict, is in no chain, and is not used again.
    #[inline(always)]
    pub unsafe fn destroy(self, entry: Entry) {
        // SAFETY: an unlinked entry is the only holder of its key and value.
        unsafe {
            if self.callbacks().destroys_keys() {
                self.callbacks().drop_key(entry.key());
            }
            if self.callbacks().destroys_values() && self.has_values() {
                self.callbacks().drop_value(entry.value());
            }
            entry.free();
        }
    }
}

/// Pausing.
impl<L: Layout> Dict<L> {
    /// Whether ordinary calls must leave entries where they are.
    #[inline(always)]
    pub fn is_paused(self) -> bool {
        self.fields(dict::pauses) > 0
    }

    /// Pauses rehashing until a matching [`resume`](Self::resume).
    #[inline(always)]
    pub(super) fn pause(self) {
        let pauses = self.fields(dict::pauses).max(0);
        if pauses == dict::MAX_PAUSES {
            misuse("dictNext or dictScan: too many pauses at once; release each safe iterator");
        }
        self.update(|d| d.set_pauses(pauses + 1));
    }

    /// Ends a pause. Emptying a dict forgets its pauses, so there may be none to end.
    #[inline(always)]
    pub(super) fn resume(self) {
        self.update(|d| d.set_pauses(d.pauses().max(1) - 1));
    }

    /// Runs `work`, with rehashing paused if `pause` is set.
    #[inline(always)]
    pub(super) fn paused_if<T>(self, pause: bool, work: impl FnOnce() -> T) -> T {
        if pause {
            self.pause();
        }
        let result = work();
        if pause {
            self.resume();
        }
        result
    }
}
