//! Letting a host's defragmenter move entries that it cannot see into.

use core::ffi::c_void;

use super::{Dict, Generation, Link};

/// Moves a block and returns its new address, or leaves it and returns null.
pub type Relocate = unsafe extern "C" fn(*mut c_void) -> *mut c_void;

impl<G: Generation> Dict<G> {
    /// Offers each key, value and entry of a chain to the host's defragmenter.
    ///
    /// # Safety
    /// The functions keep [`Relocate`]'s promise, and no handle to these entries is used again.
    pub unsafe fn defragment(
        self,
        mut link: Link<G>,
        [entries, keys, values]: [Option<Relocate>; 3],
    ) {
        // SAFETY: each function is given only the kind of block that the caller supplied it for.
        let offer = |relocate: Option<Relocate>, block| unsafe {
            relocate.map(|relocate| relocate(block)).filter(|moved| !moved.is_null())
        };
        while let Some(old) = link.get() {
            let key = offer(keys, old.key().cast_mut());
            let value = if old.has_value() { offer(values, old.value()) } else { None };
            // SAFETY: `entries` copies the block, and `old` is not used after a move.
            let moved = unsafe { old.relocate(|block| offer(entries, block).unwrap_or_default()) };
            let entry = moved.unwrap_or(old);
            let entry = key.map_or(entry, |key| entry.with_key(key));
            if let Some(value) = value {
                entry.set_value(value);
            }
            if entry.as_ptr() != old.as_ptr() {
                link.set(Some(entry));
            }
            if moved.is_some() {
                G::entry_moved(self, entry);
            }
            let Some(next) = entry.link() else { return };
            link = next;
        }
    }
}
