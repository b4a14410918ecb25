//! Deciding when to resize, and starting it. `rehash` does the moving.

use core::sync::atomic::{AtomicBool, AtomicU8, Ordering::Relaxed};

use super::fields::Fields;
use super::handle::Dict;
use super::layout::Layout;
use super::table::{MIN_SIZE, Table};
use crate::dict::abi::{Event, Side};
use crate::dict::generations::{Growth, Shrinking};
use crate::runtime::alloc::{NoMemory, OnFailure};

/// Under [`Shrinking::OnRequest`], a table is sparse with more than this many buckets an entry.
const SPARSE: usize = 10;

static MODE: AtomicU8 = AtomicU8::new(ResizeMode::Enable as u8);
static AUTO_SHRINK: AtomicBool = AtomicBool::new(false);

/// How freely every dict in the process resizes. Hosts restrict it while a forked child shares
/// their pages.
#[derive(Clone, Copy, PartialEq)]
pub enum ResizeMode {
    /// Tables resize whenever their load factor calls for it.
    Enable,
    /// Tables resize only when their load factor is far too high or too low.
    Avoid,
    /// Tables never resize.
    Forbid,
}

impl ResizeMode {
    pub(super) fn current() -> Self {
        match MODE.load(Relaxed) {
            0 => Self::Enable,
            1 => Self::Avoid,
            _ => Self::Forbid,
        }
    }

    /// Makes this the mode of every dict.
    pub fn set(self) {
        MODE.swap(self as u8, Relaxed);
    }
}

/// Chooses whether deletes shrink sparse tables in generations that otherwise wait to be asked.
pub fn set_auto_shrink(enabled: bool) {
    AUTO_SHRINK.swap(enabled, Relaxed);
}

/// Why a resize did not start. The dict is unchanged.
#[derive(Clone, Copy, PartialEq)]
pub enum Refusal {
    /// A rehash is under way, or the size is no use.
    NotNeeded,
    /// The table cannot be allocated, or its size cannot even be expressed.
    NoMemory,
}

/// Resizing on request.
impl<L: Layout> Dict<L> {
    /// The entries that the main table holds when full.
    fn capacity(self) -> usize {
        L::capacity(self.table(Side::Main).size())
    }

    /// The size of table that fits `entries`, if its bytes can be counted.
    pub fn size_to_fit(entries: usize) -> Option<usize> {
        let size = entries.div_ceil(L::LOAD).max(MIN_SIZE).checked_next_power_of_two()?;
        size.checked_mul(L::BUCKET_BYTES).map(|_| size)
    }

    /// Starts a resize to fit `entries`.
    pub fn expand(self, entries: usize, on_failure: OnFailure) -> Result<(), Refusal> {
        if !L::RESIZING.expand_can_shrink && entries <= self.capacity() {
            return Err(Refusal::NotNeeded);
        }
        self.resize(entries, on_failure)
    }

    /// Starts a resize to fit `entries`, if that is a smaller table.
    pub fn shrink(self, entries: usize) -> bool {
        entries < self.capacity() && self.resize(entries, L::ON_FAILURE_TO_SHRINK).is_ok()
    }

    /// Starts a resize to fit the entries that there are, if the mode allows.
    pub fn fit(self) -> bool {
        ResizeMode::current() == ResizeMode::Enable
            && self.resize(self.used(Side::Main), L::ON_FAILURE_TO_SHRINK).is_ok()
    }

    /// Starts a resize to fit `entries`, whichever way that is.
    #[inline(never)]
    pub fn resize(self, entries: usize, on_failure: OnFailure) -> Result<(), Refusal> {
        let size = Self::size_to_fit(entries).ok_or(Refusal::NoMemory)?.max(L::smallest_size(self));
        let old_size = self.table(Side::Main).size();
        // Only a grouped dict has a table of size 1, and it keeps that for as long as the entries fit.
        let is_fitted = size == old_size || old_size == 1 && entries <= self.capacity();
        if self.is_rehashing() || entries < self.used(Side::Main) || is_fitted {
            return Err(Refusal::NotNeeded);
        }
        let target = L::allocate(self, size, on_failure).map_err(|_| Refusal::NoMemory)?;
        // SAFETY: the dict is not rehashing, and the table has just been allocated for it.
        unsafe { self.start_rehash(target) };
        Ok(())
    }

    /// Starts a rehash to this table.
    ///
    /// # Safety
    /// The dict is not rehashing. The table is an empty one from [`Layout::allocate`], which no dict has.
    pub unsafe fn start_rehash(self, target: Table<L>) {
        let (old_size, size) = (self.table(Side::Main).size(), target.size());
        // SAFETY: the target is empty, and with an index of 0 no bucket counts as drained.
        unsafe {
            self.set_table(Side::Target, target);
            self.update(|d| d.set_rehash_index(0));
        }
        for event in [Event::RehashStarted, Event::BucketsChanged(size as i64)] {
            L::notify(self, event);
        }
        if L::RESIZES_IN_STAGES && old_size == 1 {
            self.finish_rehashing();
        } else if self.is_rehashing() && (old_size == 0 || L::RESIZING.swaps_empty_table) {
            // SAFETY: the dict has just been seen to be rehashing.
            unsafe { self.finish_rehash_if_drained() };
        }
        if L::rehashes_at_once(self) {
            self.rehash(usize::MAX);
        }
    }
}

/// Resizing as the load factor changes.
impl<L: Layout> Dict<L> {
    pub fn is_due_to_grow(self) -> bool {
        let size = self.table(Side::Main).size();
        !self.is_rehashing()
            && self.used(Side::Main) >= L::capacity(size)
            && (size < MIN_SIZE || !self.fields(Fields::is_auto_resize_paused))
    }

    pub fn grow_before_insert(self) {
        if self.is_due_to_grow() {
            self.grow_if_needed();
        }
    }

    /// Grows a full table, if its type allows. Returns false if the dict is not rehashing and
    /// the load calls for nothing.
    #[inline(never)]
    pub fn grow_if_needed(self) -> bool {
        // A size that cannot be expressed leaves the present table, which still works.
        self.try_grow(OnFailure::Stop).unwrap_or(true)
    }

    /// As [`Self::grow_if_needed`], with a choice of what a failed allocation does.
    pub fn try_grow(self, on_failure: OnFailure) -> Result<bool, NoMemory> {
        let (used, capacity) = (self.used(Side::Main), self.capacity());
        if self.is_rehashing() {
            return Ok(true);
        }
        let is_first = self.table(Side::Main).size() < MIN_SIZE;
        let needed = match ResizeMode::current() {
            ResizeMode::Avoid if !is_first => used / capacity >= L::RESIZING.forced_growth_load,
            ResizeMode::Forbid if !is_first => false,
            _ => used >= capacity,
        };
        let entries = || match L::RESIZING.growth {
            Growth::Double => self.used(Side::Main) * 2,
            Growth::OneMore => self.used(Side::Main) + 1,
        };
        let grows = needed && (is_first || self.type_allows_resize(entries()));
        if grows && self.resize(entries(), on_failure) == Err(Refusal::NoMemory) {
            return Err(NoMemory);
        }
        Ok(needed)
    }

    pub fn shrink_after_delete(self) {
        let wanted = match L::RESIZING.shrinking {
            Shrinking::OnRequest => AUTO_SHRINK.load(Relaxed),
            Shrinking::OnDelete { sparse, .. } => {
                self.is_sparse(sparse) && !self.fields(Fields::is_auto_resize_paused)
            }
        };
        if wanted {
            self.shrink_if_needed();
        }
    }

    /// Shrinks a sparse table. Under [`Shrinking::OnRequest`] it says whether a shrink started;
    /// under [`Shrinking::OnDelete`] it answers as [`Self::grow_if_needed`] does.
    #[inline(never)]
    pub fn shrink_if_needed(self) -> bool {
        let (used, size) = (self.used(Side::Main), self.table(Side::Main).size());
        let Shrinking::OnDelete { sparse, forced } = L::RESIZING.shrinking else {
            return size > MIN_SIZE && used * SPARSE < size && !self.is_paused() && self.fit();
        };
        if self.is_rehashing() || size <= MIN_SIZE {
            return true;
        }
        let needed = match ResizeMode::current() {
            ResizeMode::Enable => self.is_sparse(sparse),
            ResizeMode::Avoid => self.is_sparse(forced),
            ResizeMode::Forbid => false,
        };
        if needed && self.type_allows_resize(used) {
            self.shrink(self.used(Side::Main));
        }
        needed
    }

    fn is_sparse(self, room_per_entry: usize) -> bool {
        self.used(Side::Main) <= self.capacity() / room_per_entry
    }

    fn type_allows_resize(self, entries: usize) -> bool {
        let load = self.used(Side::Main) as f64 / self.capacity() as f64;
        let allows = |size| L::allows_resize(self, size * L::BUCKET_BYTES, load);
        Self::size_to_fit(entries).is_some_and(allows)
    }
}
