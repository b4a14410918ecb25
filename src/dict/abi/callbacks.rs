//! Calling a dict's `dictType`. Each method does what a generation without the callback would.

use core::ffi::{c_int, c_void};
use core::ptr::NonNull;

#[cfg(has = "links")]
use super::dictCmpCache;
use super::{
    GENERATION, Key, Value, bit_fields, dict, dictContext, dictEntry, dictHashValue, dictType,
    string_values,
};
use crate::runtime::fatal::misuse;

/// Calls a callback with the dict's context, where the generation passes one, and the arguments.
macro_rules! call {
    ($callbacks:ident, $callback:expr $(, $argument:expr)*) => {
        $callback(#[cfg(not(has = "bare_callbacks"))] $callbacks.context() $(, $argument)*)
    };
}

/// A member of the type, or its counterpart while callers pass keys in the form that entries hold.
macro_rules! for_callers_keys {
    ($callbacks:ident, $member:ident, $stored:ident) => {{
        #[cfg(has = "stored_keys")]
        let stored =
            $callbacks.of_type().$stored.filter(|_| $callbacks.fields(dict::uses_stored_keys));
        #[cfg(not(has = "stored_keys"))]
        let stored = None;
        stored.or($callbacks.of_type().$member)
    }};
}

/// The indices of a type's one-bit fields.
const NO_VALUE: u32 = 0;
const KEYS_ARE_ODD: u32 = 1;
const EMBEDDED_ENTRY: u32 = 2;

/// Writes a key into a buffer and gives its offset there. With no buffer it returns the size.
pub type EmbedKey = unsafe extern "C" fn(*mut u8, usize, *const c_void, *mut u8) -> usize;

/// Why a key is searched for. A type may compare differently for each.
#[derive(Clone, Copy, PartialEq)]
pub enum Purpose {
    /// To return the key's entry.
    Find,
    /// To add or remove the key.
    Change,
}

/// How a dict stores its entries.
#[derive(Clone, Copy)]
pub enum EntryKind {
    /// A key, a value and a link.
    Full,
    /// A value, a link, and the key's bytes as this callback writes them.
    Embedded(EmbedKey),
    /// A key and a link: the dict is a set.
    KeyOnly,
    /// A set in which the last key of a chain stands for its own entry.
    BareKeys,
}

/// What a type may ask to be told.
#[derive(Clone, Copy)]
pub enum Event {
    /// The target table is in place.
    RehashStarted,
    /// The main table is about to go.
    RehashCompleted,
    /// The dict has gained this many buckets, or is about to lose them.
    BucketsChanged(i64),
    /// Defragmenting has given an entry this new address.
    EntryMoved(*mut dictEntry),
    /// The dict is about to be released.
    Releasing,
}

/// The callbacks of a live dict. Each method reads the type afresh, since a callback may change it.
#[derive(Clone, Copy)]
pub struct Callbacks(NonNull<dict>);

/// Hashing and comparing.
impl Callbacks {
    /// # Safety
    /// While the handle is in use, the dict and its type are live, and the type's callbacks can be called.
    pub unsafe fn new(d: NonNull<dict>) -> Self {
        Self(d)
    }

    fn fields<T>(self, read: impl FnOnce(&dict) -> T) -> T {
        // SAFETY: the dict is live, and the reference ends before anything else can reach it.
        read(unsafe { self.0.as_ref() })
    }

    /// A copy of the type. Inlining reduces it to a load of the members in use.
    fn of_type(self) -> dictType {
        // SAFETY: by `new`'s contract the type is live.
        unsafe { self.fields(|d| d.r#type).read() }
    }

    /// The first argument of the callbacks that take one.
    pub fn context(self) -> dictContext {
        #[cfg(has = "privdata")]
        return self.fields(|d| d.privdata);
        #[cfg(not(has = "privdata"))]
        return self.0.as_ptr();
    }

    /// Hashes a key that a caller passed.
    pub fn hash(self, key: Key) -> u64 {
        Self::hash_with(for_callers_keys!(self, hashFunction, storedHashFunction), key)
    }

    /// Hashes a key that an entry holds.
    pub fn hash_stored(self, stored: Key) -> u64 {
        let key = self.lookup_key(stored);
        Self::hash_with(self.stored_hash_function(), key)
    }

    fn stored_hash_function(self) -> Option<unsafe extern "C" fn(*const c_void) -> dictHashValue> {
        #[cfg(has = "stored_keys")]
        return self.of_type().storedHashFunction.or(self.of_type().hashFunction);
        #[cfg(not(has = "stored_keys"))]
        return self.of_type().hashFunction;
    }

    #[allow(clippy::useless_conversion, reason = "the first generation's hashes are narrower")]
    fn hash_with(
        hash: Option<unsafe extern "C" fn(*const c_void) -> dictHashValue>,
        key: Key,
    ) -> u64 {
        let Some(hash) = hash else { no_hash_function() };
        // SAFETY: whoever made the `Key` vouched that the type's callbacks accept it.
        unsafe { hash(key.as_ptr()) }.into()
    }

    /// The key by which a stored one is looked up.
    pub fn lookup_key(self, stored: Key) -> Key {
        #[cfg(has = "key_from_stored")]
        if let Some(convert) = self.of_type().keyFromStoredKey {
            // SAFETY: whoever made the `Key` vouched that the type's callbacks accept it.
            return unsafe { Key::new(convert(stored.as_ptr())) };
        }
        stored
    }

    /// Whether keys can be equal without being the same pointer.
    pub fn compares(self) -> bool {
        let compares = for_callers_keys!(self, keyCompare, storedKeyCompare).is_some();
        #[cfg(has = "find_by_hash")]
        let compares = compares || self.of_type().keyCompareWithLen.is_some();
        #[cfg(has = "key_from_stored")]
        let compares = compares || self.of_type().keyFromStoredKey.is_some();
        compares
    }

    /// For one search, a test of whether a stored key is equal to `key`.
    #[cfg(not(any(has = "links", has = "find_by_hash")))]
    pub fn matcher(self, key: Key, _: Purpose) -> impl FnMut(Key) -> bool {
        move |stored| {
            let compare = for_callers_keys!(self, keyCompare, storedKeyCompare);
            // SAFETY: whoever made each `Key` vouched that the type's callbacks accept it.
            stored == key
                || compare
                    .is_some_and(|f| unsafe { call!(self, f, key.as_ptr(), stored.as_ptr()) } != 0)
        }
    }

    /// For one search, a test of whether a stored key is equal to `key`. A find asks for the length of `key` only once.
    #[cfg(has = "find_by_hash")]
    pub fn matcher(self, key: Key, purpose: Purpose) -> impl FnMut(Key) -> bool {
        let (compare, of_type) =
            (for_callers_keys!(self, keyCompare, storedKeyCompare), self.of_type());
        let with_len =
            of_type.keyLen.zip(of_type.keyCompareWithLen).filter(|_| purpose == Purpose::Find);
        let (d, mut key_len) = (self.context(), None);
        // SAFETY: whoever made each `Key` vouched that the type's callbacks accept it.
        move |stored| unsafe {
            stored == key
                || match with_len {
                    Some((len, compare)) => {
                        let key_len = *key_len.get_or_insert_with(|| len(d, key.as_ptr()));
                        compare(d, key.as_ptr(), key_len, stored.as_ptr(), len(d, stored.as_ptr()))
                            != 0
                    }
                    None => compare
                        .is_some_and(|compare| compare(d, key.as_ptr(), stored.as_ptr()) != 0),
                }
        }
    }

    /// For one search, a test of whether a stored key is equal to `key`. The type's cache lasts for that search.
    #[cfg(has = "links")]
    pub fn matcher(self, key: Key, _: Purpose) -> impl FnMut(Key) -> bool {
        let (compare, mut cache) =
            (for_callers_keys!(self, keyCompare, storedKeyCompare), EMPTY_CACHE);
        move |stored| {
            let stored = self.lookup_key(stored);
            // SAFETY: whoever made each `Key` vouched that the type's callbacks accept it.
            stored == key
                || compare.is_some_and(
                    |f| unsafe { f(&raw mut cache, key.as_ptr(), stored.as_ptr()) } != 0,
                )
        }
    }

    /// What the type's comparison returns for two keys of a caller's.
    #[cfg(has = "links")]
    pub fn compare(self, a: Key, b: Key) -> c_int {
        let (compare, mut cache) =
            (for_callers_keys!(self, keyCompare, storedKeyCompare), EMPTY_CACHE);
        // SAFETY: whoever made each `Key` vouched that the type's callbacks accept it.
        compare.map_or((a == b).into(), |compare| unsafe {
            compare(&raw mut cache, a.as_ptr(), b.as_ptr())
        })
    }
}

#[cfg(has = "links")]
const EMPTY_CACHE: dictCmpCache =
    dictCmpCache { useCache: 0, data: [super::dictCmpCacheData { u64: 0 }; 2] };

#[cold]
fn no_hash_function() -> ! {
    misuse(
        "dictCreate: the dictType has no hashFunction; \
         set one, or use a ready-made type such as dictTypeHeapStringCopyKey",
    )
}

/// Copying and destroying.
impl Callbacks {
    /// The key to store for a caller's key.
    pub fn dup_key(self, key: Key) -> Key {
        // SAFETY: whoever made the `Key` vouched that the type's callbacks accept it.
        self.of_type().keyDup.map_or(key, |dup| unsafe { Key::new(call!(self, dup, key.as_ptr())) })
    }

    /// The value to store for a caller's value.
    pub fn dup_value(self, value: Value) -> Value {
        #[cfg(has = "val_dup")]
        let dup = self.of_type().valDup;
        #[cfg(not(has = "val_dup"))]
        let dup =
            string_values::copies_values(self.of_type()).then_some(string_values::copy_string);
        // SAFETY: whoever made the `Value` vouched that the type's callbacks accept it.
        dup.map_or(value, |dup| unsafe { Value::new(call!(self, dup, value.as_ptr())) })
    }

    pub fn destroys_keys(self) -> bool {
        self.of_type().keyDestructor.is_some()
    }

    pub fn destroys_values(self) -> bool {
        self.of_type().valDestructor.is_some()
    }

    /// Runs the key destructor, if any.
    ///
    /// # Safety
    /// The dict owns `key`, and no entry in it holds that key any more.
    pub unsafe fn drop_key(self, key: Key) {
        if let Some(destroy) = self.of_type().keyDestructor {
            // SAFETY: the caller vouches that the key is the dict's to destroy.
            unsafe { call!(self, destroy, key.as_ptr()) }
        }
    }

    /// Runs the value destructor, if any.
    ///
    /// # Safety
    /// The dict owns `value`, and no entry in it holds that value any more.
    pub unsafe fn drop_value(self, value: Value) {
        if let Some(destroy) = self.of_type().valDestructor {
            // SAFETY: the caller vouches that the value is the dict's to destroy.
            unsafe { call!(self, destroy, value.as_ptr()) }
        }
    }
}

/// The form of the dict and its entries.
impl Callbacks {
    /// One of the type's one-bit fields, by its index.
    fn flag(self, _index: u32) -> bool {
        #[cfg(has = "sets")]
        return bit_fields::flag(self.of_type().flags, _index);
        #[cfg(not(has = "sets"))]
        return false;
    }

    /// Stops the program if the type lacks a hash, or its members contradict each other.
    pub fn check(self) {
        self.stored_hash_function().unwrap_or_else(|| no_hash_function());
        #[cfg(has = "embedded_keys")]
        {
            let (of_type, embeds) = (self.of_type(), self.flag(EMBEDDED_ENTRY));
            let owns_keys = of_type.keyDup.is_some() || of_type.keyDestructor.is_some();
            if embeds != of_type.embedKey.is_some() || embeds && owns_keys {
                misuse(
                    "dictCreate: embedded_entry and embedKey go together, \
                     and leave no work for keyDup or keyDestructor",
                );
            }
        }
    }

    pub fn entry_kind(self) -> EntryKind {
        match self.flag(NO_VALUE) {
            true if cfg!(has = "even_keys") || self.flag(KEYS_ARE_ODD) => EntryKind::BareKeys,
            true => EntryKind::KeyOnly,
            #[cfg(has = "embedded_keys")]
            false if self.flag(EMBEDDED_ENTRY) => {
                self.of_type().embedKey.map_or(EntryKind::Full, EntryKind::Embedded)
            }
            false => EntryKind::Full,
        }
    }

    /// The bytes that the type wants after each full entry.
    pub fn entry_metadata_size(self) -> usize {
        #[cfg(has = "entry_metadata")]
        if let Some(size) = self.of_type().dictEntryMetadataBytes {
            // SAFETY: `new`'s caller vouched that the type's callbacks can be called.
            return unsafe { size(self.context()) };
        }
        0
    }

    /// The bytes that the type wants after a new dict.
    pub fn metadata_size(self) -> usize {
        #[cfg(has = "opaque_entries")]
        if let Some(size) = self.of_type().dictMetadataBytes {
            // SAFETY: `new`'s caller vouched that the type's callbacks can be called, and dictMetadataBytes expects no dict from dictCreate.
            return unsafe {
                size(
                    #[cfg(has = "auto_shrink")]
                    core::ptr::null_mut(),
                )
            };
        }
        0
    }
}

/// Resizing, and events.
impl Callbacks {
    /// Whether the type allows a new table of so many bytes, at the present load.
    pub fn allows_resize(self, bytes: usize, load: f64) -> bool {
        #[cfg(not(has = "resize_modes"))]
        let allow: Option<unsafe extern "C" fn(usize, f64) -> c_int> = None;
        #[cfg(all(has = "resize_modes", not(has = "auto_shrink")))]
        let allow = self.of_type().expandAllowed;
        #[cfg(has = "auto_shrink")]
        let allow = self.of_type().resizeAllowed;
        // SAFETY: `new`'s caller vouched that the type's callbacks can be called.
        allow.is_none_or(|allow| unsafe { allow(bytes, load) } != 0 as c_int)
    }

    /// Whether the type wants each rehash done in the call that starts it.
    pub fn rehashes_at_once(self) -> bool {
        GENERATION.full_rehash_flag.is_some_and(|index| self.flag(index))
    }

    /// Tells the type of an event, if it has a callback for that.
    pub fn notify(self, event: Event) {
        let callback: Option<unsafe extern "C" fn(*mut dict)> = match event {
            #[cfg(has = "auto_shrink")]
            Event::RehashStarted => self.of_type().rehashingStarted,
            #[cfg(has = "auto_shrink")]
            Event::RehashCompleted => self.of_type().rehashingCompleted,
            #[cfg(has = "added_metadata")]
            Event::Releasing => self.of_type().onDictRelease,
            #[cfg(has = "links")]
            Event::BucketsChanged(by) => {
                // SAFETY: `new`'s caller vouched that the type's callbacks can be called.
                return self
                    .of_type()
                    .bucketChanged
                    .into_iter()
                    .for_each(|tell| unsafe { tell(self.context(), by) });
            }
            #[cfg(all(has = "entry_metadata", has = "opaque_entries"))]
            Event::EntryMoved(entry) => {
                // SAFETY: `new`'s caller vouched that the type's callbacks can be called.
                return self
                    .of_type()
                    .afterReplaceEntry
                    .into_iter()
                    .for_each(|tell| unsafe { tell(self.context(), entry) });
            }
            _ => None,
        };
        // SAFETY: `new`'s caller vouched that the type's callbacks can be called.
        callback.into_iter().for_each(|tell| unsafe { tell(self.0.as_ptr()) });
    }
}
