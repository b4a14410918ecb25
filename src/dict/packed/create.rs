//! Creating, emptying and releasing a packed dict.

use core::ffi::{c_int, c_void};

use super::entry::{DictEntries, KeyKind, Kind, Packed};
use crate::dict::abi::{Key, Value, dict, dictContext, dictEntry, dictHashValue, dictType};
use crate::runtime::alloc::OnFailure;
use crate::runtime::fatal::misuse;

/// The type of every packed dict. The header's macros need it, and the library never reads it, so a
/// dict works in another copy of the library, even once the copy that made it has been unloaded.
static mut TYPE: dictType = dictType {
    hashFunction: Some(no_hash),
    keyDup: Some(no_key_dup),
    #[cfg(not(has = "links"))]
    keyCompare: Some(compare),
    #[cfg(not(has = "bare_callbacks"))]
    valDestructor: Some(destroy_value),
    #[cfg(has = "bare_callbacks")]
    valDestructor: Some(no_destructor),
    // SAFETY: every member is an optional function, a raw pointer or a number.
    ..unsafe { core::mem::zeroed() }
};

extern "C" fn no_hash(_: Key) -> dictHashValue {
    misuse("dictHashKey cannot work on a packed dict, which has its own seed; use dictGetHash")
}

extern "C" fn no_key_dup(
    #[cfg(not(has = "bare_callbacks"))] _: dictContext,
    _: Key,
) -> *mut c_void {
    misuse("dictSetKey cannot work on a packed dict, whose keys are part of their entries")
}

/// # Safety
/// `d` is a packed dict, and the keys are of its kind.
#[cfg(not(any(has = "links", has = "bare_callbacks")))]
unsafe extern "C" fn compare(d: dictContext, a: Key, b: Key) -> c_int {
    // SAFETY: a packed dict is its own context.
    unsafe { Packed::new(d.cast()) }.equal(a, b).into()
}

#[cfg(has = "bare_callbacks")]
extern "C" fn compare(_: Key, _: Key) -> c_int {
    misuse("dictCompareKeys cannot work on a packed dict where callbacks do not get the dict")
}

/// # Safety
/// `d` is a packed dict, which owns `value` and holds it no longer.
#[cfg(not(has = "bare_callbacks"))]
unsafe extern "C" fn destroy_value(d: dictContext, value: Value) {
    // SAFETY: a packed dict is its own context, and the value is its to destroy.
    unsafe { Packed::new(d.cast()).drop_value(value) }
}

/// A destructor is not passed the dict in this generation, so the dict's own is unknown, and `dictFreeVal` does nothing.
#[cfg(has = "bare_callbacks")]
extern "C" fn no_destructor(_: Value) {}

/// Creating and releasing.
impl Packed {
    /// Creates an empty dict. A `seed` of 0 has it keyed from the system.
    ///
    /// # Safety
    /// The destructor can be called with any value that is stored.
    pub unsafe fn create(
        keys: KeyKind,
        uses_siphash: bool,
        destructor: Option<unsafe extern "C" fn(Value)>,
        seed: u64,
    ) -> Self {
        let secret = Self::secret_for(seed, uses_siphash, Kind::new(keys, uses_siphash).flags());
        // SAFETY: every field is a number or a raw pointer.
        let fields = dict { r#type: &raw mut TYPE, ..unsafe { core::mem::zeroed() } };
        let d = Self::create_with(fields, secret, DictEntries { destructor }, OnFailure::Stop)
            .expect("a failure stops");
        #[cfg(has = "privdata")]
        d.update(|fields| fields.privdata = d.as_ptr().cast());
        d
    }

    /// The handle, if the dict is a packed one.
    ///
    /// # Safety
    /// As `Dict::new`, for either layout.
    #[inline(always)]
    pub unsafe fn recognise(d: *mut dict) -> Option<Self> {
        // SAFETY: the dict is live, and a packed dict is the only marked kind that is a `dict *`.
        unsafe { Self::is_marked(d).then(|| Self::new(d)) }
    }

    /// Destroys the value of an entry that has left the dict.
    fn destroy_value_of(self, entry: *mut u8) {
        // SAFETY: each caller passes an entry that has left the dict, and held its value.
        unsafe { self.drop_value((*entry.cast::<dictEntry>()).v.val) }
    }

    /// Destroys every entry, leaving the dict as it was created.
    pub fn empty(self, progress: impl Fn()) {
        self.empty_and_free(
            self.own().format.destructor.and(Some(&|entry| self.destroy_value_of(entry))),
            &progress,
        );
        self.update(dict::clear_pauses);
    }

    /// Destroys every entry, and frees all but the dict's own block.
    pub fn tear_down(self) {
        self.destroy_all(
            self.own().format.destructor.and(Some(&|entry| self.destroy_value_of(entry))),
        );
    }
}

#[cfg(test)]
mod tests {
    use super::{KeyKind, Packed};

    /// C cannot see which hash a dict uses.
    #[test]
    fn a_packed_dict_uses_siphash_only_when_asked() {
        let string = c"a key";
        let number = (string.as_ptr().addr() as u64).to_le_bytes();
        for (keys, bytes) in [
            (KeyKind::String, string.to_bytes()),
            (KeyKind::AnyCase, string.to_bytes()),
            (KeyKind::Integer, &number[..]),
        ] {
            for uses_siphash in [false, true] {
                // SAFETY: there is no destructor.
                let d = unsafe { Packed::create(keys, uses_siphash, None, 1) };
                let siphash = d.own().secret.siphash(bytes, |word| word);
                assert_eq!(d.hash(string.as_ptr().cast()) == siphash, uses_siphash);
                // SAFETY: the dict is empty, and is not used again.
                unsafe { d.free() };
            }
        }
    }
}
