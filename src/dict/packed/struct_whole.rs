//! A typed dict's calls that concern all of it: creating, emptying, reserving, copying and walking.

use super::hashing::Secret;
use super::index::{Format, Groups, UNINDEXED};
use super::slabs::Slot;
use super::structs::{Any, Structs, Typed};
use crate::dict::abi::{dict, dictType};
use crate::dict::table::{Layout, Refusal};
use crate::runtime::alloc::{NoMemory, OnFailure};

/// The type of every typed dict, which the shared algorithms ask about resizing. It has no callbacks.
// SAFETY: every member is an optional function, a raw pointer or a number.
static mut TYPE: dictType = unsafe { core::mem::zeroed() };

/// Creating, emptying and copying.
impl Typed {
    /// Creates an empty dict. A `seed` of 0 has it keyed from the system.
    ///
    /// # Safety
    /// The settings describe a struct, and their functions can be called on its keys and entries.
    pub unsafe fn create(format: Structs, seed: u64) -> Self {
        let secret = Secret::new(seed, format.uses_siphash, format.kind());
        Self::create_with(Self::no_fields(), secret, format, OnFailure::Stop)
            .expect("a failure stops")
    }

    fn no_fields() -> dict {
        // SAFETY: every field is a number or a raw pointer.
        dict { r#type: &raw mut TYPE, ..unsafe { core::mem::zeroed() } }
    }

    /// Destroys every entry, and keeps the memory.
    pub fn clear(self) {
        // An entry is unlinked while its destructor is running, or if that never returned.
        // SAFETY: a walk gives the dict's own entries.
        if self.delete_singly_if_unlinked(|entry| unsafe { self.delete_entry(entry) }, &|| ()) {
            return;
        }
        self.count_removal();
        self.clear_entries(self.format().destructor.and(Some(&|entry| self.run_destructor(entry))));
    }

    /// Destroys every entry, and frees all but the dict's own block.
    pub fn tear_down(self) {
        self.destroy_all(
            self.format().destructor.and(Some(&|entry| self.run_destructor(entry))),
            &|| (),
        );
    }

    /// Gives the index room for so many entries, and keeps it from shrinking below that.
    pub fn reserve(self, entries: usize) -> Result<(), NoMemory> {
        // This comes first, so that a shrink which is under way does not go on to its next stage.
        let before = self.edit_own(|own| core::mem::replace(&mut own.format.reserved, entries));
        if entries > UNINDEXED.max(Groups::<Structs>::capacity(self.table(self.newest()).size())) {
            self.finish_rehashing();
            if self.is_rehashing()
                || self.expand(entries, OnFailure::Report) == Err(Refusal::NoMemory)
            {
                self.edit_own(|own| own.format.reserved = before);
                return Err(NoMemory);
            }
        }
        Ok(())
    }

    /// A dict with the same settings and a copy of each entry, on which `adopt` has been run. If that
    /// or an allocation fails, the copies that were adopted are destroyed.
    pub fn duplicate(self, mut adopt: impl FnMut(*mut u8) -> bool) -> Result<Self, NoMemory> {
        let (secret, format) = (self.own().secret, self.format());
        let copy = Self::create_with(Self::no_fields(), secret, format, OnFailure::Report)?;
        let mut copy_entry = |Slot { address, .. }| {
            // SAFETY: the entry is one of this dict's, and its copy has the same size.
            unsafe {
                let key = Any::of_entry(self, address);
                let hash = Structs::hash_of(self, address);
                let (new, _) = copy.add_entry(key, hash, OnFailure::Report)?;
                new.copy_from_nonoverlapping(address, key.body_size(format));
                if adopt(new) {
                    return Ok(());
                }
                copy.unlink_entry(key, hash).into_iter().for_each(|slot| copy.free_entry(slot));
            }
            Err(NoMemory)
        };
        let filled = copy.reserve(self.len()).and_then(|()| {
            self.own()
                .slabs
                .into_iter()
                .flat_map(|slabs| slabs.slots())
                .try_for_each(&mut copy_entry)
        });
        copy.edit_own(|own| own.format.reserved = 0);
        filled.map(|()| copy).inspect_err(|_| {
            copy.tear_down();
            // SAFETY: a copy that failed is given to nobody.
            unsafe { copy.free() }
        })
    }
}

/// Walking.
impl Typed {
    /// Where the count of removals is, which lasts as long as the dict.
    pub fn removals(self) -> *const usize {
        // SAFETY: the fields are live.
        unsafe { &raw const (*self.own_ptr()).format.removals }
    }

    /// Reports up to `most` entries from `cursor` on, and returns the next cursor, or 0 at the end.
    pub fn scan(self, cursor: usize, most: usize, visit: impl FnMut(*mut u8)) -> usize {
        self.scan_entries(cursor, most, visit)
    }
}
