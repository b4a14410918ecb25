//! Giving pages back to the kernel ahead of a `free`.

use core::ops::Range;
use core::sync::atomic::{AtomicU8, Ordering::Relaxed};

use super::{alloc, errno};

/// The host's answer, as a `bool`, or this if it has given none.
const UNSAID: u8 = 2;
static ALLOWED: AtomicU8 = AtomicU8::new(UNSAID);

/// Records whether the host's memory may lose its pages.
pub fn allow(allowed: bool) {
    ALLOWED.swap(allowed.into(), Relaxed);
}

/// A host's own pool may be registered with io_uring or a device, which would keep the old pages.
fn is_allowed() -> bool {
    match ALLOWED.load(Relaxed) {
        UNSAID => alloc::is_libc(),
        answer => answer != 0,
    }
}

/// Pages go back this many bytes at a time, at addresses that are multiples of it.
/// It is itself a multiple of every common page size.
pub const PIECE: usize = 256 << 10;

/// Gives back each piece that ends in `newly_zero` (byte offsets) and lies wholly in the block.
///
/// The bytes still read as zero afterwards, so the block's owner, its allocator, a defragmenter
/// that copies it and a forked child all see no change. Only the cost of the final `free` falls.
///
/// # Safety
/// `block` is a live allocation whose bytes up to `newly_zero.end` are all zero.
pub unsafe fn discard(block: *mut u8, newly_zero: Range<usize>) {
    if let Some(pieces) = pieces(block.addr(), newly_zero).filter(|_| is_allowed()) {
        // SAFETY: the pieces are whole pages among the block's zero bytes.
        errno::preserving(|| unsafe { drop_pages(block.with_addr(pieces.start), pieces.len()) });
    }
}

/// The addresses that [`discard`] gives back, if any.
///
/// A block whose address has a tag in its top byte is left alone. ARM's memory tagging keeps that tag
/// with each page too, and a dropped page comes back with tag 0, which faults at the next access.
fn pieces(block: usize, newly_zero: Range<usize>) -> Option<Range<usize>> {
    let boundary_below = |offset: usize| (block + offset) & !(PIECE - 1);
    let start = boundary_below(newly_zero.start).max(block.next_multiple_of(PIECE));
    let end = boundary_below(newly_zero.end);
    (start < end && block as u64 >> 56 == 0).then_some(start..end)
}

/// # Safety
/// The range is whole pages that the caller owns, and holds only zeroes.
#[cfg(target_os = "linux")]
unsafe fn drop_pages(start: *mut u8, len: usize) {
    // MADV_DONTNEED would turn a private file mapping back into the file's contents. MADV_FREE is
    // refused for all but private anonymous memory, so it serves as the test of what this is.
    // An emulator such as qemu-user refuses no advice, not even nonsense, so there it tells nothing.
    // SAFETY: dropped anonymous pages read as zero, which is what they held.
    unsafe {
        let can_refuse = libc::madvise(start.cast(), 0, -1) != 0;
        if can_refuse && libc::madvise(start.cast(), len, libc::MADV_FREE) == 0 {
            libc::madvise(start.cast(), len, libc::MADV_DONTNEED);
        }
    }
}

/// # Safety
/// None needed: other kernels make no promise about dropped pages, so they are kept.
#[cfg(not(target_os = "linux"))]
unsafe fn drop_pages(_start: *mut u8, _len: usize) {}

#[cfg(all(test, target_pointer_width = "64"))]
mod tests {
    use super::{PIECE, pieces};

    #[test]
    fn a_tagged_block_keeps_its_pages() {
        assert_eq!(pieces(PIECE + 16, 0..3 * PIECE), Some(2 * PIECE..4 * PIECE));
        assert_eq!(pieces(0x0b << 56 | (PIECE + 16), 0..3 * PIECE), None);
    }
}
