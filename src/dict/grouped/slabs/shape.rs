//! Where the slots of one dict start in their blocks.

use super::class::UNIT;
use super::slab::OFFSET_BITS;

/// No entry can ask for more alignment than this.
pub const MOST_ALIGNMENT: usize = 4096;

/// The bytes that are left before the first slot of a block, if entries are [`Sizes::Prefixed`].
pub const PREFIX: usize = 16;

/// A dict whose entries all have more bytes than this gets no chunks.
const LARGEST_GRANULE: usize = 128;

/// How large one dict's entries are.
#[derive(Clone, Copy, PartialEq)]
#[repr(u8)]
pub enum Sizes {
    Equal = 0,
    Various = 1,
    /// Entries have various sizes, and each keeps up to [`PREFIX`] bytes just before its slot. An entry's size includes
    /// those bytes, since they lie at the end of the slot before.
    Prefixed = 2,
}

/// The flag that says that an entry has been deleted other than by the fast path, and so that keys come and go.
const CHURNED: u8 = 4;

/// What all the entries of one dict have in common.
#[derive(Clone, Copy)]
#[repr(C)]
pub struct Shape {
    /// The logarithm of the entries' alignment, which is at least a unit.
    alignment_bits: u8,
    /// A [`Sizes`], and perhaps [`CHURNED`].
    flags: u8,
    /// The units in a [chunk](super::chunk)'s granule, or 0 if the dict gets no chunks.
    pub granule: u8,
    /// The bits of an id that are the offset. Where every slot is loose there are few.
    pub offset_bits: u8,
}

impl Shape {
    /// `alignment` is a power of two, and no entry has fewer bytes than `smallest`, which is a multiple of it.
    /// `is_watched` makes every slot loose.
    #[inline]
    pub fn new(alignment: usize, sizes: Sizes, smallest: usize, is_watched: bool) -> Self {
        let alignment = alignment.max(UNIT);
        // Entries of various sizes take about three granules each, and waste half of one.
        let granule = match sizes {
            Sizes::Equal => smallest,
            _ => (smallest / 3).next_power_of_two().max(alignment),
        };
        let mut shape = Self {
            alignment_bits: alignment.ilog2() as u8,
            flags: sizes as u8,
            granule: if granule > LARGEST_GRANULE { 0 } else { (granule / UNIT) as u8 },
            offset_bits: OFFSET_BITS,
        };
        if is_watched {
            (shape.granule, shape.offset_bits) =
                (0, ((alignment + shape.lead()) / UNIT).ilog2() as u8 + 1);
        }
        shape
    }

    pub fn has_one_size(self) -> bool {
        self.flags & !CHURNED == Sizes::Equal as u8
    }

    /// Whether keys have been seen to come and go.
    pub fn has_churned(self) -> bool {
        self.flags & CHURNED != 0
    }

    pub fn with_churn(self, has_churned: bool) -> Self {
        Self { flags: self.flags & !CHURNED | if has_churned { CHURNED } else { 0 }, ..self }
    }

    /// The bytes that are left before the first slot of a block.
    fn lead(self) -> usize {
        if self.flags & Sizes::Prefixed as u8 != 0 { PREFIX } else { 0 }
    }

    /// The most bytes that a block needs, besides a header, before its first slot.
    pub fn padding(self) -> usize {
        self.lead() + (1 << self.alignment_bits) - UNIT
    }

    /// The offset of the first slot in a block that has a header of this size.
    pub fn first_offset(self, block: *mut u8, header_size: usize) -> usize {
        let (start, mask) = (header_size + self.lead(), (1 << self.alignment_bits) - 1);
        if self.has_usual_alignment() {
            return start / UNIT;
        }
        (start + (block.addr().wrapping_add(start).wrapping_neg() & mask)) / UNIT
    }

    /// Whether entries need no more alignment than blocks have, so that offsets do not depend on where a block is.
    pub fn has_usual_alignment(self) -> bool {
        u32::from(self.alignment_bits) == UNIT.ilog2()
    }

    /// The offset of the slot in a loose block.
    pub fn loose_offset(self, block: *mut u8) -> usize {
        self.first_offset(block, 0)
    }
}
