//! Moving one bucket of the index to the target table.
//!
//! A bucket is copied whole before its source is emptied. Copying may need an overflow group, or call the
//! user's hash, and either may fail or leave by `longjmp`. So the target records which bucket is being
//! copied, and whatever next changes the dict takes a partial copy out again.

use super::group::{Group, LANES, Lane};
use super::handle::{Format, Grouped};
use crate::dict::abi::Side;
use crate::dict::engine::Fields;
use crate::runtime::alloc::{NoMemory, OnFailure};

impl<F: Format> Grouped<F> {
    /// Moves the entries of the main table's bucket at `index`. A failure moves none.
    ///
    /// # Safety
    /// The dict is rehashing.
    #[inline(never)]
    pub(super) unsafe fn move_bucket(self, index: usize) -> Result<(), NoMemory> {
        F::end_runs(self);
        self.undo_partial_copy();
        let source = self.table(Side::Main).group(index as u64).expect("a rehash is from a table");
        self.set_copying(Some(index));
        let moved = self.copy_bucket(index, source).inspect_err(|_| self.undo_partial_copy())?;
        self.set_copying(None);
        // SAFETY: only the counts change, and they are right once the source is cleared below.
        unsafe {
            self.update(|d| {
                d.set_used(Side::Main, d.used(Side::Main) - moved);
                d.set_used(Side::Target, d.used(Side::Target) + moved);
            })
        };
        if source.overflow().is_some() {
            self.cut_chain_after(source);
        }
        source.clear();
        Ok(())
    }

    #[inline(always)]
    fn set_copying(self, index: Option<usize>) {
        if let Some(mut trailer) = self.table(Side::Target).trailer() {
            // SAFETY: `allocate` gave the dict's table its trailer, and the reference ends here.
            unsafe { trailer.as_mut() }.copying = index.map_or(0, |index| index as u32 + 1);
        }
    }

    /// Takes out of the target whatever a copy that did not finish has left there.
    #[inline(always)]
    pub(super) fn undo_partial_copy(self) {
        // SAFETY: `allocate` gave the dict's table its trailer, and the reference ends here.
        let copying = self
            .table(Side::Target)
            .trailer()
            .map_or(0, |trailer| unsafe { trailer.as_ref() }.copying);
        if let Some(index) = copying.checked_sub(1) {
            self.uncopy_bucket(index as usize);
        }
    }

    /// The hash and the target's first group for an entry of the main table's bucket at `index`.
    ///
    /// # Safety
    /// The dict is rehashing, and the group and lane have an entry of that bucket.
    #[inline(always)]
    unsafe fn destination(
        self,
        index: usize,
        group: Group,
        lane: Lane,
        is_growing: bool,
    ) -> (u64, Group) {
        // SAFETY: the caller vouches for the entry, and for a target table.
        unsafe {
            // A smaller table needs fewer bits of the hash, and the index already has them.
            let hash = if is_growing {
                F::low_hash_of(self, self.slot_in(group, lane).address)
            } else {
                index as u64
            };
            (hash, self.table(Side::Target).group(hash).unwrap_unchecked())
        }
    }

    /// Copies a bucket's ids to the target, and returns how many, or fails part of the way.
    #[inline(always)]
    fn copy_bucket(self, index: usize, source: Group) -> Result<usize, NoMemory> {
        let (size, target_size) = (self.table(Side::Main).size(), self.table(Side::Target).size());
        // In a doubling, the two groups that these go to start empty. Counting what they get saves
        // reading their control bytes straight after writing one, which stalls.
        let (mut filled, mut moved) =
            (if target_size == size * 2 { [0; 2] } else { [LANES; 2] }, 0);
        for group in self.chain(source) {
            for lane in group.occupied() {
                // SAFETY: `occupied` gave the lane, and a bucket is copied or uncopied only during a rehash.
                let (hash, first) =
                    unsafe { self.destination(index, group, lane, target_size > size) };
                let filled = &mut filled[usize::from(hash as usize & size != 0)];
                let (to, to_lane) = match Lane::new(*filled).or_else(|| first.first_vacant()) {
                    Some(vacant) => (first, vacant),
                    None => self.vacancy(first, OnFailure::Report)?,
                };
                to.set(to_lane, group.control(lane), group.id(lane));
                (*filled, moved) = (*filled + 1, moved + 1);
            }
        }
        Ok(moved)
    }

    #[cold]
    fn uncopy_bucket(self, index: usize) {
        let source = self.table(Side::Main).group(index as u64).expect("a rehash is from a table");
        let is_growing = self.table(Side::Target).size() > self.table(Side::Main).size();
        for (group, lane) in
            self.chain(source).flat_map(|group| group.occupied().map(move |lane| (group, lane)))
        {
            // SAFETY: `occupied` gave the lane, and a bucket is copied or uncopied only during a rehash.
            let (_, first) = unsafe { self.destination(index, group, lane, is_growing) };
            for copy in self.chain(first) {
                copy.occupied()
                    .filter(|&at| copy.id(at) == group.id(lane))
                    .for_each(|at| copy.vacate(at));
            }
            self.trim_chain(first);
        }
        self.set_copying(None);
    }
}
