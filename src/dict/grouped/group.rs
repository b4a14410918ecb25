//! A group: one cache line with twelve lanes, each a control byte and a 32-bit id.
//!
//! A lane's control byte is 0 if it is vacant, and otherwise the top byte of its key's hash. All
//! twelve are compared at once, so a lookup seldom reads an entry that it does not want. This file
//! knows nothing of what the ids name.

use core::ptr::NonNull;

pub const LANES: usize = 12;

/// The bytes in a group.
pub const SIZE: usize = size_of::<Line>();

/// The memory of a group. All zeroes is an empty group.
#[repr(C)]
struct Line {
    control: [u8; LANES],
    /// One more than the id of the group that this one has overflowed into, or 0.
    overflow: u32,
    ids: [u32; LANES],
}

const _: () = assert!(SIZE == 64);

/// A control byte, four times over.
#[derive(Clone, Copy, PartialEq)]
pub struct Control(u32);

impl Control {
    const VACANT: Self = Self(0);

    /// The control byte for a hash. Looking it up takes fewer instructions than working it out.
    pub fn of(hash: u64) -> Self {
        static ALL: [Control; 256] = {
            let (mut all, mut byte) = ([Control::repeating(1); 256], 1);
            while byte < u8::MAX {
                byte += 1;
                all[byte as usize] = Control::repeating(byte);
            }
            all
        };
        ALL[(hash >> 56) as usize]
    }

    const fn repeating(byte: u8) -> Self {
        Self(u32::from_ne_bytes([byte; 4]))
    }
}

/// The index of a lane, which is below [`LANES`].
#[derive(Clone, Copy, PartialEq)]
pub struct Lane(usize);

impl Lane {
    pub fn new(index: usize) -> Option<Self> {
        (index < LANES).then_some(Self(index))
    }
}

/// A comparison gives this many bits for each lane, because NEON cannot gather them into one.
const BITS_PER_LANE: usize =
    if cfg!(all(target_arch = "aarch64", target_endian = "little")) { 4 } else { 1 };

/// The lowest bit of each lane.
const EVERY_LANE: u64 = ((1 << (LANES * BITS_PER_LANE)) - 1) / ((1 << BITS_PER_LANE) - 1);

/// Some of a group's lanes, as a part of [`EVERY_LANE`].
#[derive(Clone, Copy)]
pub struct Lanes(u64);

impl Iterator for Lanes {
    type Item = Lane;

    fn next(&mut self) -> Option<Lane> {
        let lane = (self.0 != 0).then(|| Lane(self.0.trailing_zeros() as usize / BITS_PER_LANE))?;
        self.0 &= self.0 - 1;
        Some(lane)
    }
}

/// Compares sixteen bytes with one, giving [`BITS_PER_LANE`] ones for each that is equal.
fn equal_bytes(bytes: [u8; 16], control: Control) -> u64 {
    #[cfg(target_arch = "x86_64")]
    // SAFETY: SSE2 is part of x86-64, and the load is of the array's own bytes.
    return unsafe {
        use core::arch::x86_64::{
            _mm_cmpeq_epi8, _mm_loadu_si128, _mm_movemask_epi8, _mm_set1_epi32,
        };
        let equal = _mm_cmpeq_epi8(
            _mm_loadu_si128(bytes.as_ptr().cast()),
            _mm_set1_epi32(control.0 as i32),
        );
        u64::from(_mm_movemask_epi8(equal) as u32)
    };
    #[cfg(all(target_arch = "aarch64", target_endian = "little"))]
    // SAFETY: NEON is part of aarch64, and the load is of the array's own bytes.
    return unsafe {
        use core::arch::aarch64::{
            vceqq_u8, vdupq_n_u8, vget_lane_u64, vld1q_u8, vreinterpret_u64_u8,
            vreinterpretq_u16_u8, vshrn_n_u16,
        };
        let equal = vceqq_u8(vld1q_u8(bytes.as_ptr()), vdupq_n_u8(control.0 as u8));
        vget_lane_u64::<0>(vreinterpret_u64_u8(vshrn_n_u16::<4>(vreinterpretq_u16_u8(equal))))
    };
    #[cfg(not(any(
        target_arch = "x86_64",
        all(target_arch = "aarch64", target_endian = "little")
    )))]
    return equal_bytes_by_words(bytes, control).into();
}

/// As [`equal_bytes`] on any processor, eight bytes at a time, with one bit for each.
#[allow(dead_code, reason = "processors with vector instructions use it only in a test")]
fn equal_bytes_by_words(bytes: [u8; 16], control: Control) -> u32 {
    const LOW_BITS: u64 = u64::from_ne_bytes([0x7f; 8]);
    let half = |bytes: &[u8; 8]| {
        let different =
            u64::from_le_bytes(*bytes) ^ (u64::from(control.0) << 32 | u64::from(control.0));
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
    /// While the handle is in use, `start` has [`SIZE`] bytes and is aligned to 4. The bytes have
    /// been written, unless the first use is [`Self::clear`].
    pub unsafe fn new(start: *mut u8) -> Self {
        // SAFETY: the caller vouches for a group's bytes, which cannot be at null.
        Self(unsafe { NonNull::new_unchecked(start.cast()) })
    }

    pub fn as_ptr(self) -> *mut u8 {
        self.0.as_ptr().cast()
    }

    fn read<T>(self, read: impl FnOnce(&Line) -> T) -> T {
        // SAFETY: by `new`'s contract the group is live, and the reference ends before anything can change it.
        read(unsafe { self.0.as_ref() })
    }

    fn edit(mut self, change: impl FnOnce(&mut Line)) {
        // SAFETY: by `new`'s contract the group is live, and the reference ends before anything else can reach it.
        change(unsafe { self.0.as_mut() });
    }

    /// The lanes that have this control byte.
    pub fn matching(self, control: Control) -> Lanes {
        // SAFETY: by `new`'s contract the line is live, and it starts with sixteen bytes of numbers.
        Lanes(equal_bytes(unsafe { self.0.cast().read() }, control) & EVERY_LANE)
    }

    /// The lanes that have an id.
    pub fn occupied(self) -> Lanes {
        Lanes(self.matching(Control::VACANT).0 ^ EVERY_LANE)
    }

    pub fn first_vacant(self) -> Option<Lane> {
        self.matching(Control::VACANT).next()
    }

    /// Whether the group has no id, and has not overflowed.
    pub fn is_empty(self) -> bool {
        self.occupied().0 | u64::from(self.read(|line| line.overflow)) == 0
    }

    pub fn id(self, lane: Lane) -> u32 {
        // SAFETY: only `Lane::new` and `Lanes` make a lane, and both keep it below `LANES`.
        self.read(|line| unsafe { *line.ids.get_unchecked(lane.0) })
    }

    pub fn control(self, lane: Lane) -> Control {
        // SAFETY: only `Lane::new` and `Lanes` make a lane, and both keep it below `LANES`.
        Control::repeating(self.read(|line| unsafe { *line.control.get_unchecked(lane.0) }))
    }

    pub fn set(self, lane: Lane, control: Control, id: u32) {
        // SAFETY: only `Lane::new` and `Lanes` make a lane, and both keep it below `LANES`.
        self.edit(|line| unsafe {
            (*line.control.get_unchecked_mut(lane.0), *line.ids.get_unchecked_mut(lane.0)) =
                (control.0 as u8, id);
        });
    }

    pub fn vacate(self, lane: Lane) {
        // SAFETY: only `Lane::new` and `Lanes` make a lane, and both keep it below `LANES`.
        self.edit(|line| unsafe { *line.control.get_unchecked_mut(lane.0) = 0 });
    }

    /// The id of the group that this one has overflowed into.
    pub fn overflow(self) -> Option<u32> {
        self.read(|line| line.overflow.checked_sub(1))
    }

    /// Sets the id of the group that this one overflows into, which is not `u32::MAX`.
    pub fn set_overflow(self, id: Option<u32>) {
        self.edit(|line| line.overflow = id.map_or(0, |id| id + 1));
    }

    /// Empties the group, down to its last byte, so that its page can be given back.
    pub fn clear(self) {
        // SAFETY: by `new`'s contract the group has that many bytes, and zeroes make an empty group.
        unsafe { self.as_ptr().write_bytes(0, SIZE) };
    }
}

#[cfg(test)]
mod tests {
    use super::{
        Control, EVERY_LANE, Group, LANES, Lane, Lanes, SIZE, equal_bytes, equal_bytes_by_words,
    };

    #[test]
    fn both_comparisons_find_exactly_the_equal_bytes() {
        for (byte, other) in (0..=u16::MAX).map(|pair| (pair as u8, (pair >> 8) as u8)) {
            let bytes: [u8; 16] =
                core::array::from_fn(|index| if 0xc259 >> index & 1 != 0 { byte } else { other });
            let equal: Vec<_> = (0..16).filter(|&index| bytes[index] == byte).collect();
            let by_words = equal_bytes_by_words(bytes, Control::repeating(byte));
            assert_eq!(by_words, equal.iter().map(|index| 1 << index).sum());
            let lanes = Lanes(equal_bytes(bytes, Control::repeating(byte)) & EVERY_LANE);
            assert!(lanes.map(|lane| lane.0).eq(equal.into_iter().filter(|&index| index < LANES)));
        }
    }

    #[test]
    fn lanes_fill_in_order_and_the_overflow_is_no_lane() {
        let mut memory = [0_u32; SIZE / 4];
        // SAFETY: the array has a group's size and alignment, and outlives the handle.
        let group = unsafe { Group::new(memory.as_mut_ptr().cast()) };
        assert!(group.is_empty());
        group.set_overflow(Some(0));
        assert!(
            !group.is_empty()
                && group.overflow() == Some(0)
                && group.matching(Control::of(0)).count() == 0
        );
        for id in 0..LANES as u32 {
            group.set(group.first_vacant().unwrap(), Control::of(u64::from(id % 3) << 56), id);
        }
        assert!(group.first_vacant().is_none() && Lane::new(LANES).is_none());
        group.vacate(Lane(5));
        assert!(group.matching(Control::of(2 << 56)).map(|lane| group.id(lane)).eq([2, 8, 11]));
        assert_eq!(group.occupied().count(), LANES - 1);
    }
}
