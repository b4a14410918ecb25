//! C's bit-fields, which Rust sees as the integers that hold them. Compilers fill a unit from its
//! low end on little-endian targets, and from its high end on the others.

use core::ffi::c_uint;

const LOW_FIRST: bool = cfg!(target_endian = "little");

/// Whether the one-bit field of this index in a unit is set.
pub fn flag(unit: c_uint, index: u32) -> bool {
    unit >> if LOW_FIRST { index } else { c_uint::BITS - 1 - index } & 1 != 0
}

/// The bit-fields `count : 15, flag : 1`.
#[derive(Clone, Copy)]
#[repr(transparent)]
pub struct CountAndFlag(pub u16);

impl CountAndFlag {
    const COUNT_SHIFT: u32 = if LOW_FIRST { 0 } else { 1 };
    const FLAG: u16 = if LOW_FIRST { 1 << 15 } else { 1 };

    pub fn count(self) -> u16 {
        (self.0 & !Self::FLAG) >> Self::COUNT_SHIFT
    }

    pub fn set_count(&mut self, count: u16) {
        self.0 = count << Self::COUNT_SHIFT | self.0 & Self::FLAG;
    }

    pub fn flag(self) -> bool {
        self.0 & Self::FLAG != 0
    }

    pub fn set_flag(&mut self, flag: bool) {
        self.0 = self.0 & !Self::FLAG | if flag { Self::FLAG } else { 0 };
    }
}
