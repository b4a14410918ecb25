//! C's bit-fields, which Rust sees as the integers that hold them. Compilers fill a unit from its
//! low end on little-endian targets, and from its high end on the others.

use core::ffi::c_uint;

const LOW_FIRST: bool = cfg!(target_endian = "little");

/// Whether the one-bit field at this place in a unit is set.
#[inline(always)]
pub fn flag(unit: c_uint, place: u32) -> bool {
    unit >> if LOW_FIRST { place } else { c_uint::BITS - 1 - place } & 1 != 0
}

/// The bit-fields `count : 15, flag : 1`.
pub mod count_and_flag {
    const COUNT: u32 = if super::LOW_FIRST { 0 } else { 1 };
    const FLAG: u16 = if super::LOW_FIRST { 1 << 15 } else { 1 };

    #[inline(always)]
    pub fn count(bits: u16) -> u16 {
        (bits & !FLAG) >> COUNT
    }

    #[inline(always)]
    pub fn flag(bits: u16) -> bool {
        bits & FLAG != 0
    }

    #[inline(always)]
    pub fn join(count: u16, flag: bool) -> u16 {
        count << COUNT | if flag { FLAG } else { 0 }
    }
}
