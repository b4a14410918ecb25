//! Daniel Bernstein's hash: multiply by 33 and add the next byte.

use crate::runtime::locale;

/// Hashes the bytes in lower case.
#[inline]
pub fn any_case(bytes: &[u8], seed: u32) -> u32 {
    let add = |hash: u32, &byte| hash.wrapping_mul(33).wrapping_add(locale::to_lower(byte).into());
    bytes.iter().fold(seed, add)
}
