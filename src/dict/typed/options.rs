//! A typed dict's options, and calling the user's functions.

use core::ffi::{c_int, c_void};

use crate::dict::abi::DICT_OK;
use crate::dict::grouped::{RawBytes, SHORT};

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
    ($options:ident, $callback:expr, $($argument:expr),*) => {
        match $callback {
            Callback::Plain(function) => function($($argument),*),
            Callback::WithPrivdata(function) => function($options.privdata, $($argument),*),
        }
    };
}

/// Copies the key at `key`, clears the copy's padding, and calls `then` with `context` and the copy.
pub type dictTypedKeyCleaner = unsafe extern "C" fn(
    key: *const c_void,
    then: unsafe extern "C" fn(context: *mut c_void, copy: *const c_void),
    context: *mut c_void,
);

/// How a dict differs from the usual one for its struct. Whoever makes the options vouches for the functions.
#[derive(Clone, Copy)]
pub struct Options {
    /// The most bytes in a string, which is limited if another member follows the key's array.
    pub longest_key: usize,
    pub privdata: *mut c_void,
    pub destructor: Option<callback!((*mut c_void))>,
    pub hash: Option<callback!((*const c_void, usize) -> u64)>,
    pub compare: Option<Comparison>,
    pub copy: Option<callback!((*mut c_void) -> c_int)>,
    /// Set if the key has padding, which the user may overwrite by assigning to an entry.
    pub cleaner: Option<dictTypedKeyCleaner>,
    pub uses_siphash: bool,
    /// Whether a key is a `const char *` that stands for its text.
    pub has_text_keys: bool,
    pub ignores_case: bool,
}

impl Options {
    pub const NONE: Self = Self {
        longest_key: usize::MAX,
        privdata: core::ptr::null_mut(),
        destructor: None,
        hash: None,
        compare: None,
        copy: None,
        cleaner: None,
        uses_siphash: false,
        has_text_keys: false,
        ignores_case: false,
    };

    /// Whether keys can take a fast path, with or without the user's own hash.
    pub(super) fn allow_a_path(&self) -> bool {
        let are_plain_bytes = self.compare.is_none()
            && self.cleaner.is_none()
            && !self.has_text_keys
            && !self.ignores_case;
        are_plain_bytes && !self.uses_siphash && self.longest_key >= SHORT
    }

    /// Whether these do what [`Self::NONE`] does.
    pub(super) fn are_usual(&self) -> bool {
        let has_functions = self.destructor.is_some() || self.hash.is_some() || self.copy.is_some();
        self.allow_a_path() && !has_functions && self.longest_key == usize::MAX
    }

    /// The user's own hash of a key, if the dict has one.
    pub(super) fn own_hash(&self, key: RawBytes) -> Option<u64> {
        // SAFETY: the dict's creator vouches for the function, and the key belongs with the dict.
        self.hash.map(|hash| unsafe { call!(self, hash, key.as_ptr().cast(), key.len()) })
    }

    /// Whether the user's own comparison finds two keys equal, if the dict has one.
    pub(super) fn own_comparison(&self, a: RawBytes, b: RawBytes) -> Option<bool> {
        // SAFETY: the dict's creator vouches for the function, and the keys belong with the dict.
        self.compare.map(|equal| unsafe { call!(self, equal, a.as_ptr().cast(), a.len(), b.as_ptr().cast(), b.len()) } != 0)
    }

    /// Calls `work` with a stored key, or if keys have padding with a copy in which that is clear.
    #[inline(always)]
    pub(super) fn with_clean<T: Default>(&self, key: RawBytes, work: impl Fn(RawBytes) -> T) -> T {
        let Some(cleaner) = self.cleaner else { return work(key) };
        let mut result = T::default();
        // SAFETY: the dict's creator vouches for the function, which gives a copy of as many bytes.
        unsafe {
            clean(cleaner, key, &mut |copy| result = work(RawBytes::new(copy.cast(), key.len())))
        };
        result
    }

    /// Runs the destructor, if any.
    ///
    /// # Safety
    /// The entry is whole, has left the dict, and has not been destroyed.
    pub(super) unsafe fn destroy(&self, entry: *mut u8) {
        // SAFETY: the dict's creator vouches for the function, and the caller for the entry.
        self.destructor
            .into_iter()
            .for_each(|destroy| unsafe { call!(self, destroy, entry.cast()) });
    }

    /// Has a copy of an entry duplicate what it points to, and says whether that worked.
    ///
    /// # Safety
    /// The entry is a copy, byte for byte, of a live one.
    pub(super) unsafe fn adopt(&self, entry: *mut u8) -> bool {
        // SAFETY: whoever gave the function vouches for it, and the caller for the entry.
        self.copy.is_none_or(|copy| unsafe { call!(self, copy, entry.cast()) } == DICT_OK)
    }
}

/// # Safety
/// `cleaner` does what its type says, and takes this key.
#[inline(never)]
unsafe fn clean(
    cleaner: dictTypedKeyCleaner,
    key: RawBytes,
    mut work: &mut dyn FnMut(*const c_void),
) {
    /// # Safety
    /// `work` is the context that `clean` passed on.
    unsafe extern "C" fn then(work: *mut c_void, copy: *const c_void) {
        // SAFETY: the context points to `clean`'s closure, which outlasts the call.
        unsafe { (*work.cast::<&mut dyn FnMut(*const c_void)>())(copy) }
    }
    // SAFETY: the caller vouches for the function and the key.
    unsafe { cleaner(key.as_ptr().cast(), then, (&raw mut work).cast()) }
}
