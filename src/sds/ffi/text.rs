//! Editing, splitting and joining

use core::ffi::{c_char, c_int, c_longlong, c_void};
use core::ptr;

use libc::ssize_t;

use super::room::{edit, sds};
use crate::arguments::{slice, store, string};
use crate::runtime::locale;
use crate::sds::{Sds, Tokens};

/// Removes from both ends every NUL and every byte that is in `cset`. Returns `s`, which keeps its room.
///
/// # Safety
/// `s` is a live string, and `cset` is a C string outside it.
#[unsafe(export_name = "dict_rs_sdstrim")]
pub unsafe extern "C" fn sdstrim(s: sds, cset: *const c_char) -> sds {
    // SAFETY: the caller vouches for the strings.
    unsafe { edit(s, |s| s.trim(string(cset))) }
}

/// Keeps only the `len` bytes from `start`, or as many of them as there are.
///
/// # Safety
/// `s` is a live string.
#[unsafe(export_name = "dict_rs_sdssubstr")]
pub unsafe extern "C" fn sdssubstr(s: sds, start: usize, len: usize) {
    // SAFETY: the caller vouches for the string.
    unsafe { edit(s, |s| s.keep(start, len)) };
}

/// Keeps only the bytes from `start` to `end` inclusive. Negative positions count from the end, so -1
/// is the last byte. A `start` outside the string, on either side, leaves it empty.
///
/// # Safety
/// `s` is a live string.
#[unsafe(export_name = "dict_rs_sdsrange")]
pub unsafe extern "C" fn sdsrange(s: sds, start: ssize_t, end: ssize_t) {
    // SAFETY: the caller vouches for the string.
    unsafe { edit(s, |s| s.keep_range(start, end)) };
}

/// Turns the string to lower case.
///
/// # Safety
/// `s` is a live string.
#[unsafe(export_name = "dict_rs_sdstolower")]
pub unsafe extern "C" fn sdstolower(s: sds) {
    // SAFETY: the caller vouches for the string.
    unsafe { edit(s, |s| s.map(locale::to_lower)) };
}

/// Turns the string to upper case.
///
/// # Safety
/// `s` is a live string.
#[unsafe(export_name = "dict_rs_sdstoupper")]
pub unsafe extern "C" fn sdstoupper(s: sds) {
    // SAFETY: the caller vouches for the string.
    unsafe { edit(s, |s| s.map(locale::to_upper)) };
}

/// Replaces each byte that is in `from` by the byte at the same place in `to`. Returns `s`.
///
/// # Safety
/// `s` is a live string. `from` and `to` have `setlen` bytes outside it.
#[unsafe(export_name = "dict_rs_sdsmapchars")]
pub unsafe extern "C" fn sdsmapchars(
    s: sds,
    from: *const c_char,
    to: *const c_char,
    setlen: usize,
) -> sds {
    // SAFETY: the caller vouches for the string and both sets.
    unsafe { edit(s, |s| s.translate(slice(from.cast(), setlen), slice(to.cast(), setlen))) }
}

/// Compares as memcmp does. If one is the start of the other, the longer is greater.
///
/// # Safety
/// Both arguments are live strings.
#[unsafe(export_name = "dict_rs_sdscmp")]
pub unsafe extern "C" fn sdscmp(s1: sds, s2: sds) -> c_int {
    // SAFETY: the caller vouches for the strings.
    unsafe { Sds::from_raw(s1).compare(&Sds::from_raw(s2)) }
}

/// Returns a new string holding `value` in decimal.
#[unsafe(export_name = "dict_rs_sdsfromlonglong")]
pub extern "C" fn sdsfromlonglong(value: c_longlong) -> sds {
    Sds::from_integer(value).into_raw()
}

/// Appends `len` bytes in double quotes, with escapes that sdssplitargs understands.
///
/// # Safety
/// `s` is a live string, and only the result is used afterwards. `p` has `len` bytes outside it.
#[unsafe(export_name = "dict_rs_sdscatrepr")]
pub unsafe extern "C" fn sdscatrepr(s: sds, p: *const c_char, len: usize) -> sds {
    // SAFETY: the caller vouches for the string and the bytes.
    unsafe { edit(s, |s| s.append_quoted(slice(p.cast(), len))) }
}

/// Hands tokens to the caller.
///
/// # Safety
/// `count` can be written.
unsafe fn hand_over(tokens: Option<Tokens>, count: *mut c_int) -> *mut sds {
    let (array, len) = tokens.map_or((ptr::null_mut(), 0), Tokens::into_raw);
    // SAFETY: the caller vouches for the place.
    unsafe { store(count, len) };
    array
}

/// Splits `len` bytes at each `sep`, and returns a new array of `*count` new strings, for
/// sdsfreesplitres. No bytes give no strings. Returns NULL, with a count of 0, if `len` is negative,
/// `seplen` is not positive, or there is no memory.
///
/// # Safety
/// `s` has `len` bytes, `sep` has `seplen`, and `count` can be written.
#[unsafe(export_name = "dict_rs_sdssplitlen")]
pub unsafe extern "C" fn sdssplitlen(
    s: *const c_char,
    len: ssize_t,
    sep: *const c_char,
    seplen: c_int,
    count: *mut c_int,
) -> *mut sds {
    // SAFETY: the caller vouches for the bytes and the count, and negative lengths are ruled out.
    unsafe {
        let split =
            || Tokens::split(slice(s.cast(), len as usize), slice(sep.cast(), seplen as usize));
        hand_over(if len < 0 || seplen < 1 { None } else { split() }, count)
    }
}

/// Splits a line into words, and returns a new array of `*argc` new strings, for sdsfreesplitres.
/// In double quotes \n, \r, \t, \b, \a and \xHH are escapes, and a backslash protects any other byte;
/// in single quotes only \' is. Returns NULL, with a count of 0, if a quote is not closed or
/// something other than a space follows one.
///
/// # Safety
/// `line` is a C string, and `argc` can be written.
#[unsafe(export_name = "dict_rs_sdssplitargs")]
pub unsafe extern "C" fn sdssplitargs(line: *const c_char, argc: *mut c_int) -> *mut sds {
    // SAFETY: the caller vouches for the line and the count.
    unsafe { hand_over(Tokens::arguments(string(line)), argc) }
}

/// Frees the result of a split. Does nothing for NULL.
///
/// # Safety
/// `tokens` is NULL, or the result of a split whose first `count` strings are live or NULL. None of it is
/// used again.
#[unsafe(export_name = "dict_rs_sdsfreesplitres")]
pub unsafe extern "C" fn sdsfreesplitres(tokens: *mut sds, count: c_int) {
    // SAFETY: the caller gives up the array and its strings.
    drop(unsafe { Tokens::from_raw(tokens, count) });
}

/// Returns a new string of `argc` C strings with `sep` between them.
///
/// # Safety
/// `argv` holds `argc` C strings. `sep` is one too, if there are two or more.
#[unsafe(export_name = "dict_rs_sdsjoin")]
pub unsafe extern "C" fn sdsjoin(argv: *mut *mut c_char, argc: c_int, sep: *mut c_char) -> sds {
    // SAFETY: the caller vouches for the array and the strings.
    unsafe {
        let parts = slice(argv, argc.max(0) as usize).iter().map(|&part| string(part));
        Sds::join(parts, if argc > 1 { string(sep) } else { &[] }).into_raw()
    }
}

/// Returns a new string of `argc` strings with `seplen` bytes between them.
///
/// # Safety
/// `argv` holds `argc` live strings, and `sep` has `seplen` bytes.
#[unsafe(export_name = "dict_rs_sdsjoinsds")]
pub unsafe extern "C" fn sdsjoinsds(
    argv: *mut sds,
    argc: c_int,
    sep: *const c_char,
    seplen: usize,
) -> sds {
    // SAFETY: the caller vouches for the array, the strings and the separator.
    unsafe {
        let bytes = |&part: &sds| slice(part.cast(), Sds::from_raw(part).len());
        let parts = slice(argv, argc.max(0) as usize).iter().map(bytes);
        Sds::join(parts, slice(sep.cast(), if argc > 1 { seplen } else { 0 })).into_raw()
    }
}

/// Returns a new string of `text` with each {name} replaced, and each {{ by one brace. `lookup`
/// borrows the name and returns a new string, which is used up to its first NUL and then freed.
/// Returns NULL if `lookup` does, or if a brace is not closed.
///
/// # Safety
/// `text` is a C string, and `lookup` accepts `arg`.
#[unsafe(export_name = "dict_rs_sdstemplate")]
pub unsafe extern "C" fn sdstemplate(
    text: *const c_char,
    lookup: Option<unsafe extern "C" fn(name: sds, arg: *mut c_void) -> sds>,
    arg: *mut c_void,
) -> sds {
    // SAFETY: the caller vouches for the text and the callback, which returns null or a new string.
    let expanded = unsafe {
        Sds::expand_template(string(text), |name| {
            let value = lookup?(name.as_ptr(), arg);
            (!value.is_null()).then(|| Sds::from_raw(value))
        })
    };
    expanded.map_or(ptr::null_mut(), Sds::into_raw)
}
