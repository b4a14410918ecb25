//! What concerns every entry at once: scanning, emptying and measuring, for any format of entry.

use super::group;
use super::index::{Engine, Format};
use super::slabs::{START, Slabs, Slot, UNIT};
use crate::dict::abi::Side;
use crate::dict::table::PROGRESS_INTERVAL;

/// What is run on each entry that leaves a dict.
pub type Destroy<'a> = Option<&'a dyn Fn(*mut u8)>;

/// Entries that lie side by side, so that an iterator can step through them with no call.
#[derive(Clone, Copy)]
pub struct Run {
    /// The one that the iterator is at, or null at the end of the walk.
    pub entry: *mut u8,
    /// How many more there are, each `stride` bytes below the one before.
    pub left: usize,
    pub stride: usize,
    /// The position of the last of them.
    pub end: u32,
}

impl Run {
    pub const BEFORE_FIRST: Self =
        Self { entry: core::ptr::null_mut(), left: 0, stride: 0, end: START };
}

impl<F: Format> Engine<F> {
    /// The next entry of a walk that has come down to `position`, which is updated.
    #[inline(always)]
    pub(super) fn entry_below(self, position: &mut u32) -> Option<*mut u8> {
        let slabs = self.own().slabs?;
        let slot =
            slabs.neighbour_below(*position).or_else(|| Self::further_below(slabs, *position));
        *position = slot.map_or(0, |slot| slot.id.0);
        slot.map(|slot| slot.address)
    }

    #[inline(never)]
    fn further_below(slabs: Slabs, position: u32) -> Option<Slot> {
        slabs.slot_below(position)
    }

    /// The run that follows `last`, or that starts where it was left.
    #[inline]
    pub fn next_run(self, last: Run) -> Run {
        let position = last.end + (last.left * last.stride / UNIT) as u32;
        let run = self.own().slabs.and_then(|slabs| {
            let slot = slabs.slot_below(position)?;
            // SAFETY: a walk finds only visible slots.
            let (left, stride) = unsafe { slabs.run_below(slot) };
            Some(Run {
                entry: slot.address,
                left,
                stride,
                end: slot.id.0 - (left * stride / UNIT) as u32,
            })
        });
        run.unwrap_or(Run { end: 0, ..Run::BEFORE_FIRST })
    }

    /// Reports up to `most` entries from `cursor` on, and returns the next cursor, or 0 at the end.
    /// `visit` may add and delete any keys, so each entry is looked for afresh.
    #[inline(always)]
    pub(super) fn scan_entries(
        self,
        cursor: usize,
        most: usize,
        mut visit: impl FnMut(*mut u8),
    ) -> usize {
        let mut position =
            u32::try_from(cursor).ok().filter(|&cursor| cursor != 0).unwrap_or(START);
        for _ in 0..most {
            let Some(entry) = self.entry_below(&mut position) else { return 0 };
            visit(entry);
        }
        position as usize
    }

    /// Deletes every entry singly if one has been unlinked and not yet freed, since that one needs its
    /// slab. Says whether it did.
    pub(super) fn delete_singly_if_unlinked(
        self,
        delete: impl Fn(*mut u8),
        progress: &dyn Fn(),
    ) -> bool {
        let has_unlinked = self.own().slabs.is_some_and(|slabs| slabs.entries() > self.len());
        if has_unlinked {
            let mut position = START;
            with_progress(
                core::iter::from_fn(|| self.entry_below(&mut position)),
                delete,
                progress,
            );
        }
        has_unlinked
    }

    /// Makes the dict as it was created, and then destroys the entries and frees the memory that it
    /// had. No entry may be unlinked and not yet freed.
    #[inline(never)]
    pub(super) fn destroy_all(self, destroy: Destroy, progress: &dyn Fn()) {
        let (len, slabs) = (self.len(), self.edit_own(|own| own.slabs.take()));
        self.forget_tables();
        let Some(slabs) = slabs else { return };
        match destroy {
            None => (0..len).step_by(PROGRESS_INTERVAL).for_each(|_| progress()),
            Some(destroy) => {
                with_progress(slabs.slots().map(|slot| slot.address), destroy, progress)
            }
        }
        // SAFETY: the dict has forgotten them.
        unsafe { slabs.release() };
    }

    fn forget_tables(self) {
        // Once for each table.
        self.promote_target();
        self.promote_target();
        self.update(|d| d.set_used(Side::Main, 0));
    }

    /// Destroys every entry, and keeps the slabs and the newer table for the entries to come.
    /// No entry may be unlinked and not yet freed.
    pub(super) fn clear_entries(self, destroy: Destroy) {
        if self.is_rehashing() {
            self.promote_target();
        }
        let table = self.table(Side::Main);
        (0..table.size() as u64)
            .filter_map(|index| table.group(index))
            .for_each(group::Group::clear);
        self.update(|d| d.set_used(Side::Main, 0));
        let Some(slabs) = self.edit_own(|own| own.slabs.take()) else { return };
        destroy
            .into_iter()
            .for_each(|destroy| slabs.slots().for_each(|slot| destroy(slot.address)));
        // SAFETY: no group names a slot any more. A destructor that added keys has made other slabs.
        unsafe {
            if self.own().slabs.is_some() {
                return slabs.release();
            }
            slabs.clear();
        }
        self.edit_own(|own| own.slabs = Some(slabs));
    }

    /// The bytes in the index and in all the room for entries.
    pub fn memory(self) -> usize {
        let size_of = |entry: Option<_>| {
            // SAFETY: the slabs pass only this dict's entries.
            entry.map_or(group::SIZE, |entry| unsafe { F::size_of(self, entry) })
        };
        let groups = if self.table(Side::Main).size() > 1 { self.buckets() } else { 0 };
        groups * group::SIZE + self.own().slabs.map_or(0, |slabs| slabs.bytes(size_of))
    }
}

fn with_progress(
    entries: impl Iterator<Item = *mut u8>,
    work: impl Fn(*mut u8),
    progress: &dyn Fn(),
) {
    for (count, entry) in entries.enumerate() {
        if count % PROGRESS_INTERVAL == 0 {
            progress();
        }
        work(entry);
    }
}
