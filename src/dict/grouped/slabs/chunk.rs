//! One chunk: a small block that a dict's first entries are cut from, whatever their sizes.
//!
//! A chunk is up to 32 *granules* of equal size, and a slot is one or more of them in a row. The header
//! has only two bits for each granule, and a chunk's size follows from its number in the directory.

use core::ptr::NonNull;

use super::class::{LARGEST_EXACT, UNIT};
use super::shape::Shape;

/// Only a block with a lower number than this can be a chunk.
pub const CHUNKS: u32 = 6;

const MOST_GRANULES: usize = u32::BITS as usize;

#[repr(C)]
struct Header {
    /// A bit for the first granule of each slot that walks see.
    visible: u32,
    /// A bit for each granule that is in no slot.
    free: u32,
}

/// A live chunk.
#[derive(Clone, Copy)]
pub struct Chunk {
    header: NonNull<Header>,
    shape: Shape,
}

/// A number whose lowest `count` bits are set, from 1 to 32 of them.
#[inline(always)]
fn ones(count: usize) -> u32 {
    u32::MAX >> (MOST_GRANULES - count)
}

impl Shape {
    /// The granules in the chunk with this number. The first two chunks hold about four entries each,
    /// and each later one as many as all before it.
    pub fn chunk_capacity(self, number: u32) -> usize {
        let first = if self.has_one_size() { 4 } else { 12 };
        (first << number.saturating_sub(1)).min(MOST_GRANULES)
    }

    /// The bytes in the chunk with this number.
    pub fn chunk_bytes(self, number: u32) -> usize {
        size_of::<Header>()
            + self.padding()
            + self.chunk_capacity(number) * usize::from(self.granule) * UNIT
    }

    /// The granules that an entry of this size takes, unless it is too large for any chunk. A large entry
    /// may keep more bytes before its slot than a small neighbour leaves free.
    #[inline(always)]
    pub fn granules(self, size: usize) -> Option<usize> {
        let granule = Some(usize::from(self.granule) * UNIT).filter(|&bytes| bytes > 0)?;
        let count =
            if self.has_one_size() { 1 } else { ((size - 1) >> granule.trailing_zeros()) + 1 };
        (count <= MOST_GRANULES / 2 && size <= LARGEST_EXACT).then_some(count)
    }
}

impl Chunk {
    /// # Safety
    /// While the handle is in use, `block` is a live chunk of this shape, or its first use is [`Self::clear`].
    #[inline(always)]
    pub unsafe fn new(block: *mut u8, shape: Shape) -> Self {
        // SAFETY: the caller vouches for a block, which cannot be null.
        Self { header: unsafe { NonNull::new_unchecked(block.cast()) }, shape }
    }

    #[inline(always)]
    pub fn block(self) -> *mut u8 {
        self.header.as_ptr().cast()
    }

    #[inline(always)]
    fn get(self) -> Header {
        // SAFETY: by `new`'s contract the chunk is live, and its header has been written.
        unsafe { self.header.read() }
    }

    #[inline(always)]
    fn set(self, header: Header) {
        // SAFETY: by `new`'s contract the chunk is live.
        unsafe { self.header.write(header) }
    }

    /// The offset of the granule that has this bit.
    #[inline(always)]
    pub fn offset_of(self, bit: u32) -> usize {
        self.shape.first_offset(self.block(), size_of::<Header>())
            + bit as usize * usize::from(self.shape.granule)
    }

    /// The bit of the granule that starts at an offset.
    #[inline(always)]
    fn bit_at(self, offset: usize) -> u32 {
        ((offset - self.offset_of(0)) as u16 / u16::from(self.shape.granule)).into()
    }

    /// How many granules start below an offset, which may be any number.
    #[inline(always)]
    fn granules_below(self, offset: usize) -> u32 {
        let units = offset.min(self.offset_of(u32::BITS)).saturating_sub(self.offset_of(0));
        (units as u16).div_ceil(self.shape.granule.into()).into()
    }

    /// Makes every granule free, in the chunk with this number.
    pub fn clear(self, number: u32) {
        self.set(Header { visible: 0, free: ones(self.shape.chunk_capacity(number)) });
    }

    /// Whether every granule is free, in the chunk with this number.
    pub fn is_empty(self, number: u32) -> bool {
        self.get().free == ones(self.shape.chunk_capacity(number))
    }

    /// Takes the lowest slot of so many granules, from 1 to 16, and returns its offset. Walks see it.
    #[inline(always)]
    pub fn take(self, granules: usize) -> Option<usize> {
        let Header { visible, free } = self.get();
        if free == 0 {
            return None;
        }
        // Each step keeps the bits that start a free run of up to twice the length of the step before.
        let (mut starts, mut wanted) = (free, granules);
        for _ in 0..4 {
            starts &= starts >> (wanted / 2);
            wanted -= wanted / 2;
        }
        let bit = (starts != 0).then(|| starts.trailing_zeros())?;
        self.set(Header { visible: visible | 1 << bit, free: free ^ ones(granules) << bit });
        Some(self.offset_of(bit))
    }

    /// Hides the slot at an offset from walks.
    pub fn hide(self, offset: usize) {
        let header = self.get();
        self.set(Header { visible: header.visible & !(1 << self.bit_at(offset)), ..header });
    }

    /// Hides and frees the slot of so many granules at an offset.
    ///
    /// # Safety
    /// The slot is taken, and is not used again.
    #[inline]
    pub unsafe fn give_back(self, offset: usize, granules: usize) {
        let (Header { visible, free }, bit) = (self.get(), self.bit_at(offset));
        self.set(Header { visible: visible & !(1 << bit), free: free | ones(granules) << bit });
    }

    /// The offset of the highest visible slot below `end`, which may be any number. With it comes a mask of the
    /// visible slots below that one, whose highest bit stands for the next granule down.
    #[inline(always)]
    pub fn visible_below(self, end: usize) -> Option<(usize, u32)> {
        let below = if end == usize::MAX { u32::BITS } else { self.granules_below(end) };
        let visible = self.get().visible & ((1_u64 << below) - 1) as u32;
        let bit = visible.checked_ilog2()?;
        Some((self.offset_of(bit), (u64::from(visible) << (u32::BITS - bit)) as u32))
    }
}
