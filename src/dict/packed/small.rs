//! A dict of a few keys: a list of entries, each its own block, and no index to pay for.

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

use core::iter;

use super::Packed;
use super::index::Table;
use super::keys::{KeyKind, Probe};
use super::slot::{NO_PLACE, Slot};
use crate::runtime::alloc;

/// The most entries in a list.
pub const CAPACITY: usize = 16;

impl Packed {
    /// The entries of the list, if the main table is one. Each one's successor is read before it
    /// is yielded, so the entry in hand may be changed or freed.
    #[inline(always)]
    pub(super) fn listed(self) -> impl Iterator<Item = Slot> {
        let main = self.table(Side::Main);
        // SAFETY: a table of size 1 is the pointer to the first entry.
        let first = (main.size() == 1).then(|| unsafe { Slot::new(main.slots().cast()) });
        iter::successors(first, |slot| slot.next())
    }

    fn set_first(self, first: Option<Slot>) {
        // SAFETY: a table of size 1 is the pointer to the first entry.
        let list = first.map_or(Table::NONE, |slot| unsafe { Table::new(slot.as_ptr().cast(), 1) });
        self.set_table(Side::Main, list);
    }

    #[inline(never)]
    pub(super) fn find_listed(self, probe: Probe) -> Option<Slot> {
        match probe.kind.keys() {
            KeyKind::Integer => self.listed().find(|slot| slot.entry().key() == probe.key),
            // SAFETY: both keys are C strings.
            KeyKind::String => self.listed().find(
                |slot| unsafe { libc::strcmp(slot.entry().key().cast(), probe.key.cast()) } == 0,
            ),
            _ => self.listed().find(|slot| probe.matches(slot.probe(probe.kind))),
        }
    }

    /// Adds a key that is absent, to a list with room.
    pub(super) fn add_listed(self, probe: Probe, value: Value) -> Slot {
        // SAFETY: the fresh block has room for the entry and its key.
        let slot = unsafe {
            let slot = Slot::new(alloc::allocate(probe.inline_size()).as_ptr().cast());
            slot.fill(probe, value, None);
            slot
        };
        slot.set_next(self.listed().next());
        self.set_first(Some(slot));
        self.count_in(Side::Main);
        slot
    }

    #[inline(never)]
    pub(super) fn unlink_listed(self, probe: Probe) -> Option<Slot> {
        let slot = self.find_listed(probe)?;
        match self.listed().find(|previous| previous.next() == Some(slot)) {
            Some(previous) => previous.set_next(slot.next()),
            None => self.set_first(slot.next()),
        }
        self.count_out(Side::Main);
        slot.mark_unlinked(NO_PLACE);
        Some(slot)
    }
}
