//! A key that is any bytes.

use core::ffi::c_void;

/// Bytes with a length. They may include NULs.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct dictBytes {
    /// The bytes; may be NULL if there are none.
    pub data: *const c_void,
    /// How many bytes there are.
    pub len: usize,
}

impl From<&[u8]> for dictBytes {
    fn from(bytes: &[u8]) -> Self {
        Self { data: bytes.as_ptr().cast(), len: bytes.len() }
    }
}
