//! Hashing and comparing a typed dict's keys.

use core::ffi::{c_char, c_void};

use super::entry::key_length;
use super::options::Options;
use super::settings::{Settings, Typed};
use crate::arguments::string;
use crate::dict::grouped::{Class, Key, Keyed, Probe, RawBytes, SHORT, path};
use crate::hash::siphash::lower_case;
use crate::runtime::fatal::stop;

/// A key as C passes it: its address and, if keys are strings, its length.
#[derive(Clone, Copy)]
pub struct RawKey(*const c_void, usize);

impl RawKey {
    /// # Safety
    /// While the handle is in use, `start` has a key of each dict that it is given to. If that dict's keys are
    /// strings it has `len` bytes, unless it is null or `len` is negative, which are reported as mistakes.
    #[inline(always)]
    pub unsafe fn new(start: *const c_void, len: usize) -> Self {
        Self(start, len)
    }

    pub(super) fn len(self) -> usize {
        self.1
    }
}

/// A key's bytes, for the code of one [`path`]. Unless that is `ANY`, there are at most [`SHORT`].
#[derive(Clone, Copy)]
pub struct Bytes<const PATH: u8>(RawBytes);

impl<const PATH: u8> Bytes<PATH> {
    #[inline(always)]
    fn is_string(settings: Settings) -> bool {
        matches!(PATH, path::STRING | path::TINY_STRING)
            || PATH == path::ANY && settings.key_size() == 0
    }

    /// The number of bytes in a key, given that of a string. The number is a constant where it can be.
    #[inline(always)]
    fn len_of(settings: Settings, of_string: impl FnOnce() -> usize) -> usize {
        match PATH {
            path::WORD => size_of::<u64>(),
            path::FOUR_BYTES => size_of::<u32>(),
            _ if Self::is_string(settings) => of_string(),
            _ => settings.key_size(),
        }
    }

    /// The key in an entry.
    ///
    /// # Safety
    /// The entry is one of the dict's, and stays for as long as the result is read.
    #[inline(always)]
    unsafe fn of_entry(d: Typed, entry: *mut u8) -> RawBytes {
        let settings = d.settings();
        // SAFETY: the caller vouches for the entry, and `write` put its key at that offset.
        unsafe {
            RawBytes::new(
                entry.add(settings.key_offset()),
                Self::len_of(settings, || key_length(entry)),
            )
        }
    }
}

impl Typed {
    /// Calls `work` with the key in an entry, in the form in which a caller would pass it.
    ///
    /// # Safety
    /// The entry is one of the dict's.
    #[inline(always)]
    pub unsafe fn with_key_in<T: Default>(self, entry: *mut u8, work: impl Fn(RawKey) -> T) -> T {
        // SAFETY: this function's own contract is that of the call.
        let key = unsafe { Bytes::<{ path::ANY }>::of_entry(self, entry) };
        self.options().with_clean(
            key,
            #[inline(always)]
            |key| work(RawKey(key.as_ptr().cast(), key.len())),
        )
    }

    /// The bytes that a key stands for under the ready-made options: its text, or else its own.
    /// A NULL text has none.
    fn meaning(self, key: RawBytes) -> Option<RawBytes> {
        if !self.options().has_text_keys {
            return Some(key);
        }
        // SAFETY: such a key is a pointer, which is null or a C string that outlasts the call.
        unsafe {
            let text = key.as_ptr().cast::<*const c_char>().read_unaligned();
            (!text.is_null()).then(|| RawBytes::new(text.cast(), string(text).len()))
        }
    }

    /// The hash of a key in a dict that does not have the user's own hash.
    #[inline(never)]
    fn hash_out_of_line(self, key: Bytes<{ path::ANY }>) -> u64 {
        let &Options { uses_siphash, has_text_keys, ignores_case, .. } = self.options();
        if uses_siphash | has_text_keys | ignores_case {
            self.hash_with_options(key.0)
        } else {
            key.hash(self)
        }
    }

    /// The hash of a key under SipHash or the ready-made options.
    #[inline(never)]
    fn hash_with_options(self, key: RawBytes) -> u64 {
        let (secret, &Options { uses_siphash, ignores_case, .. }) = (self.secret(), self.options());
        let hash = |bytes: &[u8]| match (uses_siphash, ignores_case) {
            (true, true) => secret.siphash(bytes, lower_case),
            (true, false) => secret.siphash(bytes, |word| word),
            (false, true) => secret.fold_bytes(bytes, lower_case),
            (false, false) => secret.fold_bytes(bytes, |word| word),
        };
        self.meaning(key).map_or(0, |bytes| bytes.read(hash))
    }

    /// Whether a key equals a stored one, under the ready-made options or when the stored one has padding.
    #[inline(never)]
    fn equal_with_options(self, a: RawBytes, b: RawBytes) -> bool {
        let equal = |a: &[u8], b: &[u8]| {
            if self.options().ignores_case { a.eq_ignore_ascii_case(b) } else { a == b }
        };
        match (self.meaning(a), self.meaning(b)) {
            (Some(a), Some(b)) => {
                self.options().with_clean(b, |b| a.read(|a| b.read(|b| equal(a, b))))
            }
            (a, b) => a.is_none() && b.is_none(),
        }
    }
}

impl Keyed for Settings {
    type RawKey = RawKey;
    type AnyKey = Bytes<{ path::ANY }>;

    const PATHS: u8 =
        path::WORD | path::STRING | path::FOUR_BYTES | path::SHORT_BYTES | path::TINY_STRING;

    #[inline(always)]
    fn own_hash_path(d: Typed) -> u8 {
        d.settings().own_hash_path
    }

    #[inline(always)]
    fn for_path<const PATH: u8>(d: Typed, RawKey(start, len): RawKey) -> Option<impl Key<Self>> {
        let len = Bytes::<PATH>::len_of(d.settings(), || len);
        let is_taken = match PATH {
            path::STRING => (size_of::<u64>()..=SHORT).contains(&len) && !start.is_null(),
            path::TINY_STRING => len < size_of::<u64>() && !start.is_null(),
            _ => len <= SHORT,
        };
        // SAFETY: whoever made the `RawKey` vouched for that many bytes.
        is_taken.then(|| Bytes::<PATH>(unsafe { RawBytes::new(start.cast(), len) }))
    }

    #[inline(always)]
    fn for_any(d: Typed, RawKey(start, len): RawKey) -> Self::AnyKey {
        // SAFETY: whoever made the `RawKey` vouched for that many bytes.
        Bytes::<{ path::ANY }>(unsafe {
            RawBytes::checked(start, Bytes::<{ path::ANY }>::len_of(d.settings(), || len))
        })
    }

    /// The user's hash may be weak in any of its bits, so it is hashed again.
    #[inline(always)]
    fn hash_any(d: Typed, key: Self::AnyKey) -> u64 {
        match d.options().own_hash(key.0) {
            Some(hash) if d.options().uses_siphash => {
                d.secret().siphash(&hash.to_ne_bytes(), |word| word)
            }
            Some(hash) => d.secret().fold_number(hash).max(1),
            None => d.hash_out_of_line(key),
        }
    }
}

impl<const PATH: u8> Probe<Settings> for Bytes<PATH> {
    #[inline(always)]
    unsafe fn is_in(self, d: Typed, entry: *mut u8) -> bool {
        // SAFETY: the caller vouches that the entry is one of the dict's.
        let (options, stored) = (d.options(), unsafe { Self::of_entry(d, entry) });
        if const { PATH == path::ANY } {
            if let Some(is_equal) = options.own_comparison(self.0, stored) {
                return is_equal;
            } else if options.has_text_keys | options.ignores_case | options.cleaner.is_some() {
                return d.equal_with_options(self.0, stored);
            }
        }
        // SAFETY: the stored key is read only if it has as many bytes.
        stored.len() == self.0.len() && unsafe { self.0.are_at(stored.as_ptr()) }
    }
}

impl<const PATH: u8> Key<Settings> for Bytes<PATH> {
    #[inline(always)]
    fn hash(self, d: Typed) -> u64 {
        // Every path must give a key the same hash as `ANY` does.
        let (secret, is_number) =
            (d.secret(), !Self::is_string(d.settings()) && PATH != path::SHORT_BYTES);
        self.0.read(
            #[inline(always)]
            |bytes| match (bytes.try_into(), bytes.try_into()) {
                (Ok(eight), _) if is_number => secret.fold_number(u64::from_ne_bytes(eight)),
                (_, Ok(four)) if is_number => secret.fold_number(u32::from_ne_bytes(four).into()),
                _ => secret.fold_bytes(bytes, |word| word),
            },
        )
    }

    #[inline(always)]
    fn class(self, d: Typed) -> Class {
        let settings = d.settings();
        if !Self::is_string(settings) {
            return Class::only(settings.slot_size());
        } else if const { PATH == path::ANY } && self.0.len() > d.options().longest_key {
            too_long(self.0.len(), d.options().longest_key);
        }
        settings.class_of_string(self.0.len())
    }

    #[inline(always)]
    unsafe fn write(self, d: Typed, entry: *mut u8, _: u64) {
        let settings = d.settings();
        // SAFETY: the caller vouches that the slot is of the key's class.
        unsafe {
            if Self::is_string(settings) {
                settings.write_string(entry, self.0)
            } else {
                settings.write(entry, self.0)
            }
        }
    }
}

#[cold]
fn too_long(len: usize, room: usize) -> ! {
    stop(
        format_args!(
            "a key of {len} bytes does not fit its array of {room}, which another member follows; \
             make the key the struct's last member, as `char key[]`"
        ),
        0,
    )
}
