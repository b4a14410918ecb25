//! Creating an ordinary dict, and what it does with its type's callbacks.

use core::ptr::NonNull;

use super::entry::Entry;
use crate::dict::abi::{Callbacks, EntryKind, Key, dict};
use crate::dict::engine::Dict;
use crate::runtime::alloc;

/// dict.c's layout, in which a bucket is a pointer to a chain of entries.
#[derive(Clone, Copy)]
pub struct Chains;

/// A live ordinary dict.
pub type Chained = Dict<Chains>;

impl Chained {
    /// Creates an empty dict on the heap, with zeroed metadata after it.
    ///
    /// # Safety
    /// `fields` is zero but for its `privdata` and its type, which is fit for [`Self::new`]. As in
    /// dict.c, a generation without metadata takes a null type for a dict that stays empty.
    pub unsafe fn create(mut fields: dict, has_type: bool) -> *mut dict {
        fields.make_empty();
        // SAFETY: `fields` is now an empty dict, and the handle is not used after it moves.
        let draft = unsafe { Self::new(&raw mut fields) };
        let mut metadata_size = 0;
        if has_type {
            draft.callbacks().check();
            metadata_size = draft.callbacks().metadata_size();
        }
        alloc::mark_in_use();
        let d = alloc::allocate(size_of::<dict>().saturating_add(metadata_size)).cast::<dict>();
        // SAFETY: the block is fresh, and has room for the struct and then the metadata.
        unsafe {
            d.write(fields);
            d.add(1).cast::<u8>().write_bytes(0, metadata_size);
        }
        d.as_ptr()
    }

    /// The callbacks of the dict's type.
    pub fn callbacks(self) -> Callbacks {
        // SAFETY: a dict is not null, and `new`'s contract includes that of the callbacks.
        unsafe { Callbacks::new(NonNull::new_unchecked(self.as_ptr())) }
    }

    /// Whether entries have values: the dict is not a set.
    pub fn has_values(self) -> bool {
        matches!(self.callbacks().entry_kind(), EntryKind::Full | EntryKind::Embedded(_))
    }

    /// Hashes a key that a caller passed.
    pub fn hash(self, key: Key) -> u64 {
        self.callbacks().hash(key)
    }

    /// Frees the dict's own block.
    ///
    /// # Safety
    /// The dict is not used again.
    pub unsafe fn free(self) {
        // SAFETY: dicts come from the allocator, and the caller gives this one up.
        unsafe { crate::runtime::alloc::release(self.as_ptr()) };
    }

    /// Frees an entry, and leaves its key and value to the caller.
    ///
    /// # Safety
    /// The entry came out of this dict, is in no chain, and is not used again.
    pub unsafe fn discard(self, entry: Entry) {
        // SAFETY: this function's own contract is that of the call.
        unsafe { entry.free() }
    }

    /// Destroys an entry's key, then its value, and frees it.
    ///
    /// # Safety
    /// The entry came out of this dict, is in no chain, and is not used again.
    #[inline(always)]
    pub unsafe fn destroy(self, entry: Entry) {
        // SAFETY: an unlinked entry is the only holder of its key and value.
        unsafe {
            if self.callbacks().destroys_keys() {
                self.callbacks().drop_key(entry.key());
            }
            if self.callbacks().destroys_values() && self.has_values() {
                self.callbacks().drop_value(entry.value());
            }
            entry.free();
        }
    }
}
