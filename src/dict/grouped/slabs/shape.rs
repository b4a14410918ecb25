//! Where the slots of one dict start in their blocks.

use super::class::UNIT;
use super::slab::OFFSET_BITS;

/// No entry can ask for more alignment than this.
pub const MOST_ALIGNMENT: usize = 4096;

/// What all the entries of one dict have in common.
#[derive(Clone, Copy)]
#[repr(C)]
pub struct Shape {
    /// The logarithm of the entries' alignment, which is at least a unit.
    alignment_bits: u8,
    /// The bytes before the first slot of a block, for entries that keep something before them.
    /// An entry's size includes what it keeps there, since that is the end of the slot before.
    lead: u8,
    /// Whether every entry has the same size.
    pub has_one_size: bool,
    /// The bits of an id that are the offset. Where every slot is loose there are few.
    pub offset_bits: u8,
}

impl Shape {
    /// `alignment` is a power of two, and `lead` is whole units. `is_watched` makes every slot loose.
    pub fn new(alignment: usize, lead: u8, has_one_size: bool, is_watched: bool) -> Self {
        let alignment = alignment.max(UNIT);
        let offset_bits = if is_watched {
            ((alignment + usize::from(lead)) / UNIT).ilog2() as u8 + 1
        } else {
            OFFSET_BITS
        };
        Self { alignment_bits: alignment.ilog2() as u8, lead, has_one_size, offset_bits }
    }

    /// The most bytes that a block needs, besides a header, before its first slot.
    pub fn padding(self) -> usize {
        usize::from(self.lead) + (1 << self.alignment_bits) - UNIT
    }

    /// The offset of the first slot in a block that has a header of this size.
    #[inline(always)]
    pub fn first_offset(self, block: *mut u8, header_size: usize) -> usize {
        let (start, mask) = (header_size + usize::from(self.lead), (1 << self.alignment_bits) - 1);
        (start + (block.addr().wrapping_add(start).wrapping_neg() & mask)) / UNIT
    }

    /// Whether every loose slot has the same offset, wherever its block is.
    #[inline(always)]
    pub fn has_one_loose_offset(self) -> bool {
        1 << self.alignment_bits == UNIT
    }

    /// The offset of the slot in a loose block.
    #[inline(always)]
    pub fn loose_offset(self, block: *mut u8) -> usize {
        self.first_offset(block, 0)
    }
}
