//! C's bit-fields, which Rust sees as the integers that hold them.

use crate::dict::table::EntryKind;

/// Where C compilers put a bit-field of `width` bits that starts `offset` bits into a unit.
const fn bit_field_shift(unit: u32, offset: u32, width: u32) -> u32 {
    if cfg!(target_endian = "little") { offset } else { unit - offset - width }
}

/// What the bit-fields `no_value : 1, keys_are_odd : 1` ask for.
#[inline(always)]
pub fn entry_kind(flags: core::ffi::c_uint) -> EntryKind {
    let is_set = |offset| flags >> bit_field_shift(32, offset, 1) & 1 != 0;
    match (is_set(0), is_set(1)) {
        (false, _) => EntryKind::Full,
        (true, false) => EntryKind::KeyOnly,
        (true, true) => EntryKind::OddKeys,
    }
}

/// The bit-fields `pauserehash : 15, useStoredKeyApi : 1`.
pub mod pause_bits {
    const COUNT: u32 = super::bit_field_shift(16, 0, 15);
    const STORED_KEYS: u16 = 1 << super::bit_field_shift(16, 15, 1);

    #[inline(always)]
    pub fn count(bits: u16) -> u16 {
        (bits & !STORED_KEYS) >> COUNT
    }

    #[inline(always)]
    pub fn with_count(bits: u16, count: u16) -> u16 {
        bits & STORED_KEYS | count << COUNT
    }

    #[inline(always)]
    pub fn uses_stored_keys(bits: u16) -> bool {
        bits & STORED_KEYS != 0
    }
}
