//! Formatting into a buffer of fixed size.

use core::ffi::c_char;
use core::fmt;
use core::marker::PhantomData;

/// A C string in a fixed buffer. Text that does not fit is dropped, and the string is always
/// terminated. Every formatted write to a caller's buffer goes through this type.
pub struct CText<'a> {
    start: *mut u8,
    capacity: usize,
    len: usize,
    buffer: PhantomData<&'a mut [u8]>,
}

impl<'a> CText<'a> {
    /// Starts an empty string in `buffer`.
    pub fn new(buffer: &'a mut [u8]) -> Self {
        // SAFETY: a slice is writable for its length, and stays borrowed for `'a`.
        unsafe { Self::from_raw(buffer.as_mut_ptr().cast(), buffer.len()) }
    }

    /// Starts an empty string in a caller's buffer, which may be uninitialised.
    ///
    /// # Safety
    /// `start` is writable for `size` bytes throughout `'a`. It may be null if `size` is 0.
    pub unsafe fn from_raw(start: *mut c_char, size: usize) -> Self {
        let capacity = size.saturating_sub(1);
        if size > 0 {
            // SAFETY: both offsets are below `size`.
            unsafe {
                start.write(0);
                start.add(capacity).write(0);
            }
        }
        Self { start: start.cast(), capacity, len: 0, buffer: PhantomData }
    }

    /// The bytes written so far, without the terminator.
    #[allow(dead_code, reason = "only some generations report it")]
    pub fn len(&self) -> usize {
        self.len
    }

    /// Appends as much of the text as fits. This is what `write!` calls, and it cannot fail.
    pub fn write_fmt(&mut self, text: fmt::Arguments) {
        let _ = fmt::write(self, text);
    }
}

impl fmt::Write for CText<'_> {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        let count = text.len().min(self.capacity - self.len);
        if count > 0 {
            // SAFETY: `len + count <= capacity`, and the buffer has one byte more than that.
            unsafe {
                self.start.add(self.len).copy_from_nonoverlapping(text.as_ptr(), count);
                self.start.add(self.len + count).write(0);
            }
            self.len += count;
        }
        Ok(())
    }
}

/// The bytes up to the first that is not UTF-8.
#[inline(never)]
pub fn valid_start(bytes: &[u8]) -> &str {
    bytes.utf8_chunks().next().map_or("", |chunk| chunk.valid())
}

/// What C does arithmetic on floats in. The x87 keeps more digits, which decides how a tie prints.
#[cfg(target_arch = "x86")]
pub type CFloat = f64;
#[cfg(not(target_arch = "x86"))]
pub type CFloat = f32;

/// A number as C's `%.02f` prints it. Borrowing libc's formatter keeps the text identical, `nan`
/// and all, and keeps Rust's floating-point tables out of the library.
pub struct TwoDecimals(pub CFloat);

impl fmt::Display for TwoDecimals {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let mut digits = [0_u8; 48];
        let (start, size) = (digits.as_mut_ptr().cast(), digits.len());
        // SAFETY: snprintf writes at most `size` bytes, and the format takes one double.
        let len =
            unsafe { libc::snprintf(start, size, c"%.02f".as_ptr(), self.0 as libc::c_double) };
        let text = digits.get(..len as usize).unwrap_or_default();
        out.write_str(valid_start(text))
    }
}
