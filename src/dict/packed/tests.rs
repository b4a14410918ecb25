//! That a dict uses the hash that it was asked for, which C cannot see.

use super::lookup::Key;
use super::structs::{Bytes, kind};
use super::{KeyKind, Packed, Structs, Typed};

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

#[test]
fn a_typed_dict_uses_siphash_only_when_asked() {
    for (key_size, uses_siphash) in
        [0, 4, 8, 12, 40].into_iter().flat_map(|size| [(size, false), (size, true)])
    {
        // SAFETY: every member is an optional function, a flag or a number.
        let zero = unsafe { core::mem::zeroed() };
        let format =
            Structs { size: 40, slot_size: 40, alignment: 8, key_size, uses_siphash, ..zero };
        let key = &[b'k'; 40][..if key_size == 0 { 9 } else { key_size }];
        // SAFETY: the settings describe a struct, and have no functions.
        let d = unsafe { Typed::create(format, 1) };
        let siphash = d.own().secret.siphash(key, |word| word);
        assert_eq!(Bytes::<{ kind::ANY }>(key).hash(d) == siphash, uses_siphash);
        assert!(!uses_siphash || format.kind() == kind::ANY);
        // SAFETY: the dict is empty, and is not used again.
        unsafe { d.free() };
    }
}
