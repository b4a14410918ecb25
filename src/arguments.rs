//! A C caller's arrays, strings and optional results.

use core::ffi::{CStr, c_char};

use crate::runtime::fatal::stop;

/// A caller's array. C allows null for an empty one, and Rust does not.
///
/// # Safety
/// Unless `len` is 0, `start` has `len` elements, which nothing changes during `'a`.
pub unsafe fn slice<'a, T>(start: *const T, len: usize) -> &'a [T] {
    // SAFETY: the caller vouches for the elements.
    if len == 0 { &[] } else { unsafe { core::slice::from_raw_parts(start, len) } }
}

/// A caller's C string, without its terminator.
///
/// # Safety
/// `text` is a C string, which nothing changes during `'a`.
pub unsafe fn string<'a>(text: *const c_char) -> &'a [u8] {
    // SAFETY: the caller vouches for the string.
    unsafe { CStr::from_ptr(text) }.to_bytes()
}

/// Stores a result that the caller may decline by passing null.
///
/// # Safety
/// `place` is null or can be written.
pub unsafe fn store<T>(place: *mut T, result: T) {
    if !place.is_null() {
        // SAFETY: the caller vouches for the place.
        unsafe { place.write(result) }
    }
}

/// A caller's options, which may be from an earlier or a later release. Members that the caller's
/// struct lacks are zero. `first_size` is the struct's size when it was first released.
///
/// # Safety
/// `given` is null, or starts with the number of bytes that it has. `T` is valid for any of those.
pub unsafe fn options<T: Default>(given: *const T, first_size: usize, name: &str) -> T {
    let mut options = T::default();
    // SAFETY: the caller vouches for the size, and for that many bytes.
    unsafe {
        let Some(&size) = given.cast::<usize>().as_ref() else { return options };
        let known = size.min(size_of::<T>());
        if size < first_size {
            stop(format_args!("set the options' size to sizeof({name})"), 0);
        } else if slice(given.cast::<u8>().add(known), size - known).iter().any(|&byte| byte != 0) {
            stop(
                format_args!("the {name} have a member that this release lacks; upgrade dict-rs"),
                0,
            );
        }
        given.cast::<u8>().copy_to_nonoverlapping((&raw mut options).cast(), known);
    }
    options
}

#[cfg(test)]
mod tests {
    #[test]
    fn options_of_an_earlier_release_get_zero_for_later_members() {
        let earlier = [2 * size_of::<usize>(), 7, 9];
        // SAFETY: the array starts with a size that it has.
        let read: [usize; 3] = unsafe { super::options(&earlier, earlier[0], "options") };
        assert_eq!(read, [earlier[0], 7, 0]);
    }
}
