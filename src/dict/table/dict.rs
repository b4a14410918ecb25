//! The handle to a dict: its fields, its callbacks and its pauses.

use core::ptr::NonNull;

use super::{Entry, Generation, Key, Side, Table, Value};
use crate::host::alloc;
use crate::host::fatal::misuse;

/// A live dict.
#[derive(Clone, Copy)]
pub struct Dict<G>(NonNull<G>);

impl<G: Generation> Dict<G> {
    /// # Safety
    /// While the handle is in use: `d` is a dict that keeps this module's invariants; no other
    /// thread changes it, or reads it during a change; its type's callbacks can be called; and
    /// every key, value, entry and link given to the handle's methods belongs with this dict.
    #[inline(always)]
    pub unsafe fn new(d: *mut G) -> Self {
        // SAFETY: a dict is not null.
        Self(unsafe { NonNull::new_unchecked(d) })
    }

    /// Creates an empty dict on the heap, with zeroed metadata after it.
    ///
    /// # Safety
    /// `fields` is zero but for its `privdata` and its type, which is fit for [`Self::new`]. As in
    /// dict.c, a generation without metadata takes a null type for a dict that stays empty.
    pub unsafe fn create(mut fields: G, has_type: bool) -> *mut G {
        fields.set_table(Side::Main, Table::NONE);
        fields.set_table(Side::Target, Table::NONE);
        fields.set_rehash_index(-1);
        // SAFETY: `fields` is now an empty dict, and the handle is not used after it moves.
        let draft = unsafe { Self::new(&raw mut fields) };
        if has_type && G::callbacks(draft).hash_stored.is_none() {
            no_hash_function();
        }
        let metadata_size = if has_type { G::metadata_size(draft) } else { 0 };
        alloc::mark_in_use();
        let d = alloc::allocate(size_of::<G>().saturating_add(metadata_size)).cast::<G>();
        // SAFETY: the block is fresh, and has room for the struct and then the metadata.
        unsafe {
            d.write(fields);
            d.add(1).cast::<u8>().write_bytes(0, metadata_size);
        }
        d.as_ptr()
    }

    /// The pointer that C knows this dict by.
    #[inline(always)]
    pub fn as_ptr(self) -> *mut G {
        self.0.as_ptr()
    }

    /// Reads fields. `read` must not call the host.
    #[inline(always)]
    pub fn fields<T>(self, read: impl FnOnce(&G) -> T) -> T {
        // SAFETY: the dict is live, and the reference ends before anything else can reach it.
        read(unsafe { self.0.as_ref() })
    }

    /// Writes fields. `write` must not call the host or use a handle.
    #[inline(always)]
    pub(super) fn update(mut self, write: impl FnOnce(&mut G)) {
        // SAFETY: the dict is live, and the reference ends before anything else can reach it.
        write(unsafe { self.0.as_mut() });
    }

    /// One of the two tables.
    #[inline(always)]
    pub fn table(self, side: Side) -> Table<G> {
        self.fields(|d| d.table(side))
    }

    /// The entries in one table.
    #[inline(always)]
    pub fn used(self, side: Side) -> usize {
        self.fields(|d| d.used(side))
    }

    #[inline(always)]
    pub(super) fn count_in(self, side: Side) {
        self.update(|d| d.set_used(side, d.used(side) + 1));
    }

    #[inline(always)]
    pub(super) fn count_out(self, side: Side) {
        self.update(|d| d.set_used(side, d.used(side) - 1));
    }

    /// The entries in both tables.
    #[inline(always)]
    pub fn len(self) -> usize {
        self.used(Side::Main) + self.used(Side::Target)
    }

    /// Whether there are no entries.
    #[inline(always)]
    pub fn is_empty(self) -> bool {
        self.len() == 0
    }

    /// The buckets in both tables.
    pub fn buckets(self) -> usize {
        self.table(Side::Main).size() + self.table(Side::Target).size()
    }

    /// Whether entries are being moved to the target table.
    #[inline(always)]
    pub fn is_rehashing(self) -> bool {
        self.fields(G::rehash_index) != -1
    }

    /// How many of the main table's buckets rehashing has been through.
    #[inline(always)]
    pub(super) fn drained(self) -> usize {
        self.fields(G::rehash_index).max(0) as usize
    }

    /// The table that takes new entries.
    #[inline(always)]
    pub(super) fn newest(self) -> Side {
        if self.is_rehashing() { Side::Target } else { Side::Main }
    }
}

/// Calling the host. `Dict::new`'s contract makes each of these calls sound.
impl<G: Generation> Dict<G> {
    /// Hashes a key that a caller passed.
    #[inline(always)]
    pub fn hash(self, key: Key) -> u64 {
        Self::hash_with(G::callbacks(self).hash, key)
    }

    /// Hashes the key that an entry holds.
    #[inline(always)]
    pub(super) fn hash_stored(self, entry: Entry<G>) -> u64 {
        Self::hash_with(G::callbacks(self).hash_stored, entry.key())
    }

    #[inline(always)]
    fn hash_with(hash: Option<unsafe extern "C" fn(Key) -> G::Hash>, key: Key) -> u64 {
        let Some(hash) = hash else { no_hash_function() };
        // SAFETY: the key suits the type's callbacks.
        unsafe { hash(key) }.into()
    }

    /// The key to store for a caller's key.
    #[inline(always)]
    pub fn dup_key(self, key: Key) -> Key {
        // SAFETY: the key suits the type's callbacks.
        G::callbacks(self).dup_key.map_or(key, |dup| unsafe { dup(G::context(self), key) })
    }

    /// The value to store for a caller's value.
    #[inline(always)]
    pub fn dup_value(self, value: Value) -> Value {
        // SAFETY: the value suits the type's callbacks.
        G::callbacks(self).dup_value.map_or(value, |dup| unsafe { dup(G::context(self), value) })
    }

    /// Runs the value destructor.
    ///
    /// # Safety
    /// The dict owns `value`, and no entry in it holds that value any more.
    #[inline(always)]
    pub(super) unsafe fn drop_value(self, value: Value) {
        if let Some(destroy) = G::callbacks(self).drop_value {
            // SAFETY: the value is the dict's to destroy.
            unsafe { destroy(G::context(self), value) }
        }
    }

    /// Destroys an entry's key, then its value, and frees it.
    ///
    /// # Safety
    /// The entry came out of this dict, is in no chain, and is not used again.
    #[inline(always)]
    pub unsafe fn destroy(self, entry: Entry<G>) {
        // SAFETY: an unlinked entry is the only holder of its key and value.
        unsafe {
            if let Some(destroy) = G::callbacks(self).drop_key {
                destroy(G::context(self), entry.key().cast_mut());
            }
            if entry.has_value() && G::callbacks(self).drop_value.is_some() {
                self.drop_value(entry.value());
            }
            entry.free();
        }
    }
}

#[cold]
fn no_hash_function() -> ! {
    misuse(
        "dictCreate: the dictType has no hashFunction; \
         set one, or use a ready-made type such as dictTypeHeapStringCopyKey",
    )
}

/// Pausing.
impl<G: Generation> Dict<G> {
    /// Whether ordinary calls must leave entries where they are.
    #[inline(always)]
    pub(super) fn is_paused(self) -> bool {
        self.fields(G::pauses) > 0
    }

    /// Pauses rehashing until a matching [`resume`](Self::resume).
    #[inline(always)]
    pub(super) fn pause(self) {
        let pauses = self.fields(G::pauses).max(0);
        if pauses == G::RULES.stepping.max_pauses {
            misuse("dictNext or dictScan: too many pauses at once; release each safe iterator");
        }
        self.update(|d| d.set_pauses(pauses + 1));
    }

    /// Ends a pause. Emptying a dict forgets its pauses, so there may be none to end.
    #[inline(always)]
    pub(super) fn resume(self) {
        self.update(|d| d.set_pauses(d.pauses().max(1) - 1));
    }

    /// Runs `work`, whose callbacks may re-enter the dict, with every entry held in place.
    #[inline(always)]
    pub fn paused<T>(self, work: impl FnOnce() -> T) -> T {
        self.pause();
        let result = work();
        self.resume();
        result
    }
}
