//! Changing and comparing a string's bytes where they are.

use core::ffi::c_int;

use super::Sds;

impl Sds {
    /// Keeps only the `count` bytes from `start`, or as many of them as there are.
    pub fn keep(&mut self, start: usize, count: usize) {
        let start = start.min(self.len());
        let count = count.min(self.len() - start);
        if start > 0 {
            self.bytes_mut().copy_within(start..start + count, 0);
        }
        self.truncate(count);
    }

    /// Keeps only the bytes from `first` to `last`, where negative positions count from the end.
    /// As in sds.c, a position before the start is not moved up to it, and selects nothing.
    pub fn keep_range(&mut self, first: isize, last: isize) {
        if self.len() == 0 {
            // Not even the terminator is written, over what may be the caller's next byte.
            return;
        }
        let offset = |position: isize| match usize::try_from(position) {
            Ok(offset) => Some(offset),
            Err(_) => self.len().checked_add_signed(position),
        };
        match (offset(first), offset(last)) {
            (Some(first), Some(last)) if first <= last => self.keep(first, last - first + 1),
            _ => self.truncate(0),
        }
    }

    /// Removes NULs and the bytes of `set` from both ends.
    pub fn trim(&mut self, set: &[u8]) {
        let stays = |byte: &u8| *byte != 0 && !set.contains(byte);
        let start = self.bytes().iter().position(stays).unwrap_or(0);
        let end = self.bytes().iter().rposition(stays).map_or(0, |last| last + 1);
        self.keep(start, end - start);
    }

    /// Passes each byte through `change`.
    pub fn map(&mut self, change: impl Fn(u8) -> u8) {
        self.bytes_mut().iter_mut().for_each(|byte| *byte = change(*byte));
    }

    /// Replaces each byte that is in `from` by its counterpart in `to`.
    pub fn translate(&mut self, from: &[u8], to: &[u8]) {
        self.map(|byte| from.iter().zip(to).find(|pair| *pair.0 == byte).map_or(byte, |p| *p.1));
    }

    /// What `memcmp` says of the common length, or else the sign of the difference in length.
    pub fn compare(&self, other: &Self) -> c_int {
        let (a, b) = (self.bytes(), other.bytes());
        // SAFETY: the count is the shorter slice's length, so both have that many bytes.
        match unsafe { libc::memcmp(a.as_ptr().cast(), b.as_ptr().cast(), a.len().min(b.len())) } {
            0 => a.len().cmp(&b.len()) as c_int,
            order => order,
        }
    }
}
