//! Removing every entry, for any format of entry.
//!
//! No key is read, since a program may free what its keys point to before it empties the dict. So the
//! index is dropped whole, and the entries are then taken from the slabs one at a time. The dict is
//! whole at each call of a destructor, which may find, add and delete. Whatever it adds is destroyed too.

use super::group::Group;
use super::index::{Format, Grouped, Table};
use super::layout::LOAD;
use super::lookup::SameEntry;
use super::slabs::START;
use crate::dict::abi::Side;
use crate::dict::engine::{MIN_SIZE, PROGRESS_INTERVAL};
use crate::runtime::fatal::misuse;

/// What is run on each entry that leaves a dict.
pub type Destroy<'a> = Option<&'a dyn Fn(*mut u8)>;

/// Clearing keeps a table that has at most this many times the room that its entries needed.
const MOST_SPARE_ROOM: usize = 4;

impl<F: Format> Grouped<F> {
    /// Whether an entry has been unlinked and not yet freed, and so still needs its slab. An entry is
    /// in that state during its destructor too, and for good if the destructor never returns.
    pub(super) fn has_unlinked(self) -> bool {
        self.own().slabs.is_some_and(|slabs| slabs.hidden() > 0)
    }

    /// Frees the tables, and leaves the entries in a dict with no index. The overflow groups stay
    /// until the slabs are cleared or released.
    fn drop_index(self) {
        // Once for each table.
        self.promote_target();
        self.promote_target();
        if !self.is_empty() {
            self.start_unindexed();
        }
    }

    /// Destroys every entry of a dict that has no index. The slabs stay, for the caller to deal with.
    fn destroy_entries(self, destroy: Destroy, progress: &dyn Fn()) {
        F::end_runs(self);
        if destroy.is_none() && !self.has_unlinked() {
            let len = self.len();
            self.update(|d| d.set_used(Side::Main, 0));
            // SAFETY: the dict counts no entry, and has no index to name a slot.
            self.own().slabs.into_iter().for_each(|slabs| unsafe { slabs.free_all() });
            return (0..len).step_by(PROGRESS_INTERVAL).for_each(|_| progress());
        }
        let (mut position, mut destroyed) = (START, 0);
        while !self.is_empty() {
            let Some(slot) = self.entry_below(&mut position) else {
                // A destructor has added entries behind the walk.
                position = START;
                continue;
            };
            // SAFETY: a walk gives a visible entry. Once it is unlinked, nothing else can free it.
            unsafe {
                let size = F::size_of(self, slot.address);
                if self.table(Side::Main).size() < MIN_SIZE {
                    self.hide_entry(Side::Main, slot);
                } else if self
                    .unlink_entry(SameEntry(slot.address), F::hash_of(self, slot.address))
                    .is_none()
                {
                    misuse(
                        "a key was changed while it was in the dict; delete a key before you change it",
                    );
                }
                destroy.into_iter().for_each(|destroy| destroy(slot.address));
                self.slabs_in_use().free_entry(slot.id, size, None);
            }
            if destroyed % PROGRESS_INTERVAL == 0 {
                progress();
            }
            destroyed += 1;
        }
    }

    /// Frees the tables and the slabs of a dict that has no entries, linked or not.
    pub fn release_memory(self) {
        self.drop_index();
        // SAFETY: the dict has just forgotten the slabs.
        self.edit_own(|own| own.slabs.take())
            .into_iter()
            .for_each(|slabs| unsafe { slabs.release() });
    }

    /// Destroys every entry, and frees all the memory that no unlinked entry needs.
    #[inline(never)]
    pub fn empty_and_free(self, destroy: Destroy, progress: &dyn Fn()) {
        self.drop_index();
        self.destroy_entries(destroy, progress);
        if self.has_unlinked() { self.trim_slabs(0) } else { self.release_memory() }
    }

    /// Destroys every entry, and frees all but the dict's own block.
    #[inline(never)]
    pub fn destroy_all(self, destroy: Destroy) {
        self.drop_index();
        match destroy {
            Some(_) => self.destroy_entries(destroy, &|| ()),
            None => self.update(|d| d.set_used(Side::Main, 0)),
        }
        self.release_memory();
    }

    /// Destroys every entry. The dict keeps the memory that those entries were using, for the next
    /// ones, and frees whatever was left from a larger past.
    pub fn clear(self, destroy: Destroy) {
        let (kept, is_blank) = (self.table(self.newest()), self.is_empty());
        let wanted = self
            .len()
            .saturating_mul(MOST_SPARE_ROOM)
            .max(self.own().format.reserved().saturating_mul(2));
        let keeps_table = kept.size() >= MIN_SIZE && (kept.size() - 1) * LOAD < wanted;
        if keeps_table {
            self.set_table(self.newest(), Table::NONE);
        }
        self.drop_index();
        self.destroy_entries(destroy, &|| ());
        self.drop_index();
        if self.has_unlinked() {
            self.trim_slabs(0);
        } else if let Some(slabs) = self.own().slabs {
            // SAFETY: no entry is left, and there is no index to name an overflow group.
            let slabs = unsafe { slabs.keep_those_used() };
            self.edit_own(|own| own.slabs = Some(slabs));
        }
        if keeps_table {
            (0..kept.size() as u64)
                .take_while(|_| !is_blank)
                .filter_map(|index| kept.group(index))
                .for_each(Group::clear);
            self.set_table(Side::Main, kept);
        }
        self.make_reserved_room();
    }
}
