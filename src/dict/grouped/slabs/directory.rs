//! The directory: one block with the address and the kind of every other, by number.
//!
//! The directory holds each block's exact address, so a leak checker finds them all.

use core::ptr::NonNull;

use super::pool::{NONE, Pool};
use super::shape::Shape;
use crate::runtime::alloc::{self, NoMemory, OnFailure};

/// What a number stands for.
#[derive(Clone, Copy, PartialEq)]
#[repr(u8)]
pub enum Kind {
    /// No block. In place of an address the number has the next one in the free list.
    Vacant,
    Slab,
    /// A block that is one entry, which walks see.
    Loose,
    /// A block that is one entry, which walks do not see.
    LooseHidden,
    /// A block that is one overflow group.
    LooseGroup,
}

/// The start of the directory, which is followed by `capacity` addresses and then as many kinds.
#[repr(C)]
pub struct Header {
    pub pool: Option<Pool>,
    /// The numbers that are in use or in the free list.
    pub len: u32,
    capacity: u32,
    /// The head of the free list of numbers.
    vacant: u32,
    /// The entries that are hidden and not yet freed.
    pub hidden: u32,
    pub shape: Shape,
    /// Whether any entry has been freed other than by the fast path, which shows that keys come and go.
    pub has_churned: bool,
}

/// A live directory. Growing moves it, which leaves any copy of the handle stale.
#[derive(Clone, Copy)]
pub struct Directory(NonNull<Header>);

impl Directory {
    const fn size_for(capacity: usize) -> usize {
        size_of::<Header>() + capacity * (size_of::<*mut u8>() + size_of::<Kind>())
    }

    pub fn new(shape: Shape, on_failure: OnFailure) -> Result<Self, NoMemory> {
        Self::with(
            Header {
                pool: None,
                len: 0,
                capacity: 1,
                vacant: NONE,
                hidden: 0,
                shape,
                has_churned: false,
            },
            on_failure,
        )
    }

    fn with(header: Header, on_failure: OnFailure) -> Result<Self, NoMemory> {
        let block = on_failure.allocate(Self::size_for(header.capacity as usize))?.cast();
        // SAFETY: the block is fresh, and starts with room for a header.
        unsafe { block.write(header) };
        Ok(Self(block))
    }

    #[inline(always)]
    pub fn read<T>(self, read: impl FnOnce(&Header) -> T) -> T {
        // SAFETY: the directory is live, and the reference ends before anything can change it.
        read(unsafe { self.0.as_ref() })
    }

    #[inline(always)]
    pub fn edit<T>(mut self, change: impl FnOnce(&mut Header) -> T) -> T {
        // SAFETY: the directory is live, and the reference ends before anything else can reach it.
        change(unsafe { self.0.as_mut() })
    }

    #[inline(always)]
    pub fn addresses(self) -> *mut *mut u8 {
        self.0.as_ptr().wrapping_add(1).cast()
    }

    #[inline(always)]
    fn kinds(self) -> *mut Kind {
        self.addresses().wrapping_add(self.read(|header| header.capacity as usize)).cast()
    }

    /// # Safety
    /// The number is below `len`.
    #[inline(always)]
    pub unsafe fn block(self, number: u32) -> *mut u8 {
        debug_assert!(number < self.read(|header| header.len));
        // SAFETY: the first `len` addresses have been written.
        unsafe { self.addresses().add(number as usize).read() }
    }

    /// # Safety
    /// The number is below `len`.
    #[inline(always)]
    pub unsafe fn kind(self, number: u32) -> Kind {
        debug_assert!(number < self.read(|header| header.len));
        // SAFETY: the first `len` kinds have been written.
        unsafe { self.kinds().add(number as usize).read() }
    }

    /// # Safety
    /// The number is below `len`, and its block is of this kind.
    #[inline(always)]
    pub unsafe fn set_kind(self, number: u32, kind: Kind) {
        // SAFETY: there is a kind for each number.
        unsafe { self.kinds().add(number as usize).write(kind) }
    }

    /// Each number, kind and block, but for the vacant ones. The directory must not grow meanwhile.
    pub fn blocks(self) -> impl DoubleEndedIterator<Item = (u32, Kind, *mut u8)> {
        // SAFETY: each number is below `len`.
        let all = (0..self.read(|header| header.len))
            .map(move |number| unsafe { (number, self.kind(number), self.block(number)) });
        all.filter(|(_, kind, _)| *kind != Kind::Vacant)
    }

    /// A copy that has room for so many numbers, which are at least `len`.
    fn resized(self, capacity: u32, on_failure: OnFailure) -> Result<Self, NoMemory> {
        let new = Self::with(self.read(|header| Header { capacity, ..*header }), on_failure)?;
        let len = self.read(|header| header.len as usize);
        // SAFETY: both have room for `len` of each.
        unsafe {
            new.addresses().copy_from_nonoverlapping(self.addresses(), len);
            new.kinds().copy_from_nonoverlapping(self.kinds(), len);
        }
        Ok(new)
    }

    /// The directory with room for one more block. If it has to move, `moved` hears of the new one
    /// before the old one is freed. It grows by a quarter, since a small dict is mostly its directory.
    #[inline]
    pub fn with_room(
        self,
        on_failure: OnFailure,
        moved: impl FnOnce(Self),
    ) -> Result<Self, NoMemory> {
        let Header { len, capacity, vacant, shape, .. } = self.read(|header| Header { ..*header });
        if len < capacity || vacant != NONE {
            return Ok(self);
        }
        let most = u32::MAX >> shape.offset_bits;
        if len == most {
            return Err(on_failure.refuse(
                "a dict of this kind holds at most 32 GiB of entries; split the keys over several",
            ));
        }
        let new = self.resized((len + len / 4 + 2).min(most), on_failure)?;
        moved(new);
        // SAFETY: the owner has the new directory now.
        unsafe { self.release() };
        Ok(new)
    }

    /// The directory without the vacant numbers at its end, and with the lowest of the rest to be used
    /// first. If that leaves it mostly unused it moves to a smaller block, and `self` is then stale.
    pub fn trimmed(self) -> Self {
        let (old_len, capacity) = self.read(|header| (header.len, header.capacity));
        // SAFETY: each number is below `len`, and one that is vacant has no block.
        unsafe {
            let is_vacant = |&number: &u32| self.kind(number) == Kind::Vacant;
            let len = old_len - (0..old_len).rev().take_while(is_vacant).count() as u32;
            self.edit(|header| (header.len, header.vacant) = (len, NONE));
            (0..len).rev().filter(is_vacant).for_each(|number| _ = self.remove(number));
            let smaller =
                (capacity > 2 * len + 2).then(|| self.resized(len + 1, OnFailure::Report).ok());
            smaller.flatten().inspect(|_| self.release()).unwrap_or(self)
        }
    }

    /// Gives a block a number.
    ///
    /// # Safety
    /// [`Self::with_room`] has made room, and the block is of this kind.
    #[inline]
    pub unsafe fn enter(self, block: *mut u8, kind: Kind) -> u32 {
        let (len, vacant) = self.read(|header| (header.len, header.vacant));
        let number = vacant.min(len);
        // SAFETY: the number is a vacant one, or the first unused one, for which there is room.
        unsafe {
            let next = if vacant == NONE { NONE } else { self.block(vacant).addr() as u32 };
            self.edit(|header| (header.len, header.vacant) = (len.max(number + 1), next));
            self.addresses().add(number as usize).write(block);
            self.set_kind(number, kind);
        }
        number
    }

    /// Puts a number in the free list, and returns the block that it had.
    ///
    /// # Safety
    /// The number is below `len`, and is not in the free list.
    #[inline]
    pub unsafe fn remove(self, number: u32) -> *mut u8 {
        let next = self.edit(|header| core::mem::replace(&mut header.vacant, number));
        // SAFETY: the number is below `len`.
        unsafe {
            self.set_kind(number, Kind::Vacant);
            self.addresses()
                .add(number as usize)
                .replace(core::ptr::without_provenance_mut(next as usize))
        }
    }

    pub fn bytes(self) -> usize {
        Self::size_for(self.read(|header| header.capacity as usize))
    }

    /// Frees the directory, and none of its blocks.
    ///
    /// # Safety
    /// The directory is not used again.
    pub unsafe fn release(self) {
        // SAFETY: the directory is a block from the allocator, which the caller gives up.
        unsafe { alloc::release(self.0.as_ptr()) }
    }
}
