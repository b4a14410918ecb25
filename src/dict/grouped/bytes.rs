//! A key's bytes, and reading a short key as four words.

use core::ffi::c_void;

use crate::arguments::slice;
use crate::hash::siphash::tail;
use crate::runtime::fatal::misuse;

/// Keys up to this long are handled as four words, with almost no branch on their length.
pub const SHORT: usize = 32;

/// The bytes of a key. This is a raw pointer and not a slice, because a caller's key may lie in the
/// very entry that the call overwrites or frees.
#[derive(Clone, Copy)]
pub struct RawBytes {
    start: *const u8,
    len: usize,
}

impl RawBytes {
    /// # Safety
    /// `start` is not null, and has `len` bytes whenever the handle is read.
    #[inline(always)]
    pub unsafe fn new(start: *const u8, len: usize) -> Self {
        Self { start, len }
    }

    /// The bytes of a key that a caller gave with its length. Stops the program if they cannot be.
    ///
    /// # Safety
    /// As [`Self::new`], but for the mistakes that are named here. `start` may be null if `len` is 0.
    #[inline(always)]
    pub unsafe fn checked(start: *const c_void, len: usize) -> Self {
        if start.is_null() && len > 0 {
            misuse("a key is NULL, and its length is not 0");
        } else if len > isize::MAX as usize {
            misuse("a key's length is negative");
        }
        // SAFETY: the caller vouches for the bytes.
        Self { start: unsafe { slice(start.cast(), len) }.as_ptr(), len }
    }

    #[inline(always)]
    pub fn as_ptr(self) -> *const u8 {
        self.start
    }

    #[inline(always)]
    pub fn len(self) -> usize {
        self.len
    }

    /// Reads the bytes. `read` must not write to a dict or call the host.
    #[inline(always)]
    pub fn read<T>(self, read: impl FnOnce(&[u8]) -> T) -> T {
        // SAFETY: the bytes are live, and the slice ends before anything can change them.
        read(unsafe { core::slice::from_raw_parts(self.start, self.len) })
    }

    /// Whether the same bytes are at `other`.
    ///
    /// # Safety
    /// `other` has as many bytes.
    #[inline(always)]
    pub unsafe fn are_at(self, other: *const u8) -> bool {
        // SAFETY: the caller vouches for the other bytes, and nothing changes either meanwhile.
        let [bytes, other] = [self.start, other]
            .map(|start| unsafe { core::slice::from_raw_parts(start, self.len) });
        if self.len > SHORT {
            return bytes == other;
        }
        words(bytes).into_iter().zip(words(other)).all(|(a, b)| a == b)
    }

    /// Copies the bytes.
    ///
    /// # Safety
    /// `target` has room for the bytes, and does not overlap them.
    #[inline(always)]
    pub unsafe fn copy_to(self, target: *mut u8) {
        // SAFETY: every write is within `len` bytes of the target.
        unsafe {
            if (8..=SHORT).contains(&self.len) {
                for (at, word) in word_offsets(self.len).into_iter().zip(self.read(words)) {
                    target.add(at).cast::<u64>().write_unaligned(word);
                }
            } else {
                target.copy_from_nonoverlapping(self.start, self.len);
            }
        }
    }
}

/// Where four words start that between them cover a key of 8 to [`SHORT`] bytes.
#[inline(always)]
fn word_offsets(len: usize) -> [usize; 4] {
    [0, 8.min(len - 8), 16.min(len - 8), len - 8]
}

/// Four words that, with its length, determine a key of at most [`SHORT`] bytes.
#[inline(always)]
pub fn words(bytes: &[u8]) -> [u64; 4] {
    if bytes.len() < 8 {
        return [tail(bytes), 0, 0, 0];
    }
    // SAFETY: each offset is at least 8 before the end.
    word_offsets(bytes.len())
        .map(|at| unsafe { bytes.as_ptr().add(at).cast::<u64>().read_unaligned() })
}
