//! Iterating over a packed dict and scanning it.
//!
//! An iterator walks the slabs, in which entries never move, so it needs no pause. Its `table` is
//! 0 while it is in a small dict's list, and then 1, with a position of the slabs in `index`.

#[allow(unused_imports)]
use {
    crate::dict::{
        abi::*,
        generations::Resizing,
        table::{
            self,
            prefetch::{Pointees, SPAN},
            *,
        },
    },
    core::ffi::c_int,
};

use core::ffi::c_long;

use super::slot::Slot;
use super::{Packed, small};

impl Packed {
    /// The next entry of an iterator over this dict.
    #[inline(always)]
    pub fn next(self, iterator: &mut dictIterator) -> Option<Entry> {
        if iterator.table == 0 {
            return self.next_listed(iterator);
        }
        let found = self.slabs().and_then(|slabs| slabs.next_from(iterator.index as u32));
        let entry = found.map(|(slot, position)| {
            iterator.index = position as c_long;
            slot.entry()
        });
        iterator.entry = Entry::into_raw(entry);
        entry
    }

    /// Starts the iterator, or moves it along a list. If the dict has become indexed meanwhile,
    /// the list's entries are its first slabs, in the same order.
    #[inline(never)]
    fn next_listed(self, iterator: &mut dictIterator) -> Option<Entry> {
        let starting = !iterator.has_started();
        // SAFETY: only the entry last returned may have been deleted, so its successor is live.
        let mut due = (!iterator.nextEntry.is_null())
            .then(|| unsafe { Slot::new(iterator.nextEntry.cast()) });
        if starting {
            (iterator.index, iterator.fingerprint, due) =
                (0, self.len() as u64, self.listed().next());
        }
        let Some(slabs) = self.slabs() else {
            iterator.entry = Entry::into_raw(due.map(Slot::entry));
            iterator.nextEntry = Entry::into_raw(due.and_then(Slot::next).map(Slot::entry));
            return due.map(Slot::entry);
        };
        if !starting {
            iterator.index = slabs.position_of_adopted(due?, small::CAPACITY)? as c_long;
        }
        iterator.table = 1;
        self.next(iterator)
    }

    /// Ends an iterator that has started, and rewinds it.
    pub fn reset(self, iterator: &mut dictIterator) {
        if iterator.safe == 0 && iterator.fingerprint != self.len() as u64 {
            dictIterator::dict_changed();
        }
        *iterator = dictIterator::new(self.as_ptr(), iterator.safe != 0);
    }

    /// Reports the entries at `cursor`, and returns the next cursor. `on_entry` may add and delete
    /// any keys, so each entry is looked for afresh.
    #[inline(never)]
    pub fn scan(self, cursor: usize, on_entry: &dyn Fn(Entry)) -> usize {
        self.scan_buckets(cursor, |side, cursor| {
            if self.table(side).size() == 1 {
                self.scan_list(on_entry)
            } else {
                self.scan_bucket(side, cursor, on_entry)
            }
        })
    }

    fn scan_bucket(self, side: Side, cursor: usize, on_entry: &dyn Fn(Entry)) {
        let group_at = |depth| {
            let slabs = self.slabs()?;
            Some((slabs, self.table(side).try_group(cursor as u64)?.chain(slabs).nth(depth)?))
        };
        for depth in 0.. {
            let Some((_, group)) = group_at(depth) else { return };
            for index in group.occupied() {
                if let Some((slabs, group)) =
                    group_at(depth).filter(|(_, group)| group.tag(index).is_some())
                {
                    on_entry(slabs.slot(group.place(index)).entry());
                }
            }
        }
    }

    fn scan_list(self, on_entry: &dyn Fn(Entry)) {
        let mut listed = self.listed();
        let slots: [_; small::CAPACITY] = core::array::from_fn(|_| listed.next());
        let is_present = |&slot: &Slot| match self.slabs() {
            Some(slabs) => {
                slabs.position_of_adopted(slot, small::CAPACITY).is_some() && slot.is_indexed()
            }
            None => self.listed().any(|listed| listed == slot),
        };
        slots.into_iter().flatten().filter(is_present).for_each(|slot| on_entry(slot.entry()));
    }
}
