//! One slab: a header, a bitmap of the slots that walks see, and the slots, in one block.

use core::ptr::NonNull;

use super::class::UNIT;

/// A bit of `summary` stands for a word of the bitmap, which limits a slab to this many slots.
pub const MOST_SLOTS: usize = 64 * 64;

const NO_SLOT: u16 = u16::MAX;

#[repr(C)]
pub struct Header {
    /// A bit for each word of the bitmap that is not zero.
    summary: u64,
    /// Its neighbours in its class's list of slabs with room.
    pub previous: u32,
    pub next: u32,
    /// The units in a slot, and 2^31 divided by that, rounded up.
    stride: u32,
    reciprocal: u32,
    /// The offset of the first slot, in units.
    first: u16,
    /// Its slots: all of them, those that have ever been used, and those in use.
    pub capacity: u16,
    touched: u16,
    pub used: u16,
    /// The first free slot below `touched`. Each such slot starts with the index of the next.
    free: u16,
    pub class: u8,
    pub bytes: u32,
}

/// A live slab. Offsets count units from the start of its block.
#[derive(Clone, Copy)]
pub struct Slab(NonNull<Header>);

impl Slab {
    /// The bytes before the slots, apart from any that align them.
    pub const fn header_size(capacity: usize) -> usize {
        size_of::<Header>().next_multiple_of(UNIT) + capacity.div_ceil(64) * size_of::<u64>()
    }

    /// Makes a block an empty slab.
    ///
    /// # Safety
    /// The block is aligned to a unit and has `bytes` bytes, which is room for the header and, from
    /// the byte `first` on, for the slots. `first` and `stride` are whole units.
    pub unsafe fn format(
        block: *mut u8,
        bytes: usize,
        class: u8,
        [first, stride, capacity]: [usize; 3],
    ) -> Self {
        debug_assert!(
            first >= Self::header_size(capacity)
                && first + stride * capacity <= bytes
                && capacity <= MOST_SLOTS
        );
        let (first, stride, capacity) =
            ((first / UNIT) as u16, (stride / UNIT) as u32, capacity as u16);
        let (reciprocal, bytes) = ((1_u32 << 31).div_ceil(stride), bytes as u32);
        let header = Header {
            summary: 0,
            previous: 0,
            next: 0,
            stride,
            reciprocal,
            first,
            capacity,
            touched: 0,
            used: 0,
            free: 0,
            class,
            bytes,
        };
        // SAFETY: the block has room for the header, and then it is a slab.
        let slab = unsafe {
            block.cast::<Header>().write(header);
            Self::new(block)
        };
        slab.clear();
        slab
    }

    /// # Safety
    /// `block` has been formatted, and stays live while the handle is in use.
    #[inline(always)]
    pub unsafe fn new(block: *mut u8) -> Self {
        // SAFETY: a block is not null.
        Self(unsafe { NonNull::new_unchecked(block.cast()) })
    }

    /// Reads the header. Threads may do so together.
    #[inline(always)]
    pub fn read<T>(self, read: impl FnOnce(&Header) -> T) -> T {
        // SAFETY: the slab is live, and the reference ends before anything can change it.
        read(unsafe { self.0.as_ref() })
    }

    #[inline(always)]
    pub fn edit<T>(mut self, change: impl FnOnce(&mut Header) -> T) -> T {
        // SAFETY: the slab is live, and the reference ends before anything else can reach it.
        change(unsafe { self.0.as_mut() })
    }

    /// Makes every slot free.
    pub fn clear(self) {
        self.edit(|slab| (slab.summary, slab.touched, slab.used, slab.free) = (0, 0, 0, NO_SLOT));
        // SAFETY: the bitmap has a bit for each slot.
        unsafe {
            self.word(0).write_bytes(0, self.read(|slab| usize::from(slab.capacity).div_ceil(64)))
        };
    }

    /// The word of the bitmap that has a slot's bit.
    #[inline(always)]
    fn word(self, index: usize) -> *mut u64 {
        self.0
            .as_ptr()
            .wrapping_byte_add(Self::header_size(0))
            .cast::<u64>()
            .wrapping_add(index / 64)
    }

    #[inline(always)]
    pub fn at(self, offset: usize) -> *mut u8 {
        self.0.as_ptr().cast::<u8>().wrapping_add(offset * UNIT)
    }

    /// The bytes from one slot to the next.
    #[inline(always)]
    pub fn stride(self) -> usize {
        self.read(|slab| slab.stride as usize * UNIT)
    }

    #[inline(always)]
    pub fn offset_of(self, index: usize) -> usize {
        self.read(|slab| usize::from(slab.first) + index * slab.stride as usize)
    }

    /// The index of the slot at an offset. Multiplying is exact, since both numbers are small.
    #[inline(always)]
    pub fn index_of(self, offset: usize) -> usize {
        self.read(|slab| {
            (((offset - usize::from(slab.first)) as u64 * u64::from(slab.reciprocal)) >> 31)
                as usize
        })
    }

    #[inline(always)]
    pub fn is_full(self) -> bool {
        self.read(|slab| slab.used == slab.capacity)
    }

    /// Takes a slot, and returns its index.
    ///
    /// # Safety
    /// The slab is not full.
    #[inline(always)]
    pub unsafe fn take(self) -> usize {
        debug_assert!(!self.is_full());
        let (free, touched) = self.read(|slab| (slab.free, slab.touched));
        self.edit(|slab| slab.used += 1);
        if free == NO_SLOT {
            self.edit(|slab| slab.touched += 1);
            return touched.into();
        }
        // SAFETY: `give_back` left the next index at the start of that slot.
        let next = unsafe { self.at(self.offset_of(free.into())).cast::<u16>().read() };
        self.edit(|slab| slab.free = next);
        free.into()
    }

    /// Frees the slot that has this index and offset.
    ///
    /// # Safety
    /// It is taken and hidden, and is not used again.
    #[inline(always)]
    pub unsafe fn give_back(self, index: usize, offset: usize) {
        debug_assert!(
            self.offset_of(index) == offset
                && self.read(|slab| index < slab.touched.into() && slab.used > 0)
        );
        let next = self.edit(|slab| {
            slab.used -= 1;
            core::mem::replace(&mut slab.free, index as u16)
        });
        // SAFETY: the caller gives the slot up.
        unsafe { self.at(offset).cast::<u16>().write(next) };
    }

    /// Chooses whether walks see a slot.
    ///
    /// # Safety
    /// The slot is taken.
    #[inline(always)]
    pub unsafe fn set_visible(self, index: usize, is_visible: bool) {
        let (word, bit, of_word) = (self.word(index), 1 << (index % 64), 1 << (index / 64 % 64));
        // SAFETY: the bitmap has a bit for each slot.
        unsafe {
            debug_assert!((*word & bit != 0) != is_visible);
            if is_visible {
                *word |= bit;
                self.edit(|slab| slab.summary |= of_word);
            } else {
                *word &= !bit;
                if *word == 0 {
                    self.edit(|slab| slab.summary &= !of_word);
                }
            }
        }
    }

    /// Whether walks see a slot. The index may be any number.
    #[inline(always)]
    pub fn is_visible(self, index: usize) -> bool {
        // SAFETY: the bitmap has a bit for each slot.
        self.read(|slab| index < slab.capacity.into())
            && unsafe { *self.word(index) } >> (index % 64) & 1 != 0
    }

    /// The highest visible slot below `end`, which may be any number.
    #[inline(always)]
    pub fn last_visible_below(self, end: usize) -> Option<usize> {
        let last = end.min(self.read(|slab| slab.capacity.into())).checked_sub(1)?;
        // SAFETY: each index that this is given is that of a slot, and the bitmap has a bit for each.
        let up_to = |index: usize| unsafe { *self.word(index) } << (63 - index % 64);
        if up_to(last) != 0 {
            return Some(last - up_to(last).leading_zeros() as usize);
        }
        let word =
            (self.read(|slab| slab.summary) & ((1 << (last / 64)) - 1)).checked_ilog2()? as usize;
        Some(word * 64 + 63 - up_to(word * 64 + 63).leading_zeros() as usize)
    }

    /// How many slots are visible from this one down without a gap, within its word of the bitmap.
    ///
    /// # Safety
    /// The index is that of a slot.
    #[inline(always)]
    pub unsafe fn run_down_from(self, index: usize) -> usize {
        // SAFETY: the bitmap has a bit for each slot.
        (unsafe { *self.word(index) } << (63 - index % 64)).leading_ones() as usize
    }
}
