//! Walking the visible entries, from the highest id down.
//!
//! A walk's only state is its *position*, the id of the last entry that it saw. Entries never move, so
//! a walk sees exactly once each entry that is there throughout, whatever else is added or freed. A walk
//! always ends, because positions only fall. Its order has nothing to do with hashes, so copying or deleting
//! in that order cannot crowd any buckets.

use core::iter::successors;
use core::ptr;

use super::chunk::Chunk;
use super::directory::Kind;
use super::slab::Slab;
use super::{Slabs, Slot, UNIT};

/// The position at which a walk starts.
pub const START: u32 = u32::MAX;

/// No more loose blocks than this are counted for one run, since a delete may end the run at once.
const LONGEST_LOOSE_RUN: u32 = 32;

/// Entries that an iterator can step through with no call.
#[derive(Clone, Copy)]
pub struct Run {
    /// The first entry, or null at the end of the walk.
    pub entry: *mut u8,
    /// How many more entries there are.
    pub left: usize,
    /// The bytes from each entry down to the next, or with `blocks` from each block up to its entry.
    pub stride: usize,
    /// Null if the entries lie in one block. Otherwise each has a block of its own, and the
    /// addresses of the blocks that are `left` come before this one in the directory.
    pub blocks: *const *mut u8,
    /// The position of the last entry. Nothing lies below position 0.
    pub end: u32,
    /// How far each entry's position is from the next one's.
    pub step: u32,
    /// If this is not 0, the run has no `left` and `end` is the first entry's position. From its highest bit down,
    /// the mask says whether there is an entry at each further `stride`.
    pub mask: u32,
}

/// The forms of run that an iterator can step through. Each includes those before it.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub enum Forms {
    Strides,
    Blocks,
    Masks,
}

impl Run {
    const NONE: Self = Self {
        entry: ptr::null_mut(),
        left: 0,
        stride: 0,
        blocks: ptr::null(),
        end: 0,
        step: 0,
        mask: 0,
    };

    /// A slot, and so many more in its block, each `step` units below the last.
    fn in_block(slot: Slot, left: usize, step: usize) -> Self {
        let end = slot.id.0 - (left * step) as u32;
        Self {
            entry: slot.address,
            left,
            stride: step * UNIT,
            end,
            step: step as u32,
            ..Self::NONE
        }
    }

    /// The position of an iterator that has so many entries `left` of a run in one block.
    pub fn position(end: u32, left: usize, stride: usize) -> u32 {
        end + (left * stride / UNIT) as u32
    }
}

impl Slabs {
    /// The next entry below a position, if it is close by in the same slab.
    pub fn neighbour_below(self, position: u32) -> Option<Slot> {
        let (number, last) = self.split(position.checked_sub(1)?);
        let (_, block) = self.0.get(number).filter(|(kind, _)| *kind == Kind::Slab)?;
        // SAFETY: the kind says that the block is a slab.
        Some(Slot::in_block(block, number, unsafe { Slab::new(block) }.visible_in_word(last)?))
    }

    /// Goes down the blocks from a position, until `find` gives something. It gets each block's number, kind
    /// and address, and the offset below which to look in it.
    #[inline(always)]
    pub(super) fn search_below<T>(
        self,
        position: u32,
        mut find: impl FnMut(u32, Kind, *mut u8, usize) -> Option<T>,
    ) -> Option<T> {
        let len = self.0.len();
        let (mut number, mut end) =
            Some(self.split(position)).filter(|at| at.0 < len).unwrap_or((len, 0));
        loop {
            if end > 0 {
                // SAFETY: `end` is 0 unless the number has been tested against `len` or is a marked block's.
                let (kind, block) = unsafe { (self.0.kind(number), self.0.block(number)) };
                if let Some(found) = find(number, kind, block, end) {
                    return Some(found);
                }
            }
            (number, end) = (self.0.marked_below(number)?, usize::MAX);
        }
    }

    /// The highest visible entry of one of the directory's blocks whose offset is below `end`.
    #[inline(always)]
    pub(super) fn in_block_below(
        self,
        number: u32,
        kind: Kind,
        block: *mut u8,
        end: usize,
    ) -> Option<Slot> {
        // SAFETY: the kind says what the block is.
        let offset = unsafe {
            match kind {
                Kind::Slab => Slab::new(block).visible_below(end)?,
                Kind::Chunk => Chunk::new(block, self.shape()).visible_below(end)?.0,
                Kind::Loose if self.shape().loose_offset(block) < end => {
                    return Some(self.loose_slot(number, block));
                }
                _ => return None,
            }
        };
        Some(Slot::in_block(block, number, offset))
    }

    /// The next entry below a position.
    #[inline(never)]
    pub fn slot_below(self, position: u32) -> Option<Slot> {
        self.search_below(position, |number, kind, block, end| {
            self.in_block_below(number, kind, block, end)
        })
    }

    /// The run that starts with the next entry below a position, in the best form that an iterator `knows`.
    #[inline(always)]
    pub fn run_below(self, position: u32, knows: Forms) -> Run {
        let run = self.search_below(
            position,
            #[inline(always)]
            |number, kind, block, end| {
                if let Some(chunk) = self.chunk(number) {
                    return self.chunk_run(chunk, number, end, knows);
                }
                let slot = self.in_block_below(number, kind, block, end)?;
                Some(match kind {
                    // SAFETY: the kind says that the block is a slab, and a walk finds only visible slots.
                    Kind::Slab => unsafe {
                        let slab = Slab::new(block);
                        Run::in_block(
                            slot,
                            slab.run_below(self.split(slot.id.0).1),
                            slab.stride() / UNIT,
                        )
                    },
                    _ if knows >= Forms::Blocks => self.loose_run(slot),
                    _ => Run::in_block(slot, 0, 0),
                })
            },
        );
        run.unwrap_or(Run::NONE)
    }

    /// The run that starts with the highest visible entry below the offset `end`, in the chunk with this number.
    #[inline(always)]
    fn chunk_run(self, chunk: Chunk, number: u32, end: usize, knows: Forms) -> Option<Run> {
        let ((offset, mask), granule) =
            (chunk.visible_below(end)?, usize::from(self.shape().granule));
        let slot = Slot::in_block(chunk.block(), number, offset);
        let in_a_row = mask.leading_ones();
        let mut run = match mask << in_a_row {
            0 => Run::in_block(slot, in_a_row as usize, granule),
            _ if knows == Forms::Masks => {
                return Some(Run { mask, ..Run::in_block(slot, 0, granule) });
            }
            _ => Run::in_block(
                slot,
                in_a_row.max(1) as usize,
                granule * (mask.leading_zeros() as usize + 1),
            ),
        };
        // Position 0 tells the iterator that nothing is left, which spares it a call. A run's positions can
        // all be lowered by less than a step, since no entry lies between them.
        if (run.left == 0 || run.end < run.step) && run.end == chunk.offset_of(0) as u32 {
            run.end = 0;
        }
        Some(run)
    }

    /// The run of a loose slot, and of the loose entries that follow it in the directory, going down.
    fn loose_run(self, slot: Slot) -> Run {
        let ((number, offset), step) = (self.split(slot.id.0), 1 << self.shape().offset_bits);
        let most = if self.shape().has_usual_alignment() { LONGEST_LOOSE_RUN } else { 0 };
        let is_loose =
            |&below: &u32| self.0.get(below).is_some_and(|(kind, _)| kind == Kind::Loose);
        let left = (number.saturating_sub(most)..number).rev().take_while(is_loose).count();
        let blocks = self.0.addresses().wrapping_add(number as usize);
        // A loose entry is alone in its block, so the start of the block serves as its position.
        Run {
            entry: slot.address,
            left,
            stride: offset * UNIT,
            blocks,
            end: (number - left as u32) * step,
            step,
            mask: 0,
        }
    }

    /// The visible entry that has `skipped` others before it, in some order. This takes a step for each block
    /// that has entries.
    pub fn nth_slot(self, mut skipped: usize) -> Option<Slot> {
        self.search_below(START, |number, kind, block, _| {
            if kind != Kind::Slab {
                let below = |end| self.in_block_below(number, kind, block, end);
                let mut slots =
                    successors(below(usize::MAX), |slot| below(self.split(slot.id.0).1));
                return slots.find(|_| skipped.checked_sub(1).map(|left| skipped = left).is_none());
            }
            // SAFETY: the kind says that the block is a slab.
            let slab = Some(unsafe { Slab::new(block) }).filter(|slab| !slab.is_blank())?;
            // Unless some entry is hidden, a slab's header says how many are visible.
            let taken = slab.read(|slab| usize::from(slab.used));
            let is_beyond = self.hidden() == 0 && skipped >= taken;
            let found = if is_beyond { Err(taken) } else { slab.nth_visible(skipped) };
            found
                .map_err(|visible| skipped -= visible)
                .ok()
                .map(|offset| Slot::in_block(block, number, offset))
        })
    }
}
