//! The handle to a packed or typed dict, the dict's own block, and what a format of entry supplies.

use core::marker::PhantomData;
use core::mem::MaybeUninit;
use core::ptr::NonNull;

use super::group::{self, Group};
use super::hashing::{FlagsAndSecret, Secret};
use super::slabs::{self, Shape, Slabs};
use super::table::Table;
use crate::dict::abi::Side;
use crate::dict::engine::{Dict, Fields};
use crate::runtime::alloc::{self, NoMemory, OnFailure};
use crate::runtime::checkers;
use crate::runtime::heap::Heap;

/// The flag that says that a memory checker is watching the dict, which rules out every fast path.
const WATCHED: u8 = 0x80;

/// What a kind of dict keeps in its entries. A value of the type is one dict's own settings.
pub trait Format: Copy {
    /// The handle to an entry.
    type Entry: Copy;

    /// What the dict's block starts with.
    type Fields: Fields;

    /// Whether C passes such a dict as a `dict *`, and so has to be able to tell it from an ordinary one.
    const IS_MARKED: bool;

    /// # Safety
    /// `address` stays a live entry while the handle is in use.
    unsafe fn entry(address: *mut u8) -> Self::Entry;

    /// The size that an entry's slot was asked for with.
    ///
    /// # Safety
    /// The entry is one of the dict's.
    unsafe fn size_of(d: Grouped<Self>, entry: *mut u8) -> usize;

    /// The hash of an entry's key.
    ///
    /// # Safety
    /// The entry is one of the dict's.
    unsafe fn hash_of(d: Grouped<Self>, entry: *mut u8) -> u64;

    /// At least the low 32 bits of the hash of an entry's key, which is all that choosing a bucket needs.
    ///
    /// # Safety
    /// The entry is in the index.
    unsafe fn low_hash_of(d: Grouped<Self>, entry: *mut u8) -> u64;

    /// How far into an entry a lookup is likely to read.
    fn last_key_byte(self) -> usize;

    /// Where the dict's memory comes from, its own block included.
    fn heap(_: Grouped<Self>) -> Heap {
        Heap::PROCESS
    }

    /// The bytes that the format keeps at the end of the dict's own block.
    fn extra_bytes(self) -> usize {
        0
    }

    /// The index never shrinks below room for this many entries.
    fn reserved(_: Grouped<Self>) -> usize {
        0
    }

    /// Called before an entry leaves the dict or the directory moves. Either makes a [`Run`](super::Run) that
    /// an iterator holds out of date, and the format has to let its iterators know.
    fn end_runs(_: Grouped<Self>) {}
}

/// What a dict keeps besides its tables and its slabs.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct Own<F> {
    pub flags_and_secret: FlagsAndSecret,
    pub format: F,
}

/// A dict's own block. The format's extra bytes follow it.
#[repr(C)]
struct Block<F: Format> {
    fields: F::Fields,
    own: Own<F>,
    slabs: slabs::Header,
    /// The main table, until the dict outgrows one group.
    first_group: MaybeUninit<[u32; group::SIZE / 4]>,
}

/// Buckets that are groups.
#[derive(Clone, Copy)]
pub struct Groups<F>(PhantomData<F>);

/// A live packed or typed dict.
pub type Grouped<F> = Dict<Groups<F>>;

impl<F: Format> Grouped<F> {
    /// Creates an empty dict, from `fields` that count no entries.
    ///
    /// # Safety
    /// `write_extra` fills in the format's extra bytes, so that [`Format::heap`] then gives this `heap`'s allocator.
    /// The shape suits the format's entries.
    #[inline(always)]
    pub unsafe fn create_with(
        (fields, own, shape): (F::Fields, Own<F>, Shape),
        heap: Heap,
        on_failure: OnFailure,
        write_extra: impl FnOnce(*mut u8),
    ) -> Result<Self, NoMemory> {
        if heap.own().is_none() {
            alloc::mark_in_use();
        }
        let size = size_of::<Block<F>>() + own.format.extra_bytes();
        let block = heap.allocate(size, on_failure)?.cast::<Block<F>>().as_ptr();
        // SAFETY: the block is fresh and has room for all this, and is then an empty dict.
        unsafe {
            (&raw mut (*block).fields).write(fields);
            (&raw mut (*block).own).write(own);
            let d = Self::new(block.cast());
            write_extra(d.extra());
            d.slabs().start(shape);
            d.set_table(Side::Main, Table::NONE);
            d.set_table(Side::Target, Table::NONE);
            d.update(|fields| fields.set_rehash_index(-1));
            Ok(d)
        }
    }

    /// The flags and the secret for a new dict. `flags` has its [`path`](super::path) in the low four bits, and
    /// whatever its format wants in the next three. Under a memory checker no dict gets a fast path.
    #[inline]
    pub fn flags_and_secret_for(seed: u64, uses_siphash: bool, flags: u8) -> FlagsAndSecret {
        let flags = if checkers::are_watching() { flags & 0xf0 | WATCHED } else { flags };
        FlagsAndSecret::new(seed, uses_siphash, flags)
    }

    pub fn flags(self) -> u8 {
        self.own().flags_and_secret.flags()
    }

    pub fn secret(self) -> Secret {
        self.own().flags_and_secret.secret()
    }

    /// Whether a memory checker is watching the dict.
    pub fn is_watched(self) -> bool {
        self.flags() & WATCHED != 0
    }

    fn block(self) -> *mut Block<F> {
        self.as_ptr().cast()
    }

    /// Where the format's extra bytes are.
    pub fn extra(self) -> *mut u8 {
        self.block().wrapping_add(1).cast()
    }

    /// The bytes in the dict's own block.
    pub(super) fn block_size(self) -> usize {
        size_of::<Block<F>>() + self.own().format.extra_bytes()
    }

    pub fn own_ptr(self) -> *mut Own<F> {
        // SAFETY: `create_with` made the dict as the start of a `Block`, and by `Dict::new`'s contract it is live.
        unsafe { &raw mut (*self.block()).own }
    }

    /// A copy of the hash and the settings. Inlining reduces the copy to a load of the fields in use.
    pub fn own(self) -> Own<F> {
        // SAFETY: `create_with` made the dict as the start of a `Block`, and by `Dict::new`'s contract it is live.
        unsafe { self.own_ptr().read() }
    }

    /// The memory for entries and overflow groups.
    pub fn slabs(self) -> Slabs {
        // SAFETY: the header is in the dict's block, which does not move, and has only ever used the dict's heap.
        unsafe { Slabs::new(NonNull::new_unchecked(&raw mut (*self.block()).slabs), F::heap(self)) }
    }

    /// Gives the dict the one group in its own block.
    ///
    /// # Safety
    /// The dict has no table.
    #[inline]
    pub unsafe fn start_index(self) {
        // SAFETY: the block has room for a group, which is cleared first and is then a table of size 1.
        unsafe {
            let group = Group::new((&raw mut (*self.block()).first_group).cast());
            group.clear();
            self.set_table(Side::Main, Table::new(group.as_ptr().cast(), 1));
        }
    }

    /// Frees the dict's own block.
    ///
    /// # Safety
    /// The dict is not used again.
    pub unsafe fn free(self) {
        // SAFETY: the block is from the dict's heap, and the caller gives it up.
        unsafe { F::heap(self).release(self.block()) }
    }
}
