//! Letting a host's defragmenter move entries that it cannot see into.

use core::ffi::c_void;

use super::bucket::Link;
use super::entry::Entry;
use super::handle::Chained;
use crate::dict::abi::{Event, Key, Value};

/// Moves a block and returns its new address, or leaves it and returns null.
pub type Relocate = unsafe extern "C" fn(*mut c_void) -> *mut c_void;

/// What a host offers to move blocks with.
pub trait Defragmenter {
    /// The defragmenter's functions for entries, keys and values.
    fn functions(&self) -> [Option<Relocate>; 3];

    /// Called before an entry that holds its own key is offered for moving.
    fn before_embedded(&self, _: Entry) {}

    /// Called after an entry that holds its own key was offered, with its new address if it moved.
    fn after_embedded(&self, _: Option<Entry>) {}
}

impl Chained {
    /// Offers each key, value and entry of a chain to the host's defragmenter.
    ///
    /// # Safety
    /// The functions keep [`Relocate`]'s promise, and no handle to these entries is used again.
    pub unsafe fn defragment(self, mut link: Link, host: &impl Defragmenter) {
        let [entries, keys, values] = host.functions();
        // SAFETY: each function is given only the kind of block that the caller supplied it for.
        let offer = |relocate: Option<Relocate>, block| unsafe {
            relocate.map(|relocate| relocate(block)).filter(|moved| !moved.is_null())
        };
        while let Some(old) = link.get() {
            let key = offer(keys, old.key().as_ptr()).filter(|_| !old.is_embedded());
            let value = if self.has_values() { offer(values, old.value().as_ptr()) } else { None };
            if old.is_embedded() {
                host.before_embedded(old);
            }
            // SAFETY: `entries` copies the block, and only the tag of `old` is used after a move.
            let moved = unsafe { old.relocate(|block| offer(entries, block).unwrap_or_default()) };
            if old.is_embedded() {
                host.after_embedded(moved);
            }
            let entry = moved.unwrap_or(old);
            // SAFETY: a copy of a key or of a value suits the dict as the original did.
            let (key, value) =
                unsafe { (key.map(|key| Key::new(key)), value.map(|value| Value::new(value))) };
            let entry = key.map_or(entry, |key| entry.with_key(key));
            if let Some(value) = value {
                entry.set_value(value);
            }
            if entry != old {
                link.set(Some(entry));
            }
            if moved.is_some() {
                self.callbacks().notify(Event::EntryMoved(entry.as_ptr()));
            }
            let Some(next) = link.get().and_then(Entry::link) else { return };
            link = next;
        }
    }
}
