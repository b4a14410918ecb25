//! The handle to a dict: its fields, its tables and its pauses.

use core::ptr::NonNull;

use super::fields::Fields;
use super::layout::Layout;
use super::table::Table;
use crate::dict::abi::{Side, dict};
use crate::runtime::fatal::misuse;

/// A live dict, whose buckets are laid out as `L`.
pub struct Dict<L: Layout>(NonNull<L::Fields>);

impl<L: Layout> Clone for Dict<L> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<L: Layout> Copy for Dict<L> {}

impl<L: Layout> Dict<L> {
    /// # Safety
    /// While the handle is in use: `d` is a dict of this layout that keeps that layout's
    /// invariants; no other thread changes it, or reads it during a change; and its callbacks can be called.
    pub unsafe fn new(d: *mut L::Fields) -> Self {
        // SAFETY: the caller vouches for a dict, which cannot be null.
        Self(unsafe { NonNull::new_unchecked(d) })
    }

    /// The pointer that C knows this dict by.
    pub fn as_ptr(self) -> *mut L::Fields {
        self.0.as_ptr()
    }

    /// Reads fields. `read` must not call the host.
    pub fn fields<T>(self, read: impl FnOnce(&L::Fields) -> T) -> T {
        // SAFETY: by `new`'s contract the dict is live, and the reference ends before anything else can reach it.
        read(unsafe { self.0.as_ref() })
    }

    /// Writes fields.
    ///
    /// # Safety
    /// `write` does not call the host or use a handle. Before either happens, the layout's invariants hold again.
    pub unsafe fn update(mut self, write: impl FnOnce(&mut L::Fields)) {
        // SAFETY: by `new`'s contract the dict is live, and the reference ends before anything else can reach it.
        write(unsafe { self.0.as_mut() });
    }

    /// One of the two tables.
    pub fn table(self, side: Side) -> Table<L> {
        let (buckets, size) = self.fields(|d| d.table(side));
        // SAFETY: by `new`'s contract the dict keeps its layout's invariants, which cover its tables.
        unsafe { Table::new(buckets.map_addr(|address| address & !Self::mark(side)), size) }
    }

    /// Replaces one of the two tables.
    ///
    /// # Safety
    /// The table is absent or the dict's alone. The caller makes the counts and the rehash index agree with it.
    pub unsafe fn set_table(self, side: Side, table: Table<L>) {
        let buckets = table.slots().map_addr(|address| address | Self::mark(side));
        // SAFETY: the caller keeps the invariants, and the mark is the one that `table` takes off.
        unsafe { self.update(|d| d.set_table(side, buckets, table.size())) };
    }

    /// The bit that this layout sets in the address of one of the tables. See [`Layout::IS_MARKED`].
    fn mark(side: Side) -> usize {
        usize::from(L::IS_MARKED && side == Side::Target)
    }

    /// Whether a dict is of a layout that [is marked](Layout::IS_MARKED).
    ///
    /// # Safety
    /// `d` is a live dict of any layout.
    pub unsafe fn is_marked(d: *const dict) -> bool {
        // SAFETY: the caller vouches that the dict is live.
        unsafe { (*d).table(Side::Target) }.0.addr() & 1 != 0
    }

    /// The entries in one table.
    pub fn used(self, side: Side) -> usize {
        self.fields(|d| d.used(side))
    }

    pub fn count_in(self, side: Side) {
        // SAFETY: no address is worked out from a count of entries.
        unsafe { self.update(|d| d.set_used(side, d.used(side) + 1)) };
    }

    pub fn count_out(self, side: Side) {
        // SAFETY: no address is worked out from a count of entries.
        unsafe { self.update(|d| d.set_used(side, d.used(side) - 1)) };
    }

    /// The entries in both tables.
    pub fn len(self) -> usize {
        self.used(Side::Main) + self.used(Side::Target)
    }

    /// Whether there are no entries.
    pub fn is_empty(self) -> bool {
        self.len() == 0
    }

    /// The buckets in both tables.
    pub fn buckets(self) -> usize {
        self.table(Side::Main).size() + self.table(Side::Target).size()
    }

    /// Whether entries are being moved to the target table.
    pub fn is_rehashing(self) -> bool {
        self.fields(Fields::rehash_index) != -1
    }

    /// How many of the main table's buckets rehashing has been through.
    pub fn drained(self) -> usize {
        self.fields(Fields::rehash_index).max(0) as usize
    }

    /// The table that takes new entries.
    pub fn newest(self) -> Side {
        if self.is_rehashing() { Side::Target } else { Side::Main }
    }

    /// Whether ordinary calls must leave entries where they are.
    pub fn is_paused(self) -> bool {
        self.fields(Fields::is_paused)
    }
}

/// Pausing.
impl<L: Layout<Fields = dict>> Dict<L> {
    /// Pauses rehashing until a matching [`resume`](Self::resume).
    pub fn pause(self) {
        let pauses = self.fields(dict::pauses).max(0);
        if pauses == dict::MAX_PAUSES {
            misuse("dictNext or dictScan: too many pauses at once; release each safe iterator");
        }
        // SAFETY: a pause only puts rehashing off, and no invariant mentions it.
        unsafe { self.update(|d| d.set_pauses(pauses + 1)) };
    }

    /// Ends a pause. Emptying a dict forgets its pauses, so there may be none to end.
    pub fn resume(self) {
        // SAFETY: no invariant mentions the count of pauses.
        unsafe { self.update(|d| d.set_pauses(d.pauses().max(1) - 1)) };
    }

    /// Forgets every pause, as emptying a dict does.
    pub fn end_pauses(self) {
        // SAFETY: no invariant mentions the count of pauses.
        unsafe { self.update(dict::clear_pauses) };
    }

    /// Runs `work`, with rehashing paused if `pause` is set.
    pub fn paused_if<T>(self, pause: bool, work: impl FnOnce() -> T) -> T {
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
