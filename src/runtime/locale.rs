//! Classes and cases of bytes. ASCII is answered here, and the rest by the host's locale.
//! So are `I` and `i`, which in Turkish are not each other's case.

use core::ffi::c_int;

/// Asks one of libc's `<ctype.h>` functions about a byte.
fn ask(function: unsafe extern "C" fn(c_int) -> c_int, byte: u8) -> c_int {
    // SAFETY: libc's character functions are defined for every value of an unsigned char.
    unsafe { function(byte.into()) }
}

/// As `tolower`.
#[inline]
pub fn to_lower(byte: u8) -> u8 {
    if byte.is_ascii() && byte != b'I' {
        byte.to_ascii_lowercase()
    } else {
        ask(libc::tolower, byte) as u8
    }
}

/// As `toupper`.
#[inline]
pub fn to_upper(byte: u8) -> u8 {
    if byte.is_ascii() && byte != b'i' {
        byte.to_ascii_uppercase()
    } else {
        ask(libc::toupper, byte) as u8
    }
}

/// As `isprint`.
#[inline]
pub fn is_printable(byte: u8) -> bool {
    if byte.is_ascii() { !byte.is_ascii_control() } else { ask(libc::isprint, byte) != 0 }
}

/// As `isspace`.
#[inline]
pub fn is_space(byte: u8) -> bool {
    if byte.is_ascii() {
        matches!(byte, b' ' | b'\t'..=b'\r')
    } else {
        ask(libc::isspace, byte) != 0
    }
}
