//! Allocating strings, and changing their length and room.

use super::header::{Sds, Width};
use crate::runtime::alloc::{self, Block};
use crate::runtime::fatal::{misuse, out_of_memory, stop};

/// Growth doubles a length below this, and adds this to any other.
const MAX_PREALLOCATION: usize = 1 << 20;

/// What a new string holds.
#[derive(Clone, Copy)]
pub enum Init {
    /// Zero bytes.
    Zero,
    /// Whatever was in the memory.
    Skip,
    /// A copy of the bytes here.
    Copy(*const u8),
}

/// The size of a block for `capacity` bytes, unless no object could be that large.
fn block_size(width: Width, capacity: usize) -> Option<usize> {
    capacity.checked_add(width.header_size() + 1).filter(|&size| size <= isize::MAX as usize)
}

#[cold]
fn too_long(len: usize, more: usize) -> ! {
    stop(format_args!("sds: a string of {len} + {more} bytes is impossible; check the length"), 0)
}

/// The capacity of a block that was asked to hold `size`, with any slack that the host reports.
///
/// # Safety
/// `block` is live and from the allocator, and `size` is a [`block_size`] for `width`.
unsafe fn usable_capacity(block: Block, width: Width, size: usize) -> usize {
    // SAFETY: the caller vouches for the block.
    (unsafe { alloc::usable_size(block, size) } - width.header_size() - 1).min(width.max_len())
}

/// An empty string is usually about to grow, so it gets a header that can record room.
fn width_for_new(len: usize) -> Width {
    if len == 0 { Width::W8 } else { Width::narrowest(len) }
}

impl Sds {
    /// A copy of `bytes`.
    #[inline]
    pub fn new(bytes: &[u8]) -> Self {
        // SAFETY: the pointer and the length are those of one slice.
        unsafe { Self::create(Init::Copy(bytes.as_ptr()), bytes.len()) }
    }

    /// A string of `len` bytes. Stops the program if it cannot be had.
    ///
    /// # Safety
    /// An [`Init::Copy`] points to `len` bytes.
    #[inline]
    pub unsafe fn create(init: Init, len: usize) -> Self {
        // SAFETY: this function's own contract is that of the call.
        unsafe { Self::create_with(alloc::checked_allocate, init, len) }.unwrap_or_else(|| {
            out_of_memory(block_size(width_for_new(len), len).unwrap_or_else(|| too_long(0, len)))
        })
    }

    /// A string of `len` bytes, if that is possible and `allocate` succeeds.
    ///
    /// # Safety
    /// An [`Init::Copy`] points to `len` bytes, and `allocate` is one of [`alloc`]'s functions.
    pub unsafe fn create_with(
        allocate: fn(usize) -> Option<Block>,
        init: Init,
        len: usize,
    ) -> Option<Self> {
        let width = width_for_new(len);
        let size = block_size(width, len)?;
        alloc::mark_in_use();
        let block = allocate(size)?;
        // SAFETY: the fresh block has room for the header, `len` bytes and the terminator.
        unsafe {
            let s = Self::in_block(block, width, len, usable_capacity(block, width, size));
            match init {
                Init::Zero => s.at(0).write_bytes(0, len),
                Init::Skip => {}
                Init::Copy(source) => s.at(0).copy_from_nonoverlapping(source, len),
            }
            s.at(len).write(0);
            Some(s)
        }
    }

    /// Makes room for `more` bytes.
    pub fn reserve(&mut self, more: usize) {
        let [len, capacity] = self.sizes();
        if more > capacity - len {
            *self = Self::grown(self.as_ptr(), more);
        }
    }

    /// Takes and returns the pointer by value, so that callers can keep theirs in a register.
    #[inline(never)]
    fn grown(s: *mut core::ffi::c_char, more: usize) -> Self {
        // SAFETY: `reserve` passes its own string, and replaces it with the result.
        let s = unsafe { Self::from_raw(s) };
        let (len, needed) = (s.len(), s.len().saturating_add(more));
        let capacity = needed.saturating_add(needed.min(MAX_PREALLOCATION));
        let width = Width::growable(capacity);
        let size = block_size(width, capacity).unwrap_or_else(|| too_long(len, more));
        // SAFETY: `size` has room for the header, `capacity >= len` bytes and the terminator.
        unsafe {
            let block = s.move_to(width, size, len);
            Self::in_block(block, width, len, usable_capacity(block, width, size))
        }
    }

    /// Makes the capacity exactly `capacity`, cutting the string if need be.
    pub fn set_capacity(&mut self, capacity: usize, will_grow: bool) {
        let [len, old_capacity] = self.sizes();
        if capacity == old_capacity {
            return;
        }
        let len = len.min(capacity);
        let needed = if will_grow { Width::growable(capacity) } else { Width::narrowest(capacity) };
        // A long string keeps a header that is too wide, because a few bytes are not worth a copy.
        let width = if needed > Width::W8 && needed < self.width() { self.width() } else { needed };
        let size = block_size(width, capacity).unwrap_or_else(|| too_long(0, capacity));
        // SAFETY: `size` has room for the header, `capacity >= len` bytes and the terminator, the
        // width is at least the one needed, and the old handle is overwritten.
        unsafe {
            *self = Self::in_block(self.move_to(width, size, len), width, len, capacity);
            self.set_len(len);
        }
    }

    /// Gives up this block for one of `size` bytes that has the first `len` bytes and the next,
    /// behind space for a header of `width`. If the width stays, so does whatever the caller has
    /// written in the free room.
    ///
    /// # Safety
    /// `size` has room for all that, `len <= self.len()`, and `self` is not used again.
    #[inline(always)]
    unsafe fn move_to(&self, width: Width, size: usize, len: usize) -> Block {
        // SAFETY: the old block is from the allocator, and the caller vouches for the sizes.
        unsafe {
            let bytes_in = |block: Block| block.cast::<u8>().add(width.header_size()).as_ptr();
            if width == self.width() {
                alloc::reallocate(self.block(), size)
            } else {
                let block = alloc::allocate(size);
                bytes_in(block).copy_from_nonoverlapping(self.at(0), len + 1);
                alloc::release(self.block());
                block
            }
        }
    }

    /// Appends `bytes`.
    #[inline]
    pub fn append(&mut self, bytes: &[u8]) {
        // SAFETY: the pointer and the length are those of one slice.
        unsafe { self.append_raw(bytes.as_ptr(), bytes.len()) }
    }

    /// Appends bytes that may be this string's own.
    ///
    /// # Safety
    /// `source` has `count` bytes.
    #[inline(always)]
    pub unsafe fn append_raw(&mut self, mut source: *const u8, count: usize) {
        let [len, capacity] = self.sizes();
        if count > capacity - len {
            let offset = source.addr().wrapping_sub(self.at(0).addr());
            *self = Self::grown(self.as_ptr(), count);
            if offset < len {
                source = self.at(offset);
            }
        }
        // SAFETY: there is now room, and a source within the string has moved with it.
        unsafe {
            copy(source, self.at(len), count);
            self.set_len(len + count);
        }
    }

    /// Replaces the contents with bytes that may be this string's own.
    ///
    /// # Safety
    /// `source` has `count` bytes.
    pub unsafe fn assign_raw(&mut self, source: *const u8, count: usize) {
        self.reserve(count.saturating_sub(self.len()));
        // SAFETY: there is now room. A source within the string needed none, so has not moved.
        unsafe {
            copy(source, self.at(0), count);
            self.set_len(count);
        }
    }

    /// Lengthens the string to `len` with zeroes.
    pub fn grow_zeroed(&mut self, len: usize) {
        let old = self.len();
        if len > old {
            self.reserve(len - old);
            // SAFETY: `reserve` has just made room for `len` bytes.
            unsafe {
                self.at(old).write_bytes(0, len - old);
                self.set_len(len);
            }
        }
    }

    /// Shortens the string to at most `len`, keeping its room.
    #[inline]
    pub fn truncate(&mut self, len: usize) {
        // SAFETY: the new length is at most the old one, so its bytes are all written.
        unsafe { self.set_len(len.min(self.len())) }
    }

    /// Changes the length by `change`.
    ///
    /// # Safety
    /// The caller has written any bytes gained. The narrowest header does not record its room,
    /// so there the caller also vouches that they are allocated.
    pub unsafe fn adjust_len(&mut self, change: isize) {
        let [len, capacity] = self.sizes();
        let limit = if self.width() == Width::W5 { Width::W5.max_len() } else { capacity };
        let Some(len) = len.checked_add_signed(change).filter(|&len| len <= limit) else {
            misuse(
                "sdsIncrLen: the length would leave the string's room; call sdsMakeRoomFor first",
            );
        };
        // SAFETY: the new length has just been tested against the room.
        unsafe { self.set_len(len) }
    }
}

/// As `memmove`, without the cost of a call for the few bytes that most appends are.
///
/// # Safety
/// Both have `count` bytes.
pub(super) unsafe fn copy(source: *const u8, target: *mut u8, count: usize) {
    /// Copies the first and last `N` bytes, which between them cover up to `2 * N`.
    ///
    /// # Safety
    /// Both have `count` bytes, and `N <= count`.
    unsafe fn ends<const N: usize>(source: *const u8, target: *mut u8, count: usize) {
        // SAFETY: both pieces lie within `count` bytes, and arrays of bytes need no alignment.
        unsafe {
            let pieces = [0, count - N].map(|at| (at, source.add(at).cast::<[u8; N]>().read()));
            for (at, piece) in pieces {
                target.add(at).cast::<[u8; N]>().write(piece);
            }
        }
    }
    // SAFETY: each arm's count is at least its `N`, and the caller vouches for the bytes.
    unsafe {
        match count {
            17.. => target.copy_from(source, count),
            8.. => ends::<8>(source, target, count),
            4.. => ends::<4>(source, target, count),
            2.. => ends::<2>(source, target, count),
            1 => target.write(source.read()),
            0 => {}
        }
    }
}
