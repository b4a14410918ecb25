//! The five headers, and the handle that reads them.
//!
//! The byte before the string holds the header's width in its low three bits. The narrowest header
//! is only that byte, with the length in its other five. The rest are `len, capacity, flags`,
//! packed.

use core::ffi::{c_char, c_void};
use core::ptr::NonNull;

use crate::runtime::alloc;

const WIDTH_BITS: u8 = 3;

/// The bits in a header's length. The numbers are C's `SDS_TYPE_` constants.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub enum Width {
    W5 = 0,
    W8 = 1,
    W16 = 2,
    W32 = 3,
    W64 = 4,
}

impl Width {
    /// The narrowest that can count to `len`.
    pub fn narrowest(len: usize) -> Self {
        let fits = |width: &Self| len <= width.max_len();
        [Self::W5, Self::W8, Self::W16, Self::W32].into_iter().find(fits).unwrap_or(Self::W64)
    }

    /// The narrowest that can count to `len` and can also record free room.
    pub fn growable(len: usize) -> Self {
        Self::narrowest(len.max(Self::W8.max_len()))
    }

    /// The largest length that it can hold.
    pub fn max_len(self) -> usize {
        [31, u8::MAX.into(), u16::MAX.into(), u32::MAX as usize, usize::MAX][self as usize]
    }

    /// The header's bytes.
    pub fn header_size(self) -> usize {
        [1, 3, 5, 9, 17][self as usize]
    }
}

/// Evaluates `$wide` with `$int` as the header's integer type, or `$narrow` if it has none.
macro_rules! by_width {
    ($width:expr, $narrow:expr, $int:ident => $wide:expr) => {
        by_width!(@ $width, $narrow, $int, $wide, W8 u8, W16 u16, W32 u32, W64 u64)
    };
    (@ $width:expr, $narrow:expr, $int:ident, $wide:expr, $($name:ident $type:ty),*) => {
        match $width {
            Width::W5 => $narrow,
            $(Width::$name => {
                type $int = $type;
                $wide
            })*
        }
    };
}

/// A live string. Dropping the handle does not free it, since C usually owns it.
pub struct Sds(NonNull<u8>);

impl Sds {
    /// # Safety
    /// `s` keeps the layout invariant, and nothing else changes it while the handle is in use.
    /// If a method moves or frees it, the old pointer is not used again.
    pub unsafe fn from_raw(s: *mut c_char) -> Self {
        // SAFETY: the caller vouches for a string, which cannot be null.
        Self(unsafe { NonNull::new_unchecked(s.cast()) })
    }

    /// Writes a header at the start of a block, leaving the bytes after it as they are.
    ///
    /// # Safety
    /// The block is from the allocator, and has room for the header and `capacity + 1` bytes.
    /// `len <= capacity`, and `width` can hold both.
    pub(super) unsafe fn in_block(
        block: alloc::Block,
        width: Width,
        len: usize,
        capacity: usize,
    ) -> Self {
        // SAFETY: the caller vouches that the block has room for the header.
        unsafe {
            let s = Self(block.cast().add(width.header_size()));
            s.flags().write(width as u8);
            by_width!(width, s.flags().write((len as u8) << WIDTH_BITS), Int => {
                s.counts::<Int>().write_unaligned([len as Int, capacity as Int]);
            });
            s
        }
    }

    /// The pointer that C knows this string by.
    pub fn as_ptr(&self) -> *mut c_char {
        self.0.as_ptr().cast()
    }

    /// Hands the string to C.
    pub fn into_raw(self) -> *mut c_char {
        self.as_ptr()
    }

    /// The address of the byte at `offset`.
    pub(super) fn at(&self, offset: usize) -> *mut u8 {
        self.0.as_ptr().wrapping_add(offset)
    }

    fn flags(&self) -> *mut u8 {
        self.0.as_ptr().wrapping_sub(1)
    }

    /// Where a wide header has its length and capacity.
    fn counts<Int>(&self) -> *mut [Int; 2] {
        self.flags().cast::<[Int; 2]>().wrapping_sub(1)
    }

    pub(super) fn width(&self) -> Width {
        // SAFETY: by `from_raw`'s contract a header comes before the string, and each width of it ends with the flags.
        match unsafe { self.flags().read() } & ((1 << WIDTH_BITS) - 1) {
            0 => Width::W5,
            1 => Width::W8,
            2 => Width::W16,
            3 => Width::W32,
            _ => Width::W64,
        }
    }

    /// The length and the capacity.
    pub(super) fn sizes(&self) -> [usize; 2] {
        // SAFETY: the width says which header is there.
        unsafe {
            by_width!(self.width(), [(self.flags().read() >> WIDTH_BITS).into(); 2], Int => {
                self.counts::<Int>().read_unaligned().map(|count| count as usize)
            })
        }
    }

    /// The length.
    pub fn len(&self) -> usize {
        self.sizes()[0]
    }

    /// Sets the length, and terminates the string there.
    ///
    /// # Safety
    /// The block has `len + 1` bytes after the header, whose width can hold `len`.
    pub unsafe fn set_len(&mut self, len: usize) {
        // SAFETY: the width says which header is there, and the caller vouches for the room.
        unsafe {
            by_width!(self.width(), self.flags().write((len as u8) << WIDTH_BITS), Int => {
                self.counts::<Int>().cast::<Int>().write_unaligned(len as Int);
            });
            self.at(len).write(0);
        }
    }

    /// The bytes.
    pub fn bytes(&self) -> &[u8] {
        // SAFETY: by the layout invariant the string has `len` bytes.
        unsafe { core::slice::from_raw_parts(self.at(0), self.len()) }
    }

    pub(super) fn bytes_mut(&mut self) -> &mut [u8] {
        // SAFETY: by the layout invariant the string has `len` bytes, and only this handle writes.
        unsafe { core::slice::from_raw_parts_mut(self.at(0), self.len()) }
    }

    /// The start of the allocation.
    pub fn block(&self) -> *mut c_void {
        self.0.as_ptr().wrapping_sub(self.width().header_size()).cast()
    }

    /// The bytes in the header, the capacity and the terminator.
    pub fn block_size(&self) -> usize {
        self.width().header_size() + self.sizes()[1] + 1
    }

    /// Frees the string.
    pub fn free(self) {
        // SAFETY: the block is from the allocator, and by `from_raw`'s contract is not used again.
        unsafe { alloc::release(self.block()) }
    }
}
