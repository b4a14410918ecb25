//! Deciding when to resize, and starting it. `rehash` does the moving.

use core::sync::atomic::{AtomicBool, AtomicU8, Ordering::Relaxed};

use super::bucket::MIN_SIZE;
use super::{Dict, Event, Generation, Growth, Shrinking, Side, Table, dictEntry};
use crate::host::alloc;

const SLOT_SIZE: usize = size_of::<*mut dictEntry>();

/// Under [`Shrinking::OnRequest`], a table is sparse with more than this many buckets an entry.
const SPARSE: usize = 10;

static MODE: AtomicU8 = AtomicU8::new(ResizeMode::Enable as u8);
static AUTO_SHRINK: AtomicBool = AtomicBool::new(false);

/// How freely every dict in the process resizes. Hosts restrict it while a forked child shares
/// their pages.
#[derive(Clone, Copy, PartialEq)]
pub enum ResizeMode {
    /// Whenever the load calls for it.
    Enable,
    /// Only when the load is far out.
    Avoid,
    /// Never.
    Forbid,
}

impl ResizeMode {
    #[inline(always)]
    pub(super) fn current() -> Self {
        match MODE.load(Relaxed) {
            0 => Self::Enable,
            1 => Self::Avoid,
            _ => Self::Forbid,
        }
    }

    /// Makes this the mode.
    pub fn set(self) {
        MODE.swap(self as u8, Relaxed);
    }
}

/// Chooses whether deletes shrink sparse tables in generations that otherwise wait to be asked.
pub fn set_auto_shrink(enabled: bool) {
    AUTO_SHRINK.swap(enabled, Relaxed);
}

/// What a failed allocation does.
#[derive(Clone, Copy)]
pub enum OnFailure {
    /// Stops the program.
    Stop,
    /// Gives [`Refusal::NoMemory`].
    Report,
}

/// Why a resize did not start. The dict is unchanged.
#[derive(Clone, Copy, PartialEq)]
pub enum Refusal {
    /// One is under way, or the size is no use.
    NotNeeded,
    /// The table cannot be allocated, or its size cannot even be expressed.
    NoMemory,
}

/// The size of table that fits `entries`, if its bytes can be counted.
fn size_to_fit(entries: usize) -> Option<usize> {
    let size = entries.max(MIN_SIZE).checked_next_power_of_two()?;
    size.checked_mul(SLOT_SIZE).map(|_| size)
}

/// Resizing on request.
impl<G: Generation> Dict<G> {
    /// Starts a resize to fit `entries`.
    pub fn expand(self, entries: usize, on_failure: OnFailure) -> Result<(), Refusal> {
        if !G::RULES.resizing.expand_can_shrink && entries <= self.table(Side::Main).size() {
            return Err(Refusal::NotNeeded);
        }
        self.resize(entries, on_failure)
    }

    /// Starts a resize to fit `entries`, if that is a smaller table.
    pub fn shrink(self, entries: usize) -> bool {
        entries < self.table(Side::Main).size() && self.resize(entries, OnFailure::Stop).is_ok()
    }

    /// Starts a resize to fit the entries that there are, if the mode allows.
    pub fn fit(self) -> bool {
        ResizeMode::current() == ResizeMode::Enable
            && self.resize(self.used(Side::Main), OnFailure::Stop).is_ok()
    }

    #[inline(never)]
    fn resize(self, entries: usize, on_failure: OnFailure) -> Result<(), Refusal> {
        let size = size_to_fit(entries).ok_or(Refusal::NoMemory)?;
        let old_size = self.table(Side::Main).size();
        if self.is_rehashing() || entries < self.used(Side::Main) || size == old_size {
            return Err(Refusal::NotNeeded);
        }
        let bytes = size * SLOT_SIZE;
        let slots = match on_failure {
            OnFailure::Stop => alloc::allocate_zeroed(bytes),
            OnFailure::Report => alloc::try_allocate_zeroed(bytes).ok_or(Refusal::NoMemory)?,
        };
        // SAFETY: the block is `size` null slots, and `size` is a power of two.
        let target = unsafe { Table::new(slots.as_ptr().cast(), size) };
        self.update(|d| {
            d.set_table(Side::Target, target);
            d.set_rehash_index(0);
        });
        G::notify(self, Event::RehashStarted);
        if self.is_rehashing() && (old_size == 0 || G::RULES.resizing.swaps_empty_table) {
            self.finish_rehash_if_drained();
        }
        Ok(())
    }
}

/// Resizing as the load changes.
impl<G: Generation> Dict<G> {
    #[inline(always)]
    pub(super) fn grow_before_insert(self) {
        let size = self.table(Side::Main).size();
        if !self.is_rehashing()
            && self.used(Side::Main) >= size
            && (size == 0 || !self.fields(G::auto_resize_paused))
        {
            self.grow_if_needed();
        }
    }

    /// Grows a full table, unless vetoed. Returns false if the dict is settled and the load
    /// calls for nothing.
    #[inline(never)]
    pub fn grow_if_needed(self) -> bool {
        let (used, size) = (self.used(Side::Main), self.table(Side::Main).size());
        if self.is_rehashing() {
            return true;
        }
        let needed = size == 0
            || match ResizeMode::current() {
                ResizeMode::Enable => used >= size,
                ResizeMode::Avoid => used / size >= G::RULES.resizing.forced_growth_load,
                ResizeMode::Forbid => false,
            };
        let entries = match G::RULES.resizing.growth {
            Growth::Double => used * 2,
            Growth::OneMore => used + 1,
        };
        if needed && (size == 0 || self.type_allows_resize(entries)) {
            // A refusal leaves the present table, which still works.
            let _ = self.resize(entries, OnFailure::Stop);
        }
        needed
    }

    #[inline(always)]
    pub(super) fn shrink_after_delete(self) {
        let wanted = match G::RULES.resizing.shrinking {
            Shrinking::OnRequest => AUTO_SHRINK.load(Relaxed),
            Shrinking::OnDelete { sparse, .. } => {
                self.is_sparse(sparse) && !self.fields(G::auto_resize_paused)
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
        let Shrinking::OnDelete { sparse, forced } = G::RULES.resizing.shrinking else {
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
            self.shrink(used);
        }
        needed
    }

    #[inline(always)]
    fn is_sparse(self, buckets_per_entry: usize) -> bool {
        self.used(Side::Main) <= self.table(Side::Main).size() / buckets_per_entry
    }

    fn type_allows_resize(self, entries: usize) -> bool {
        let Some(allow) = G::callbacks(self).allow_resize else { return true };
        let load = self.used(Side::Main) as f64 / self.table(Side::Main).size() as f64;
        // SAFETY: the type's callbacks can be called, by `Dict::new`'s contract.
        size_to_fit(entries).is_some_and(|size| unsafe { allow(size * SLOT_SIZE, load) } != 0)
    }
}
