//! One slab: a header, a bitmap of the slots that walks see, and the slots, in one block.
//!
//! A slot is named by its offset, in units from the start of the block. The bitmap has a bit for each
//! unit, so an id leads to its bit with no load of the header, which would be one more cache miss.

use core::ptr::NonNull;

use super::class::UNIT;

/// The bits in an offset. Offsets count units, so a slab has at most 64 KiB.
pub const OFFSET_BITS: u8 = 13;

/// The bits in a word of the bitmap, and in the pair of words that a bit of `summary` stands for.
const WORD: usize = 64;
const PAIR: usize = 2 * WORD;

/// A slab is sparse if a walk would read at least this many words for each entry.
const WORDS_PER_ENTRY: usize = 8;

/// No more than this many words are searched for the end of a run.
const RUN_WORDS: usize = 8;

#[repr(C)]
pub struct Header {
    /// A bit for each pair of words that may not be zero, so that a walk skips the others. The
    /// fast path of a delete leaves the summary alone, which spares it a branch that is hard to predict.
    summary: u64,
    /// The slab's neighbours in its class's list of slabs with room.
    pub previous: u32,
    pub next: u32,
    /// The units in a slot.
    stride: u16,
    /// The offsets of the first slot, and of the first that has never been used.
    first: u16,
    untouched: u16,
    /// The head of the free list. Each slot in the list starts with the offset of the next, and the list
    /// ends at `untouched`.
    free: u16,
    /// How many slots there are, and how many are taken.
    pub capacity: u16,
    pub used: u16,
    /// The slab is sparse with at most this many slots taken, which is at least 1.
    sparse: u16,
    /// The words in the bitmap.
    words: u8,
    class: u8,
}

/// How large a slab's parts are. `padding` is the most bytes between the bitmap and the first slot.
#[derive(Clone, Copy)]
pub struct Plan {
    pub padding: usize,
    pub stride: usize,
    pub capacity: usize,
}

impl Plan {
    /// The plan for as many of the slots that are `wanted` as offsets can name.
    pub fn new(padding: usize, stride: usize, wanted: usize) -> Self {
        let largest_header = size_of::<Header>() + (1 << OFFSET_BITS) / 8;
        let reach = (UNIT << OFFSET_BITS) - largest_header - padding;
        Self { padding, stride, capacity: wanted.min(reach.div_ceil(stride)) }
    }

    /// The words that the bitmap needs, to have a bit for the start of the last slot. The bitmap lies before
    /// the slots, so one of each word's 64 bits is spent on the word itself.
    fn words(self) -> usize {
        let others = size_of::<Header>() + self.padding + self.stride * (self.capacity - 1);
        (others / UNIT / (WORD - 1) + 1).next_multiple_of(2)
    }

    /// The bytes in the header and the bitmap.
    pub fn header_size(self) -> usize {
        size_of::<Header>() + self.words() * size_of::<u64>()
    }

    pub fn bytes(self) -> usize {
        self.header_size() + self.padding + self.stride * self.capacity
    }
}

/// A live slab.
#[derive(Clone, Copy)]
pub struct Slab(NonNull<Header>);

/// Making a slab.
impl Slab {
    /// Makes a block an empty slab, whose first slot is at the offset `first`.
    ///
    /// # Safety
    /// The block is aligned to a unit and has the plan's bytes. `first` is within the plan's padding
    /// of the end of the bitmap, and the stride is whole units.
    pub unsafe fn format(block: *mut u8, plan: Plan, first: usize, class: u8) {
        debug_assert!((first * UNIT - plan.header_size()) <= plan.padding);
        debug_assert!(first + plan.stride / UNIT * (plan.capacity - 1) < plan.words() * WORD);
        let header = Header {
            summary: 0,
            previous: 0,
            next: 0,
            stride: (plan.stride / UNIT) as u16,
            first: first as u16,
            untouched: 0,
            free: 0,
            capacity: plan.capacity as u16,
            used: 0,
            sparse: plan.words().div_ceil(WORDS_PER_ENTRY) as u16,
            words: plan.words() as u8,
            class,
        };
        // SAFETY: the caller vouches that the block has room for the header, and then it is a slab.
        unsafe {
            block.cast::<Header>().write(header);
            Self::new(block).clear();
        }
    }

    /// # Safety
    /// `block` has been formatted, and stays live while the handle is in use.
    pub unsafe fn new(block: *mut u8) -> Self {
        // SAFETY: the caller vouches for a block, which cannot be null.
        Self(unsafe { NonNull::new_unchecked(block.cast()) })
    }

    /// Reads the header. Threads may do so together.
    pub fn read<T>(self, read: impl FnOnce(&Header) -> T) -> T {
        // SAFETY: the slab is live, and the reference ends before anything can change it.
        read(unsafe { self.0.as_ref() })
    }

    pub fn edit<T>(mut self, change: impl FnOnce(&mut Header) -> T) -> T {
        // SAFETY: the slab is live, and the reference ends before anything else can reach it.
        change(unsafe { self.0.as_mut() })
    }

    pub fn block(self) -> *mut u8 {
        self.0.as_ptr().cast()
    }

    pub fn class(self) -> usize {
        self.read(|slab| slab.class.into())
    }

    /// The plan that the slab was made from, given the plan's padding.
    pub fn plan(self, padding: usize) -> Plan {
        Plan { padding, stride: self.stride(), capacity: self.read(|slab| slab.capacity.into()) }
    }

    /// The bytes from one slot to the next.
    pub fn stride(self) -> usize {
        self.read(|slab| usize::from(slab.stride) * UNIT)
    }
}

/// Taking and freeing slots.
impl Slab {
    /// Makes every slot free.
    pub fn clear(self) {
        self.edit(|slab| {
            (slab.summary, slab.used, slab.untouched, slab.free) = (0, 0, slab.first, slab.first);
        });
        // SAFETY: `format` recorded the bitmap's size in `words`.
        unsafe { self.word(0).write_bytes(0, self.read(|slab| slab.words.into())) };
    }

    pub fn is_empty(self) -> bool {
        self.read(|slab| slab.used == 0)
    }

    pub fn is_full(self) -> bool {
        self.read(|slab| slab.used == slab.capacity)
    }

    /// Whether the slab may be sparse, if up to so many of its taken slots are hidden.
    pub fn is_sparse(self, hidden: u32) -> bool {
        self.read(|slab| u64::from(slab.used) <= u64::from(slab.sparse) + u64::from(hidden))
    }

    /// Whether the slab is known to have no visible slot.
    pub fn is_blank(self) -> bool {
        self.read(|slab| slab.summary == 0)
    }

    /// Where a free slot keeps the offset of the next.
    fn link(self, offset: usize) -> *mut u16 {
        self.0.as_ptr().wrapping_byte_add(offset * UNIT).cast()
    }

    /// Takes a slot, and returns its offset.
    ///
    /// # Safety
    /// The slab is not full.
    pub unsafe fn take(self) -> usize {
        debug_assert!(!self.is_full());
        let (offset, untouched) = self.read(|slab| (slab.free, slab.untouched));
        let next = if offset == untouched {
            self.edit(|slab| {
                slab.untouched += slab.stride;
                slab.untouched
            })
        } else {
            // SAFETY: `give_back` left the next offset at the start of that slot.
            unsafe { self.link(offset.into()).read() }
        };
        self.edit(|slab| (slab.free, slab.used) = (next, slab.used + 1));
        offset.into()
    }

    /// Frees a slot.
    ///
    /// # Safety
    /// The slot is taken and hidden, and is not used again.
    pub unsafe fn give_back(self, offset: usize) {
        debug_assert!(self.read(|slab| offset < slab.untouched.into()));
        let next = self.edit(|slab| {
            slab.used -= 1;
            core::mem::replace(&mut slab.free, offset as u16)
        });
        // SAFETY: the caller gives the slot up.
        unsafe { self.link(offset).write(next) };
    }
}

/// The bitmap.
impl Slab {
    /// The word that has an offset's bit.
    fn word(self, offset: usize) -> *mut u64 {
        self.0.as_ptr().wrapping_add(1).cast::<u64>().wrapping_add(offset / WORD)
    }

    /// Lets walks see a slot.
    ///
    /// # Safety
    /// The slot is taken.
    pub unsafe fn show(self, offset: usize) {
        // SAFETY: the caller vouches for a slot, and the plan gave the bitmap a bit for each.
        unsafe { *self.word(offset) |= 1 << (offset % WORD) };
        self.edit(|slab| slab.summary |= 1 << (offset / PAIR));
    }

    /// Hides a slot from walks.
    ///
    /// # Safety
    /// The slot is taken.
    pub unsafe fn hide(self, offset: usize) {
        let (word, bit) = (self.word(offset), 1 << (offset % WORD));
        // SAFETY: the caller vouches for a slot, and the plan gave the bitmap a bit for each.
        unsafe {
            debug_assert!(*word & bit != 0);
            *word &= !bit;
        }
    }

    /// As [`Self::hide`], and if no other slot is visible the slab is then blank.
    ///
    /// # Safety
    /// The slot is taken.
    pub unsafe fn hide_and_summarise(self, offset: usize) {
        // SAFETY: the slot is taken. The bitmap has its pair of words, and each pair that is in the summary.
        unsafe {
            self.hide(offset);
            let mut pair = Some(offset / PAIR);
            while let Some(unused) =
                pair.filter(|pair| self.word(pair * PAIR).cast::<[u64; 2]>().read() == [0; 2])
            {
                pair = self.edit(|slab| {
                    slab.summary &= !(1 << unused);
                    slab.summary.checked_ilog2().map(|highest| highest as usize)
                });
            }
        }
    }

    /// The visible slot that has `skipped` others below it, or else how many slots are visible.
    pub fn nth_visible(self, skipped: usize) -> Result<usize, usize> {
        let (mut seen, summary) = (0, self.read(|slab| slab.summary));
        for base in (0..self.read(|slab| usize::from(slab.words) * WORD))
            .step_by(WORD)
            .filter(|_| summary != 0)
        {
            // SAFETY: the offset is within `words`, which `format` recorded as the bitmap's size.
            let bits = unsafe { *self.word(base) };
            let count = bits.count_ones() as usize;
            if skipped < seen + count {
                return Ok(base
                    + (seen..skipped).fold(bits, |bits, _| bits & (bits - 1)).trailing_zeros()
                        as usize);
            }
            seen += count;
        }
        Err(seen)
    }

    /// Works out which pairs of words a walk can skip.
    pub fn summarise(self) {
        let pairs = 0..self.read(|slab| usize::from(slab.words) / 2);
        // SAFETY: each pair is within `words`, which `format` recorded as the bitmap's size.
        let is_used = |pair| unsafe { self.word(pair * PAIR).cast::<[u64; 2]>().read() } != [0; 2];
        let summary = pairs.rev().fold(0, |summary, pair| summary << 1 | u64::from(is_used(pair)));
        self.edit(|slab| slab.summary = summary);
    }

    /// The highest visible slot at or below an offset, in the same word. The offset may be any number.
    pub fn visible_in_word(self, offset: usize) -> Option<usize> {
        let is_covered = offset / WORD < self.read(|slab| slab.words.into());
        // SAFETY: the offset is within `words`, which `format` recorded as the bitmap's size.
        let bits = is_covered.then(|| unsafe { *self.word(offset) })? << (WORD - 1 - offset % WORD);
        (bits != 0).then(|| offset - bits.leading_zeros() as usize)
    }

    /// The highest visible slot below `end`, which may be any number.
    pub fn visible_below(self, end: usize) -> Option<usize> {
        let mut end = end.min(self.read(|slab| usize::from(slab.words) * WORD));
        loop {
            let last = end.checked_sub(1)?;
            let pairs = self.read(|slab| slab.summary) << (WORD - 1 - last / PAIR);
            let pair = (last / PAIR).checked_sub(pairs.leading_zeros() as usize)?;
            let last = last.min(pair * PAIR + PAIR - 1);
            match self.visible_in_word(last) {
                None => end = last - last % WORD,
                found => return found,
            }
        }
    }

    /// How many visible slots follow this one without a gap, going down. The count may be too low.
    ///
    /// # Safety
    /// The slot is visible.
    pub unsafe fn run_below(self, offset: usize) -> usize {
        let stride = self.stride() / UNIT;
        if stride >= WORD {
            return 0;
        }
        let mut base = offset - offset % WORD;
        let limit = base.saturating_sub((RUN_WORDS - 1) * WORD);
        // SAFETY: the bitmap has the slot's word, and so each one below it.
        let word = |offset: usize| unsafe { *self.word(offset) };
        let mut bits = word(offset) & u64::MAX >> (WORD - 1 - offset % WORD);
        let lowest = loop {
            let lower = base.checked_sub(WORD).map_or(0, word);
            let without_neighbour = bits & !(bits << stride | lower >> (WORD - stride));
            match without_neighbour.checked_ilog2() {
                Some(bit) => break base + bit as usize,
                None if base == limit => break base + bits.trailing_zeros() as usize,
                None => (base, bits) = (base - WORD, lower),
            }
        };
        usize::from((offset - lowest) as u16 / stride as u16)
    }
}
