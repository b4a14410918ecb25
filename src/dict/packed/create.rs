//! Creating, emptying and releasing a packed dict.

use core::cell::Cell;
use core::ffi::{c_int, c_void};

use super::entry::{DictEntries, KeyKind, Kind, Packed};
use crate::dict::abi::{Key, Value, dict, dictContext, dictEntry, dictHashValue, dictType};
use crate::dict::engine::PROGRESS_INTERVAL;
use crate::dict::grouped::{Own, Slot};
use crate::runtime::alloc::OnFailure;
use crate::runtime::checkers;
use crate::runtime::fatal::misuse;
use crate::runtime::heap::Heap;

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

extern "C" fn no_hash(_: *const c_void) -> dictHashValue {
    misuse("dictHashKey cannot work on a packed dict, which has its own seed; use dictGetHash")
}

extern "C" fn no_key_dup(
    #[cfg(not(has = "bare_callbacks"))] _: dictContext,
    _: *const c_void,
) -> *mut c_void {
    misuse("dictSetKey cannot work on a packed dict, whose keys are part of their entries")
}

/// # Safety
/// `d` is a packed dict, and the keys are of its kind.
#[cfg(not(any(has = "links", has = "bare_callbacks")))]
unsafe extern "C" fn compare(d: dictContext, a: *const c_void, b: *const c_void) -> c_int {
    // SAFETY: a packed dict is its own context.
    unsafe { Packed::new(d.cast()).equal(Key::new(a), Key::new(b)) }.into()
}

#[cfg(has = "bare_callbacks")]
extern "C" fn compare(_: *const c_void, _: *const c_void) -> c_int {
    misuse("dictCompareKeys cannot work on a packed dict where callbacks do not get the dict")
}

/// # Safety
/// `d` is a packed dict, which owns `value` and holds it no longer.
#[cfg(not(has = "bare_callbacks"))]
unsafe extern "C" fn destroy_value(d: dictContext, value: *mut c_void) {
    // SAFETY: a packed dict is its own context, and the value is its to destroy.
    unsafe { Packed::new(d.cast()).drop_value(Value::new(value)) }
}

/// A destructor is not passed the dict in this generation, so the dict's own is unknown, and `dictFreeVal` does nothing.
#[cfg(has = "bare_callbacks")]
extern "C" fn no_destructor(_: *mut c_void) {}

/// Creating and releasing.
impl Packed {
    /// Creates an empty dict. A `seed` of 0 has it keyed from the system.
    ///
    /// # Safety
    /// The destructor can be called with any value that is stored.
    pub unsafe fn create(
        keys: KeyKind,
        uses_siphash: bool,
        destructor: Option<unsafe extern "C" fn(*mut c_void)>,
        seed: u64,
    ) -> Self {
        let kind = Kind::new(keys, uses_siphash);
        let own = Own {
            flags_and_secret: Self::flags_and_secret_for(seed, uses_siphash, kind.flags()),
            format: DictEntries { destructor },
        };
        // SAFETY: every field is a number or a raw pointer. The format has no extra bytes, and this is its shape.
        let d = unsafe {
            let fields = dict { r#type: &raw mut TYPE, ..core::mem::zeroed() };
            Self::create_with(
                (fields, own, kind.shape(checkers::are_watching())),
                Heap::PROCESS,
                OnFailure::Stop,
                |_| (),
            )
        };
        let d = d.expect("a failure stops");
        #[cfg(has = "privdata")]
        // SAFETY: the callbacks of `TYPE` expect the dict itself as their context.
        unsafe {
            d.update(|fields| fields.privdata = d.as_ptr().cast())
        };
        d
    }

    /// The handle, if the dict is a packed one.
    ///
    /// # Safety
    /// As `Dict::new`, for either layout.
    pub unsafe fn recognise(d: *mut dict) -> Option<Self> {
        // SAFETY: the dict is live, and a packed dict is the only marked kind that is a `dict *`.
        unsafe { Self::is_marked(d).then(|| Self::new(d)) }
    }

    /// Frees an entry of a dict that is being emptied, and destroys its value.
    ///
    /// # Safety
    /// The entry has just been unlinked, and is not used again.
    unsafe fn destroy_entry(self, slot: Slot) {
        // SAFETY: the caller gives the entry up, and it held the value.
        unsafe {
            let value = (*slot.address.cast::<dictEntry>()).v.val;
            self.free_slot(slot, false);
            self.drop_value(Value::new(value));
        }
    }

    /// Destroys every entry, leaving the dict as it was created.
    pub fn empty(self, progress: impl Fn()) {
        let (destructor, destroyed) = (self.own().format.destructor, Cell::new(0_usize));
        if destructor.is_none() {
            (0..self.len()).step_by(PROGRESS_INTERVAL).for_each(|_| progress());
        }
        self.empty_and_free(destructor.and(Some(&|slot| {
            // SAFETY: emptying passes each entry once, when it has just been unlinked.
            unsafe { self.destroy_entry(slot) };
            if destroyed.replace(destroyed.get() + 1).is_multiple_of(PROGRESS_INTERVAL) {
                progress();
            }
        })));
        self.end_pauses();
    }

    /// Destroys every entry, and frees all but the dict's own block. Unlinked entries go too.
    pub fn tear_down(self) {
        // SAFETY: emptying passes each entry once, when it has just been unlinked. By `Dict::new`'s contract
        // an entry that the program has unlinked is used only with a live dict.
        unsafe {
            self.destroy_all(
                self.own().format.destructor.and(Some(&|slot| self.destroy_entry(slot))),
            )
        };
    }
}

#[cfg(test)]
mod tests {
    use super::{KeyKind, Packed};
    use crate::dict::abi::Key;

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
                let siphash = d.secret().siphash(bytes, |word| word);
                // SAFETY: a C string is a key of each of these kinds.
                let key = unsafe { Key::new(string.as_ptr().cast()) };
                assert_eq!(d.hash(key) == siphash, uses_siphash);
                // SAFETY: the dict is empty, and is not used again.
                unsafe { d.free() };
            }
        }
    }
}
