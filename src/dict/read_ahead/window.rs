//! The window: our copy of the next bytes of the file that a server is loading.
//!
//! The bytes come by `pread`, which leaves the file's position alone. The window is kept between calls
//! and only slides forwards, so no byte of a file is read twice, however soon each skim has to stop.

use core::ffi::c_int;
use core::sync::atomic::AtomicBool;
use core::sync::atomic::Ordering::{Acquire, Release};

use crate::runtime::errno;

/// The bytes that hold a batch of ordinary records or commands.
pub const ORDINARY: usize = 8 << 10;

/// The most bytes that a skim can ask for.
const MOST_WANTED: usize = 64 << 10;

/// Reading this many bytes takes about as long as prefetching one lookup saves.
const BYTES_PER_LOOKUP: usize = 1 << 10;

pub struct Window {
    fd: c_int,
    /// The offset in the file from which the current skim starts.
    offset: u64,
    /// The file's bytes from `offset` on are `bytes[start..end]`.
    start: usize,
    end: usize,
    /// Whether the last read gave fewer bytes than it asked for.
    is_at_end: bool,
    /// The bytes that have been read for the current skim.
    read: usize,
    bytes: [u8; 2 * MOST_WANTED],
}

/// The window is not on the heap, where it would show in the server's statistics.
static mut WINDOW: Window = Window {
    fd: 0,
    offset: 0,
    start: 0,
    end: 0,
    is_at_end: false,
    read: 0,
    bytes: [0; 2 * MOST_WANTED],
};

static IS_IN_USE: AtomicBool = AtomicBool::new(false);

impl Window {
    /// Slides the window to an offset of a file, and lends it to `skim`. Gives `None` if another call has
    /// the window. The bytes in it are dropped if the file `is_new`, or if the offset has not advanced,
    /// since a descriptor that has been closed may now stand for another file.
    pub fn lend<T>(
        (fd, offset): (c_int, u64),
        is_new: bool,
        skim: impl FnOnce(&mut Self) -> T,
    ) -> Option<T> {
        if IS_IN_USE.swap(true, Acquire) {
            return None;
        }
        let window = &raw mut WINDOW;
        // SAFETY: only the call that set the flag refers to the window.
        let window = unsafe { &mut *window };
        let advance = offset.wrapping_sub(window.offset);
        if !is_new && fd == window.fd && (1..(window.end - window.start) as u64).contains(&advance)
        {
            window.start += advance as usize;
        } else {
            (window.start, window.end, window.is_at_end) = (0, 0, false);
        }
        (window.fd, window.offset, window.read) = (fd, offset, 0);
        let result = skim(window);
        IS_IN_USE.swap(false, Release);
        Some(result)
    }

    /// Reads on, if the window has fewer bytes than are `wanted` and the file has more.
    #[inline(never)]
    pub fn fill(&mut self, wanted: usize) {
        let (wanted, kept) = (wanted.min(MOST_WANTED), self.end - self.start);
        if kept >= wanted || self.is_at_end {
            return;
        }
        self.bytes.copy_within(self.start..self.end, 0);
        let room = &mut self.bytes[kept..2 * wanted];
        // SAFETY: pread takes any descriptor and offset, and writes no more bytes than `room` has.
        let read = |at| unsafe { libc::pread(self.fd, room.as_mut_ptr().cast(), room.len(), at) };
        let at = self.offset.saturating_add(kept as u64).try_into();
        let len = errno::preserving(|| at.map_or(0, read)).max(0) as usize;
        (self.start, self.end, self.is_at_end) = (0, kept + len, len < room.len());
        self.read += len;
    }

    /// The file's next bytes.
    pub fn bytes(&self) -> &[u8] {
        &self.bytes[self.start..self.end]
    }

    /// Whether prefetching so many lookups together saves more than this skim's reading cost.
    pub fn is_repaid_by(&self, lookups: usize) -> bool {
        lookups > 1 && lookups * BYTES_PER_LOOKUP >= self.read
    }
}
