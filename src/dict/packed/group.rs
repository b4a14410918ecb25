//! A bucket of a packed dict: one cache line of places, which can overflow into another.

#[allow(unused_imports)]
use {
    crate::dict::{
        abi::*,
        generations::Resizing,
        table::{
            self,
            prefetch::{Pointees, SPAN},
            *,
        },
    },
    core::ffi::c_int,
};

use core::iter;
use core::ptr::NonNull;

use super::slabs::{Class, Slabs};

pub const PLACES: usize = 12;

/// The bytes in a group.
pub const SIZE: usize = size_of::<Line>();

/// All zeroes is an empty one.
#[repr(C)]
struct Line {
    /// A byte of each place's [`Tag`].
    tags: [u8; PLACES],
    /// One more than the place of the next group, or 0.
    overflow: u32,
    places: [u32; PLACES],
}

const _: () = assert!(SIZE == 64);

/// The top byte of a hash, made nonzero, four times over. Zero marks a vacant place.
#[derive(Clone, Copy, PartialEq)]
pub struct Tag(u32);

impl Tag {
    const VACANT: Self = Self(0);

    /// The tag for a hash. Looking it up takes fewer instructions than working it out.
    #[inline(always)]
    pub fn of(hash: u64) -> Self {
        static TAGS: [Tag; 256] = {
            let (mut tags, mut byte) = ([Tag::repeating(1); 256], 1);
            while byte < u8::MAX {
                byte += 1;
                tags[byte as usize] = Tag::repeating(byte);
            }
            tags
        };
        TAGS[(hash >> 56) as usize]
    }

    #[inline(always)]
    const fn repeating(byte: u8) -> Self {
        Self(u32::from_ne_bytes([byte; 4]))
    }
}

/// Some of a group's indices.
#[derive(Clone, Copy)]
pub struct Indices(u32);

impl Iterator for Indices {
    type Item = usize;

    #[inline(always)]
    fn next(&mut self) -> Option<usize> {
        let index = (self.0 != 0).then(|| self.0.trailing_zeros() as usize)?;
        self.0 &= self.0 - 1;
        Some(index)
    }
}

/// A bit for each of sixteen bytes that is `tag`.
#[inline(always)]
fn equal_bytes(bytes: [u8; 16], tag: Tag) -> u32 {
    #[cfg(target_arch = "x86_64")]
    // SAFETY: SSE2 is part of x86-64, and the load is of the array's own bytes.
    return unsafe {
        use core::arch::x86_64::*;
        _mm_movemask_epi8(_mm_cmpeq_epi8(
            _mm_loadu_si128(bytes.as_ptr().cast()),
            _mm_set1_epi32(tag.0 as i32),
        )) as u32
    };
    #[cfg(not(target_arch = "x86_64"))]
    return equal_bytes_by_words(bytes, tag);
}

/// The same on any processor, eight bytes at a time.
#[inline(always)]
fn equal_bytes_by_words(bytes: [u8; 16], tag: Tag) -> u32 {
    const LOW_BITS: u64 = u64::from_ne_bytes([0x7f; 8]);
    let half = |bytes: &[u8; 8]| {
        let different = u64::from_le_bytes(*bytes) ^ (u64::from(tag.0) << 32 | u64::from(tag.0));
        // The sum carries into a byte's top bit unless its other bits are zero. The product then
        // gathers the eight top bits.
        let equal = !(((different & LOW_BITS) + LOW_BITS) | different | LOW_BITS);
        ((equal >> 7).wrapping_mul(0x0102_0408_1020_4080) >> 56) as u32
    };
    bytes.as_chunks().0.iter().rfold(0, |bits, bytes| bits << 8 | half(bytes))
}

/// A live group.
#[derive(Clone, Copy, PartialEq)]
pub struct Group(NonNull<Line>);

impl Group {
    /// # Safety
    /// While the handle is in use, `start` is a group that keeps the places invariant.
    #[inline(always)]
    pub unsafe fn new(start: *mut u8) -> Self {
        // SAFETY: a group is not null.
        Self(unsafe { NonNull::new_unchecked(start.cast()) })
    }

    #[inline(always)]
    pub fn as_ptr(self) -> *mut u8 {
        self.0.as_ptr().cast()
    }

    #[inline(always)]
    fn read<T>(self, read: impl FnOnce(&Line) -> T) -> T {
        // SAFETY: the group is live, and the reference ends before anything can change it.
        read(unsafe { self.0.as_ref() })
    }

    #[inline(always)]
    fn edit(mut self, change: impl FnOnce(&mut Line)) {
        // SAFETY: the group is live, and the reference ends before anything else can reach it.
        change(unsafe { self.0.as_mut() });
    }

    /// The indices that have this tag.
    #[inline(always)]
    pub fn matching(self, tag: Tag) -> Indices {
        // SAFETY: a line starts with sixteen bytes of numbers.
        Indices(equal_bytes(unsafe { self.0.cast().read() }, tag) & ((1 << PLACES) - 1))
    }

    /// The indices that have an entry.
    #[inline(always)]
    pub fn occupied(self) -> Indices {
        Indices(self.matching(Tag::VACANT).0 ^ ((1 << PLACES) - 1))
    }

    /// Whether neither this group nor any after it has an entry.
    #[inline(always)]
    pub fn is_empty(self) -> bool {
        self.occupied().0 | self.read(|line| line.overflow) == 0
    }

    /// The place at an index from [`Indices`].
    #[inline(always)]
    pub fn place(self, index: usize) -> u32 {
        // SAFETY: `Indices` has only the bits below `PLACES`.
        self.read(|line| unsafe { *line.places.get_unchecked(index) })
    }

    /// The tag at an index, if it has an entry.
    #[inline(always)]
    pub fn tag(self, index: usize) -> Option<Tag> {
        Some(Tag::repeating(self.read(|line| line.tags[index]))).filter(|&tag| tag != Tag::VACANT)
    }

    #[inline(always)]
    pub fn first_vacant(self) -> Option<usize> {
        self.matching(Tag::VACANT).next()
    }

    #[inline(always)]
    pub fn has_overflowed(self) -> bool {
        self.overflow_place().is_some()
    }

    #[inline(always)]
    fn overflow_place(self) -> Option<u32> {
        self.read(|line| line.overflow.checked_sub(1))
    }

    /// The group that this one has overflowed into.
    #[inline(always)]
    pub fn next(self, slabs: Slabs) -> Option<Self> {
        // SAFETY: `extend` made that place a group.
        self.overflow_place().map(|place| unsafe { Self::new(slabs.slot(place).as_ptr()) })
    }

    /// This group and those after it.
    #[inline(always)]
    pub fn chain(self, slabs: Slabs) -> impl Iterator<Item = Self> {
        iter::successors(Some(self), move |group| group.next(slabs))
    }

    /// The first vacant index here or further on. It allocates a group if need be.
    #[inline(always)]
    pub fn vacancy(self, slabs: Slabs) -> (Self, usize) {
        self.first_vacant().map_or_else(|| self.extend(slabs), |index| (self, index))
    }

    #[cold]
    #[inline(never)]
    fn extend(mut self, slabs: Slabs) -> (Self, usize) {
        while let Some(next) = self.next(slabs) {
            if let Some(index) = next.first_vacant() {
                return (next, index);
            }
            self = next;
        }
        let (place, slot) = slabs.allocate(Class::GROUP);
        self.edit(|line| line.overflow = place + 1);
        // SAFETY: the slot has the size of a group, and zeroes make it an empty one.
        unsafe {
            slot.as_ptr().write_bytes(0, SIZE);
            (Self::new(slot.as_ptr()), 0)
        }
    }

    #[inline(always)]
    pub fn set(self, index: usize, tag: Tag, place: u32) {
        self.edit(|line| (line.tags[index], line.places[index]) = (tag.0 as u8, place));
    }

    #[inline(always)]
    pub fn vacate(self, index: usize) {
        self.edit(|line| line.tags[index] = 0);
    }

    /// Frees the empty groups at the end of this one's chain. Nothing moves up, so a scan that is
    /// under way keeps its position.
    #[cold]
    #[inline(never)]
    pub fn trim(self, slabs: Slabs) {
        let last = self.chain(slabs).filter(|group| group.occupied().0 != 0).last().unwrap_or(self);
        let (mut place, mut group) = (last.overflow_place(), last.next(slabs));
        last.edit(|line| line.overflow = 0);
        while let Some((empty, its_group)) = place.zip(group) {
            (place, group) = (its_group.overflow_place(), its_group.next(slabs));
            // SAFETY: the chain no longer leads to it.
            unsafe { slabs.free(empty) };
        }
    }

    /// Empties the group, down to its last byte, so that its page can be given back.
    #[inline(always)]
    pub fn clear(self, slabs: Slabs) {
        if self.has_overflowed() {
            self.chain(slabs).for_each(|group| group.edit(|line| line.tags = [0; PLACES]));
            self.trim(slabs);
        }
        // SAFETY: the group is live, and zeroes make it an empty one.
        unsafe { self.as_ptr().write_bytes(0, SIZE) };
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn both_comparisons_find_exactly_the_equal_bytes() {
        for (tag, other) in (0..=u16::MAX).map(|pair| (pair as u8, (pair >> 8) as u8)) {
            let bytes = [
                tag, other, other, tag, tag, other, tag, other, other, tag, other, other, other,
                other, tag, tag,
            ];
            let expected = bytes.iter().rfold(0, |bits, &byte| bits << 1 | u32::from(byte == tag));
            assert_eq!(super::equal_bytes(bytes, super::Tag::repeating(tag)), expected);
            assert_eq!(super::equal_bytes_by_words(bytes, super::Tag::repeating(tag)), expected);
        }
    }
}
