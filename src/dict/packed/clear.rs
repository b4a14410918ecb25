//! Emptying and releasing a packed dict. It is empty before the first destructor runs.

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

use super::Packed;
use crate::runtime::alloc;

impl Packed {
    /// Makes the dict as it was created, then destroys the values and frees the memory that it had.
    #[inline(never)]
    pub(super) fn destroy_all(self) {
        let (own, listed) = (self.own(), self.listed());
        self.set_slabs(None);
        // Once for each table.
        self.promote_target();
        self.promote_target();
        self.update(|d| d.set_used(Side::Main, 0));
        // SAFETY: the dict has forgotten these entries, and each is read before it is freed.
        unsafe {
            for slot in listed {
                self.drop_value(slot.entry().value());
                alloc::release(slot.as_ptr());
            }
            let Some(slabs) = own.slabs else { return };
            let must_visit = own.destructor.is_some() || slabs.has_outside_keys();
            let mut position = 0;
            while must_visit && let Some((slot, next)) = slabs.next_from(position) {
                self.drop_value(slot.entry().value());
                if slot.has_outside_key(own.kind) {
                    slot.free_outside_key(own.kind);
                }
                position = next;
            }
            slabs.release();
        }
    }

    /// Destroys every entry, leaving the dict as it was created. There is no progress to report.
    pub fn empty(self, _progress: impl Fn()) {
        // An unlinked entry needs its slab, so then the others go one at a time.
        let mut position = 0;
        while let Some(slabs) = self.slabs().filter(|slabs| slabs.unlinked() > 0) {
            let Some((slot, next)) = slabs.next_from(position) else {
                return self.update(dict::clear_pauses);
            };
            self.delete(slot.entry().key());
            position = next;
        }
        self.destroy_all();
        self.update(dict::clear_pauses);
    }

    /// Destroys every entry and frees the dict.
    ///
    /// # Safety
    /// The dict is not used again.
    pub unsafe fn release(self) {
        self.destroy_all();
        // SAFETY: dicts come from the allocator, and the caller gives this one up.
        unsafe { alloc::release(self.as_ptr()) };
    }
}
