//! The handle to a dict: its fields, its callbacks and its pauses.

use core::marker::PhantomData;
use core::ptr::NonNull;

use super::{Chains, Entry, EntryKind, Generation, HashFunction, Key, Layout, Side, Table};
use crate::host::alloc;
use crate::host::fatal::misuse;

/// A live dict, whose buckets are laid out as `L`.
#[derive(Clone, Copy)]
pub struct Dict<G, L = Chains>(NonNull<G>, PhantomData<L>);

impl<G: Generation> Dict<G> {
    /// Creates an empty dict on the heap, with zeroed metadata after it.
    ///
    /// # Safety
    /// `fields` is zero but for its `privdata` and its type, which is fit for [`Self::new`]. As in
    /// dict.c, a generation without metadata takes a null type for a dict that stays empty.
    pub unsafe fn create(mut fields: G, has_type: bool) -> *mut G {
        Self::initialise(&mut fields);
        // SAFETY: `fields` is now an empty dict, and the handle is not used after it moves.
        let draft = unsafe { Self::new(&raw mut fields) };
        let mut metadata_size = 0;
        if has_type {
            G::stored_hash_function(draft).unwrap_or_else(|| no_hash_function());
            G::check_type(draft);
            metadata_size = G::metadata_size(draft);
        }
        alloc::mark_in_use();
        let d = alloc::allocate(size_of::<G>().saturating_add(metadata_size)).cast::<G>();
        // SAFETY: the block is fresh, and has room for the struct and then the metadata.
        unsafe {
            d.write(fields);
            d.add(1).cast::<u8>().write_bytes(0, metadata_size);
        }
        d.as_ptr()
    }

    /// Makes zeroed fields those of an empty dict.
    pub fn initialise(fields: &mut G) {
        fields.set_table(Side::Main, Table::NONE);
        fields.set_table(Side::Target, Table::NONE);
        fields.set_rehash_index(-1);
    }
}

impl<G: Generation, L: Layout<G>> Dict<G, L> {
    /// # Safety
    /// While the handle is in use: `d` is a dict of this layout that keeps this module's
    /// invariants; no other thread changes it, or reads it during a change; its type's callbacks
    /// can be called; and every key, value, entry and link given to the handle's methods belongs
    /// with this dict.
    #[inline(always)]
    pub unsafe fn new(d: *mut G) -> Self {
        // SAFETY: a dict is not null.
        Self(unsafe { NonNull::new_unchecked(d) }, PhantomData)
    }

    /// The handle that [`Generation`]'s methods take. They read its type, never its buckets.
    #[inline(always)]
    pub(super) fn typed(self) -> Dict<G> {
        Dict(self.0, PhantomData)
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
    pub fn update(mut self, write: impl FnOnce(&mut G)) {
        // SAFETY: the dict is live, and the reference ends before anything else can reach it.
        write(unsafe { self.0.as_mut() });
    }

    /// One of the two tables.
    #[inline(always)]
    pub fn table(self, side: Side) -> Table<G, L> {
        self.fields(|d| d.table(side)).cast()
    }

    /// The entries in one table.
    #[inline(always)]
    pub fn used(self, side: Side) -> usize {
        self.fields(|d| d.used(side))
    }

    #[inline(always)]
    pub fn count_in(self, side: Side) {
        self.update(|d| d.set_used(side, d.used(side) + 1));
    }

    #[inline(always)]
    pub fn count_out(self, side: Side) {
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
    pub fn drained(self) -> usize {
        self.fields(G::rehash_index).max(0) as usize
    }

    /// The table that takes new entries.
    #[inline(always)]
    pub fn newest(self) -> Side {
        if self.is_rehashing() { Side::Target } else { Side::Main }
    }
}

/// Calling the host. `Dict::new`'s contract makes each of these calls sound.
impl<G: Generation> Dict<G> {
    /// Hashes a key that a caller passed.
    #[inline(always)]
    pub fn hash(self, key: Key) -> u64 {
        Self::hash_with(G::hash_function(self), key)
    }

    /// Hashes the key that an entry holds.
    #[inline(always)]
    pub(super) fn hash_stored(self, entry: Entry<G>) -> u64 {
        let key = G::lookup_key(self, entry.key());
        Self::hash_with(G::stored_hash_function(self), key)
    }

    #[inline(always)]
    fn hash_with(hash: HashFunction<G>, key: Key) -> u64 {
        let Some(hash) = hash else { no_hash_function() };
        // SAFETY: the key suits the type's callbacks.
        unsafe { hash(key) }.into()
    }

    /// Whether entries have values: the dict is not a set.
    #[inline(always)]
    pub fn has_values(self) -> bool {
        matches!(G::entry_kind(self), EntryKind::Full | EntryKind::Embedded(_))
    }

    /// Frees an entry, and leaves its key and value to the caller.
    ///
    /// # Safety
    /// The entry came out of this dict, is in no chain, and is not used again.
    pub unsafe fn discard(self, entry: Entry<G>) {
        // SAFETY: the contracts are the same.
        unsafe { entry.free() }
    }

    /// Destroys an entry's key, then its value, and frees it.
    ///
    /// # Safety
    /// The entry came out of this dict, is in no chain, and is not used again.
    #[inline(always)]
    pub unsafe fn destroy(self, entry: Entry<G>) {
        // SAFETY: an unlinked entry is the only holder of its key and value.
        unsafe {
            if let [true, _] = G::destructors(self) {
                G::drop_key(self, entry.key());
            }
            if G::destructors(self)[1] && self.has_values() {
                G::drop_value(self, entry.value());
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
impl<G: Generation, L: Layout<G>> Dict<G, L> {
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

    /// Runs `work`, whose callbacks may re-enter the dict, perhaps with every entry held in place.
    #[inline(always)]
    pub(super) fn paused_if<T>(self, pause: bool, work: impl FnOnce() -> T) -> T {
        if pause {
            self.pause();
        }
        let result = work();
        if pause {
            self.resume();
        }
        result
    }
}
