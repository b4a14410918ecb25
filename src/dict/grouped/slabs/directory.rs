//! The directory: the address and the kind of each block, by number.
//!
//! The directory holds each block's exact address, so a leak checker finds them all. Room for the first
//! few blocks is in the dict's own block. A longer directory is a block of its own, which has the
//! addresses, then the kinds, and then a *mark* for each *section* of 32 numbers. A section with no mark has
//! nothing for a walk to see, so a walk's time does not follow the blocks that the dict once had.

use core::ptr::{self, NonNull};

use super::pool::{NONE, Pool};
use super::shape::Shape;
use crate::runtime::alloc::{NoMemory, OnFailure};
use crate::runtime::heap::Heap;

/// The blocks that the header has room for.
const FIRST_CAPACITY: u32 = 4;

const SECTION: u32 = 32;

/// What a number stands for.
#[derive(Clone, Copy, PartialEq)]
#[repr(u8)]
pub enum Kind {
    /// No block. In place of an address the number has the next one in the free list.
    Vacant,
    Slab,
    /// A block that is one entry, which walks see.
    Loose,
    Chunk,
    /// A block that is one entry, which walks do not see.
    LooseHidden,
    /// A block that is one overflow group.
    LooseGroup,
}

/// The part of the directory that lies in the dict's own block.
#[repr(C)]
pub struct Header {
    /// Points to `capacity` addresses, and then as many kinds. A new directory uses the room in this header.
    addresses: *mut *mut u8,
    pub pool: Option<Pool>,
    /// The numbers that are in use or in the free list.
    pub len: u32,
    /// [`FIRST_CAPACITY`], or else a multiple of 8, which aligns the marks.
    capacity: u32,
    /// The head of the free list of numbers.
    vacant: u32,
    /// The entries that are hidden and not yet freed.
    pub hidden: u32,
    first_addresses: [*mut u8; FIRST_CAPACITY as usize],
    first_kinds: [Kind; FIRST_CAPACITY as usize],
    pub shape: Shape,
}

/// A live directory.
#[derive(Clone, Copy)]
pub struct Directory {
    header: NonNull<Header>,
    /// Where every block comes from.
    pub heap: Heap,
}

/// The words of marks in a directory with room for so many numbers. The first section needs no mark.
const fn mark_words(capacity: u32) -> usize {
    if capacity <= SECTION { 0 } else { capacity.div_ceil(SECTION * u64::BITS) as usize }
}

const fn size_for(capacity: u32) -> usize {
    capacity as usize * (size_of::<*mut u8>() + size_of::<Kind>())
        + mark_words(capacity) * size_of::<u64>()
}

/// The header, and each number's block.
impl Directory {
    /// # Safety
    /// While the handle is in use, `header` is live and does not move, and its blocks are from `heap`. It has
    /// been started, unless the first use is [`Self::start`].
    pub unsafe fn new(header: NonNull<Header>, heap: Heap) -> Self {
        Self { header, heap }
    }

    /// Makes the directory an empty one, and frees nothing.
    ///
    /// # Safety
    /// No slot that the directory had is used again.
    #[inline]
    pub unsafe fn start(self, shape: Shape) {
        let header = Header {
            addresses: self.first_addresses(),
            pool: None,
            len: 0,
            capacity: FIRST_CAPACITY,
            vacant: NONE,
            hidden: 0,
            first_addresses: [ptr::null_mut(); FIRST_CAPACITY as usize],
            first_kinds: [Kind::Vacant; FIRST_CAPACITY as usize],
            shape,
        };
        // SAFETY: by `new`'s contract the header is live.
        unsafe { self.header.write(header) };
    }

    fn first_addresses(self) -> *mut *mut u8 {
        self.header
            .as_ptr()
            .wrapping_byte_add(core::mem::offset_of!(Header, first_addresses))
            .cast()
    }

    pub fn read<T>(self, read: impl FnOnce(&Header) -> T) -> T {
        // SAFETY: the directory is live, and the reference ends before anything can change it.
        read(unsafe { self.header.as_ref() })
    }

    pub fn edit<T>(mut self, change: impl FnOnce(&mut Header) -> T) -> T {
        // SAFETY: the directory is live, and the reference ends before anything else can reach it.
        change(unsafe { self.header.as_mut() })
    }

    pub fn len(self) -> u32 {
        self.read(|header| header.len)
    }

    pub fn addresses(self) -> *mut *mut u8 {
        self.read(|header| header.addresses)
    }

    fn kinds(self) -> *mut Kind {
        self.addresses().wrapping_add(self.read(|header| header.capacity as usize)).cast()
    }

    /// # Safety
    /// The number is below `len`.
    pub unsafe fn block(self, number: u32) -> *mut u8 {
        debug_assert!(number < self.len());
        // SAFETY: the first `len` addresses have been written.
        unsafe { self.addresses().add(number as usize).read() }
    }

    /// # Safety
    /// The number is below `len`.
    pub unsafe fn kind(self, number: u32) -> Kind {
        debug_assert!(number < self.len());
        // SAFETY: the first `len` kinds have been written.
        unsafe { self.kinds().add(number as usize).read() }
    }

    /// # Safety
    /// The number is below `len`, and its block is of this kind.
    pub unsafe fn set_kind(self, number: u32, kind: Kind) {
        // SAFETY: there is a kind for each number.
        unsafe { self.kinds().add(number as usize).write(kind) }
    }

    /// The kind and the block of a number, which may be any.
    pub fn get(self, number: u32) -> Option<(Kind, *mut u8)> {
        // SAFETY: the number is tested first.
        (number < self.len()).then(|| unsafe { (self.kind(number), self.block(number)) })
    }

    /// Each number, kind and block, but for the vacant ones.
    #[inline]
    pub fn blocks(self) -> impl DoubleEndedIterator<Item = (u32, Kind, *mut u8)> {
        let all = (0..self.len())
            .filter_map(move |number| self.get(number).map(|(kind, block)| (number, kind, block)));
        all.filter(|(_, kind, _)| *kind != Kind::Vacant)
    }
}

/// The marks of the sections.
impl Directory {
    fn marks(self) -> *mut [u64] {
        let capacity = self.read(|header| header.capacity);
        let start = if capacity > SECTION {
            self.kinds().wrapping_add(capacity as usize).cast()
        } else {
            ptr::dangling_mut()
        };
        ptr::slice_from_raw_parts_mut(start, mark_words(capacity))
    }

    /// Records whether the section of a number may have an entry for walks to see.
    pub fn set_mark(self, number: u32, is_marked: bool) {
        let (word, bit) = (number / SECTION / u64::BITS, number / SECTION % u64::BITS);
        // SAFETY: the marks are in the directory's block, and the reference ends here.
        if let Some(word) = unsafe { &mut *self.marks() }.get_mut(word as usize) {
            *word = *word & !(1 << bit) | u64::from(is_marked) << bit;
        }
    }

    /// The numbers in the section of a number.
    pub fn section_of(self, number: u32) -> core::ops::Range<u32> {
        let start = number - number % SECTION;
        start..(start + SECTION).min(self.len())
    }

    /// The highest number below `end` that a walk has to look at. `end` is at most `len`.
    pub fn marked_below(self, end: u32) -> Option<u32> {
        let number = end.checked_sub(1)?;
        Some(if number < SECTION { number } else { self.marked_at_or_below(number) })
    }

    #[inline(never)]
    fn marked_at_or_below(self, number: u32) -> u32 {
        // SAFETY: the marks are in the directory's block, and nothing changes them meanwhile.
        let (marks, section) = (unsafe { &*self.marks() }, number / SECTION);
        let mut mask = u64::MAX >> (u64::BITS - 1 - section % u64::BITS);
        let mut words = marks[..=(section / u64::BITS) as usize].iter().enumerate().rev();
        let marked = words.find_map(|(index, word)| {
            Some(
                index as u32 * u64::BITS
                    + (word & core::mem::replace(&mut mask, u64::MAX)).checked_ilog2()?,
            )
        });
        number.min(marked.unwrap_or(0) * SECTION + SECTION - 1)
    }
}

/// Entering and removing blocks.
impl Directory {
    /// Moves the addresses, the kinds and the marks to room for so many numbers, which are at least `len`.
    #[inline(never)]
    fn resize(self, numbers: u32, on_failure: OnFailure) -> Result<(), NoMemory> {
        let (addresses, capacity) = if numbers <= FIRST_CAPACITY {
            (self.first_addresses(), FIRST_CAPACITY)
        } else {
            let capacity = numbers.next_multiple_of(8);
            (self.heap.allocate(size_for(capacity), on_failure)?.as_ptr().cast(), capacity)
        };
        let (old, kinds, marks, len) =
            (self.addresses(), self.kinds(), self.marks(), self.len() as usize);
        self.edit(|header| (header.addresses, header.capacity) = (addresses, capacity));
        // SAFETY: the old room and the new each hold `len` of both, and have the marks that `marks` gives.
        // The old room is a block of the heap unless it is the header's own.
        unsafe {
            addresses.copy_from(old, len);
            self.kinds().copy_from(kinds, len);
            let (new_marks, words) = (self.marks().cast::<u64>(), self.marks().len());
            (0..words).for_each(|word| {
                new_marks.add(word).write((&*marks).get(word).copied().unwrap_or(0))
            });
            if old != self.first_addresses() {
                self.heap.release(old);
            }
        }
        Ok(())
    }

    /// The number that the next block will get.
    #[inline]
    pub fn next_number(self) -> u32 {
        self.read(|header| header.vacant.min(header.len))
    }

    /// Makes room for one more block.
    #[inline]
    pub fn make_room(self, on_failure: OnFailure) -> Result<(), NoMemory> {
        let (len, capacity, vacant, shape) =
            self.read(|header| (header.len, header.capacity, header.vacant, header.shape));
        if vacant == NONE && len == u32::MAX >> shape.offset_bits {
            return Err(on_failure.refuse(
                "a dict of this kind holds at most 32 GiB of entries; split the keys over several",
            ));
        } else if vacant == NONE && len == capacity {
            // A dict of a few dozen loose slots is largely its directory, so it grows by only a quarter.
            self.resize(len + len / 4 + 1, on_failure)?;
        }
        Ok(())
    }

    /// Drops the vacant numbers at the end, and has the lowest of the rest used first. If that leaves the
    /// directory mostly unused, it moves to less room. A failure only leaves it where it is.
    pub fn trim(self) -> Result<(), NoMemory> {
        let is_vacant =
            |&number: &u32| self.get(number).is_some_and(|(kind, _)| kind == Kind::Vacant);
        let len = self.len() - (0..self.len()).rev().take_while(is_vacant).count() as u32;
        self.edit(|header| (header.len, header.vacant) = (len, NONE));
        // SAFETY: each number is below `len`, and the free list has just been forgotten.
        (0..len).rev().filter(is_vacant).for_each(|number| _ = unsafe { self.remove(number) });
        let is_mostly_unused =
            self.read(|header| header.capacity) > 2 * len.max(FIRST_CAPACITY - 1) + 1;
        if is_mostly_unused { self.resize(len, OnFailure::Report) } else { Ok(()) }
    }

    /// Gives a block the next number.
    ///
    /// # Safety
    /// [`Self::make_room`] has made room, and the block is of this kind.
    #[inline]
    pub unsafe fn enter(self, block: *mut u8, kind: Kind) -> u32 {
        let (len, vacant) = self.read(|header| (header.len, header.vacant));
        let number = self.next_number();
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
        // SAFETY: the caller vouches that the number is below `len`.
        unsafe {
            self.set_kind(number, Kind::Vacant);
            self.addresses()
                .add(number as usize)
                .replace(ptr::without_provenance_mut(next as usize))
        }
    }

    /// The bytes in the directory's own block, if it has one.
    pub fn bytes(self) -> usize {
        self.read(
            |header| if header.capacity == FIRST_CAPACITY { 0 } else { size_for(header.capacity) },
        )
    }

    /// Frees every block, and leaves the directory empty.
    ///
    /// # Safety
    /// No slot is used again.
    #[inline]
    pub unsafe fn release(self) {
        // SAFETY: each block is from the heap, and `start` then forgets them all.
        unsafe {
            self.blocks().for_each(|(_, _, block)| self.heap.release(block));
            self.read(|header| header.pool).into_iter().for_each(|pool| pool.release(self.heap));
            if self.addresses() != self.first_addresses() {
                self.heap.release(self.addresses());
            }
            self.start(self.read(|header| header.shape.with_churn(false)));
        }
    }
}
