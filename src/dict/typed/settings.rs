//! What a typed dict knows of the user's struct, and calling the user's functions.

use core::ffi::{c_int, c_void};

use crate::dict::abi::DICT_OK;
use crate::dict::grouped::{Grouped, RawBytes, SHORT, path};

/// One of the user's functions, which takes the dict's `privdata` first or does without.
#[derive(Clone, Copy)]
pub enum Callback<Plain, WithPrivdata> {
    Plain(Plain),
    WithPrivdata(WithPrivdata),
}

/// The type of a [`Callback`] with these parameters.
macro_rules! callback {
    (($($parameter:ty),*) $(-> $result:ty)?) => {
        Callback<
            unsafe extern "C" fn($($parameter),*) $(-> $result)?,
            unsafe extern "C" fn(*mut c_void, $($parameter),*) $(-> $result)?,
        >
    };
}

type Comparison = callback!((*const c_void, usize, *const c_void, usize) -> c_int);

/// Calls a [`Callback`]. Needs `unsafe`.
macro_rules! call {
    ($settings:ident, $callback:expr, $($argument:expr),*) => {
        match $callback {
            Callback::Plain(function) => function($($argument),*),
            Callback::WithPrivdata(function) => function($settings.privdata, $($argument),*),
        }
    };
}

/// A typed dict's own settings. Whoever makes them vouches for the struct and the functions.
#[derive(Clone, Copy)]
pub struct Structs {
    /// The struct's size, and that size rounded up for its slot.
    pub size: usize,
    pub slot_size: usize,
    /// The struct's alignment, and at least that of a slot.
    pub alignment: usize,
    pub key_offset: usize,
    /// The bytes in a key, or 0 if keys are strings.
    pub key_size: usize,
    /// The most bytes in a string, which is limited if another member follows the key's array.
    pub longest_key: usize,
    /// Counts the changes that end a run of entries, so that an iterator can tell when to look again.
    pub changes: usize,
    /// The index never shrinks below room for this many entries.
    pub reserved: usize,
    pub privdata: *mut c_void,
    pub destructor: Option<callback!((*mut c_void))>,
    pub hash: Option<callback!((*const c_void, usize) -> u64)>,
    pub compare: Option<Comparison>,
    pub copy: Option<callback!((*mut c_void) -> c_int)>,
    pub uses_siphash: bool,
    /// Whether a key is a `const char *` that stands for its text.
    pub has_text_keys: bool,
    pub ignores_case: bool,
    /// The value of `Keyed::own_hash_path`, which creating the dict works out.
    pub own_hash_path: u8,
}

/// A live typed dict.
pub type Typed = Grouped<Structs>;

impl Structs {
    /// The path that suits these settings with or without the user's own hash.
    pub fn path(self) -> u8 {
        match self.key_size {
            _ if self.uses_siphash
                || self.compare.is_some()
                || self.has_text_keys
                || self.ignores_case =>
            {
                path::ANY
            }
            0 if self.longest_key < SHORT => path::ANY,
            0 => path::STRING,
            4 => path::FOUR_BYTES,
            8 => path::WORD,
            size if size <= SHORT => path::SHORT_BYTES,
            _ => path::ANY,
        }
    }

    /// The user's own hash of a key, if the dict has one.
    #[inline(always)]
    pub fn own_hash(self, key: RawBytes) -> Option<u64> {
        // SAFETY: the dict's creator vouches for the function, and the key belongs with the dict.
        self.hash.map(|hash| unsafe { call!(self, hash, key.as_ptr().cast(), key.len()) })
    }

    /// Whether the user's own comparison finds two keys equal, if the dict has one.
    #[inline(always)]
    pub fn own_comparison(self, a: RawBytes, b: RawBytes) -> Option<bool> {
        // SAFETY: the dict's creator vouches for the function, and the keys belong with the dict.
        self.compare.map(|equal| unsafe { call!(self, equal, a.as_ptr().cast(), a.len(), b.as_ptr().cast(), b.len()) } != 0)
    }

    /// Runs the destructor, if any.
    ///
    /// # Safety
    /// The entry is whole, has left the dict, and has not been destroyed.
    pub unsafe fn destroy(self, entry: *mut u8) {
        // SAFETY: the dict's creator vouches for the function, and the caller for the entry.
        self.destructor
            .into_iter()
            .for_each(|destroy| unsafe { call!(self, destroy, entry.cast()) });
    }

    /// Has a copy of an entry duplicate what it points to, and says whether that worked.
    ///
    /// # Safety
    /// The entry is a copy, byte for byte, of a live one.
    pub unsafe fn adopt(self, entry: *mut u8) -> bool {
        // SAFETY: whoever gave the function vouches for it, and the caller for the entry.
        self.copy.is_none_or(|copy| unsafe { call!(self, copy, entry.cast()) } == DICT_OK)
    }
}
