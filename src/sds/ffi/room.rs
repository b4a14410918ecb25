//! Creating, appending and room

use core::ffi::{c_char, c_int, c_void};

use libc::ssize_t;

use crate::arguments::string;
use crate::runtime::alloc;
use crate::sds::{Init, Sds};

/// A string: a pointer to NUL-terminated bytes, which may hold other NULs, just after a header.
pub type sds = *mut c_char;

static NO_INIT: [u8; 11] = *b"SDS_NOINIT\0";

/// As the `init` of sdsnewlen, leaves the bytes uninitialised.
#[unsafe(no_mangle)]
pub static mut dict_rs_SDS_NOINIT: *const c_char = NO_INIT.as_ptr().cast();

fn init_from(init: *const c_void) -> Init {
    match init.cast::<u8>() {
        bytes if bytes.is_null() => Init::Zero,
        bytes if bytes == NO_INIT.as_ptr() => Init::Skip,
        bytes => Init::Copy(bytes),
    }
}

/// Changes a string, and returns where it then is.
///
/// # Safety
/// `s` is a live string, and if `change` may move it only the result is used afterwards.
pub(super) unsafe fn edit(s: sds, change: impl FnOnce(&mut Sds)) -> sds {
    // SAFETY: the caller vouches for each argument, which is all that this asks.
    let mut s = unsafe { Sds::from_raw(s) };
    change(&mut s);
    s.into_raw()
}

/// Returns a new string of `initlen` bytes, copied from `init`, or zero if that is NULL. The caller
/// frees it with sdsfree. Never NULL.
///
/// # Safety
/// `init` is NULL, SDS_NOINIT, or has `initlen` bytes.
#[unsafe(export_name = "dict_rs_sdsnewlen")]
pub unsafe extern "C" fn sdsnewlen(init: *const c_void, initlen: usize) -> sds {
    // SAFETY: the caller vouches for the bytes.
    unsafe { Sds::create(init_from(init), initlen) }.into_raw()
}

/// As sdsnewlen, but returns NULL if there is no memory or the length is impossible.
///
/// # Safety
/// As sdsnewlen.
#[unsafe(export_name = "dict_rs_sdstrynewlen")]
pub unsafe extern "C" fn sdstrynewlen(init: *const c_void, initlen: usize) -> sds {
    // SAFETY: the caller vouches for the bytes.
    let s = unsafe { Sds::create_with(alloc::try_allocate, init_from(init), initlen) };
    s.map_or(core::ptr::null_mut(), Sds::into_raw)
}

/// Returns a new copy of a C string, or an empty string for NULL.
///
/// # Safety
/// `init` is NULL or a C string.
#[unsafe(export_name = "dict_rs_sdsnew")]
pub unsafe extern "C" fn sdsnew(init: *const c_char) -> sds {
    // SAFETY: the caller vouches for the C string.
    Sds::new(if init.is_null() { &[] } else { unsafe { string(init) } }).into_raw()
}

/// Returns a new, empty string.
#[unsafe(export_name = "dict_rs_sdsempty")]
pub extern "C" fn sdsempty() -> sds {
    Sds::new(&[]).into_raw()
}

/// Returns a new copy of `s`.
///
/// # Safety
/// `s` is a live string.
#[unsafe(export_name = "dict_rs_sdsdup")]
pub unsafe extern "C" fn sdsdup(s: sds) -> sds {
    // SAFETY: the caller vouches for the string.
    Sds::new(unsafe { Sds::from_raw(s) }.bytes()).into_raw()
}

/// Frees a string. Does nothing for NULL.
///
/// # Safety
/// `s` is NULL or a live string, and is not used again.
#[unsafe(export_name = "dict_rs_sdsfree")]
pub unsafe extern "C" fn sdsfree(s: sds) {
    if !s.is_null() {
        // SAFETY: the caller vouches for the string, and gives it up.
        unsafe { Sds::from_raw(s) }.free();
    }
}

/// Appends `len` bytes, which may be part of `s` itself.
///
/// # Safety
/// `s` is a live string, and only the result is used afterwards. `t` has `len` bytes.
#[unsafe(export_name = "dict_rs_sdscatlen")]
pub unsafe extern "C" fn sdscatlen(s: sds, t: *const c_void, len: usize) -> sds {
    // SAFETY: the caller vouches for the string and the bytes.
    unsafe { edit(s, |s| s.append_raw(t.cast(), len)) }
}

/// Appends a C string.
///
/// # Safety
/// `s` is a live string, and only the result is used afterwards. `t` is a C string.
#[unsafe(export_name = "dict_rs_sdscat")]
pub unsafe extern "C" fn sdscat(s: sds, t: *const c_char) -> sds {
    // SAFETY: the caller vouches for the strings.
    unsafe { edit(s, |s| s.append_raw(t.cast(), libc::strlen(t))) }
}

/// Appends `t`, which may be `s` itself.
///
/// # Safety
/// `s` and `t` are live strings, and the result is used afterwards in place of `s`.
#[unsafe(export_name = "dict_rs_sdscatsds")]
pub unsafe extern "C" fn sdscatsds(s: sds, t: sds) -> sds {
    // SAFETY: the caller vouches for the strings.
    unsafe { edit(s, |s| s.append_raw(t.cast(), Sds::from_raw(t).len())) }
}

/// Replaces the contents with `len` bytes, which may be part of `s` itself.
///
/// # Safety
/// `s` is a live string, and only the result is used afterwards. `t` has `len` bytes.
#[unsafe(export_name = "dict_rs_sdscpylen")]
pub unsafe extern "C" fn sdscpylen(s: sds, t: *const c_char, len: usize) -> sds {
    // SAFETY: the caller vouches for the string and the bytes.
    unsafe { edit(s, |s| s.assign_raw(t.cast(), len)) }
}

/// Replaces the contents with a C string.
///
/// # Safety
/// `s` is a live string, and only the result is used afterwards. `t` is a C string.
#[unsafe(export_name = "dict_rs_sdscpy")]
pub unsafe extern "C" fn sdscpy(s: sds, t: *const c_char) -> sds {
    // SAFETY: the caller vouches for the strings.
    unsafe { edit(s, |s| s.assign_raw(t.cast(), libc::strlen(t))) }
}

/// Lengthens the string to `len` with zero bytes. Does nothing if it is that long already.
///
/// # Safety
/// `s` is a live string, and only the result is used afterwards.
#[unsafe(export_name = "dict_rs_sdsgrowzero")]
pub unsafe extern "C" fn sdsgrowzero(s: sds, len: usize) -> sds {
    // SAFETY: the caller vouches for the string.
    unsafe { edit(s, |s| s.grow_zeroed(len)) }
}

/// Makes the string empty, and keeps its room.
///
/// # Safety
/// `s` is a live string.
#[unsafe(export_name = "dict_rs_sdsclear")]
pub unsafe extern "C" fn sdsclear(s: sds) {
    // SAFETY: the caller vouches for the string.
    unsafe { edit(s, |s| s.truncate(0)) };
}

/// Sets the length to where the first NUL is, after the caller has written to the bytes.
///
/// # Safety
/// `s` is a live string, with a NUL within its allocation.
#[unsafe(export_name = "dict_rs_sdsupdatelen")]
pub unsafe extern "C" fn sdsupdatelen(s: sds) {
    // SAFETY: the string is live, and the bytes before its NUL are initialised and allocated.
    unsafe { Sds::from_raw(s).set_len(libc::strlen(s)) }
}

/// Makes room for `addlen` more bytes without changing the length. If it must grow, it takes twice
/// the length needed, or SDS_MAX_PREALLOC more once that length reaches SDS_MAX_PREALLOC.
///
/// # Safety
/// `s` is a live string, and only the result is used afterwards.
#[unsafe(export_name = "dict_rs_sdsMakeRoomFor")]
pub unsafe extern "C" fn sdsMakeRoomFor(s: sds, addlen: usize) -> sds {
    // SAFETY: the caller vouches for the string.
    unsafe { edit(s, |s| s.reserve(addlen)) }
}

/// Adds `incr`, which may be negative, to the length, and terminates the string there. Use it after
/// writing into room from sdsMakeRoomFor. Aborts if the new length is out of range.
///
/// # Safety
/// `s` is a live string, and the caller has written the bytes that it gains.
#[unsafe(export_name = "dict_rs_sdsIncrLen")]
pub unsafe extern "C" fn sdsIncrLen(s: sds, incr: ssize_t) {
    // SAFETY: the caller vouches for the string and its new bytes.
    unsafe { edit(s, |s| s.adjust_len(incr)) };
}

/// Gives back the free room. `would_regrow` is as for sdsResize.
///
/// # Safety
/// `s` is a live string, and only the result is used afterwards.
#[unsafe(export_name = "dict_rs_sdsRemoveFreeSpace")]
pub unsafe extern "C" fn sdsRemoveFreeSpace(s: sds, would_regrow: c_int) -> sds {
    // SAFETY: the caller vouches for the string.
    unsafe { edit(s, |s| s.set_capacity(s.len(), would_regrow != 0)) }
}

/// Makes the room exactly `size` bytes, cutting the string if it is longer. Unless `would_regrow`,
/// a size below 32 gets the smallest header, which records no free room.
///
/// # Safety
/// `s` is a live string, and only the result is used afterwards.
#[unsafe(export_name = "dict_rs_sdsResize")]
pub unsafe extern "C" fn sdsResize(s: sds, size: usize, would_regrow: c_int) -> sds {
    // SAFETY: the caller vouches for the string.
    unsafe { edit(s, |s| s.set_capacity(size, would_regrow != 0)) }
}

/// Returns the bytes in the header, the room and the terminator.
///
/// # Safety
/// `s` is a live string.
#[unsafe(export_name = "dict_rs_sdsAllocSize")]
pub unsafe extern "C" fn sdsAllocSize(s: sds) -> usize {
    // SAFETY: the caller vouches for the string.
    unsafe { Sds::from_raw(s) }.block_size()
}

/// Returns the start of the string's allocation.
///
/// # Safety
/// `s` is a live string.
#[unsafe(export_name = "dict_rs_sdsAllocPtr")]
pub unsafe extern "C" fn sdsAllocPtr(s: sds) -> *mut c_void {
    // SAFETY: the caller vouches for the string.
    unsafe { Sds::from_raw(s) }.block()
}

/// As malloc, from the allocator that strings use.
#[unsafe(export_name = "dict_rs_sds_malloc")]
pub extern "C" fn sds_malloc(size: usize) -> *mut c_void {
    alloc::mark_in_use();
    alloc::checked_allocate(size).map_or(core::ptr::null_mut(), |block| block.as_ptr())
}

/// As realloc, from the allocator that strings use.
///
/// # Safety
/// `ptr` is NULL or from the allocator that strings use, and is not used after a success.
#[unsafe(export_name = "dict_rs_sds_realloc")]
pub unsafe extern "C" fn sds_realloc(ptr: *mut c_void, size: usize) -> *mut c_void {
    alloc::mark_in_use();
    // SAFETY: this function's own contract is that of the call.
    let block = unsafe { alloc::checked_reallocate(ptr, size) };
    block.map_or(core::ptr::null_mut(), |block| block.as_ptr())
}

/// As free, to the allocator that strings use.
///
/// # Safety
/// `ptr` is NULL or from the allocator that strings use, and is not used again.
#[unsafe(export_name = "dict_rs_sds_free")]
pub unsafe extern "C" fn sds_free(ptr: *mut c_void) {
    // SAFETY: this function's own contract is that of the call.
    unsafe { alloc::release(ptr) }
}
