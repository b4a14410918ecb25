//! The handles to a host's keys and values, which only a dict's callbacks can interpret.

use core::ffi::c_void;
use core::ptr;

/// A key that suits the dicts that it is used with.
#[derive(Clone, Copy, PartialEq)]
#[repr(transparent)]
pub struct Key(*const c_void);

impl Key {
    /// # Safety
    /// The key is one that the type or the kind of each dict that it is given to accepts. It stays so while
    /// the handle is in use, and for as long as such a dict holds it.
    pub unsafe fn new(key: *const c_void) -> Self {
        Self(key)
    }

    pub fn as_ptr(self) -> *mut c_void {
        self.0.cast_mut()
    }
}

/// A value that suits the dicts that it is used with.
#[derive(Clone, Copy)]
#[repr(transparent)]
pub struct Value(*mut c_void);

impl Value {
    /// The value of an entry that has just been added.
    pub const NULL: Self = Self(ptr::null_mut());

    /// # Safety
    /// The value is one that the callbacks of each dict that it is given to accept.
    pub unsafe fn new(value: *mut c_void) -> Self {
        Self(value)
    }

    pub fn as_ptr(self) -> *mut c_void {
        self.0
    }
}
