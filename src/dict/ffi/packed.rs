//! Packed dicts
//!
//! A packed dict copies its keys into its own entries and needs no dictType, which makes it
//! quicker and smaller than an ordinary dict. It is a `dict *`, and the functions above work on it,
//! but those that deal in links, positions or moving entries abort. Nothing may walk its buckets
//! or move its memory. Its order, hashes and cursors may change between releases. It also differs so:
//! - What this header says of a dictType does not apply. A packed dict shrinks by itself in every
//!   generation, and frees its tables when it becomes empty.
//! - A bucket holds 8 keys, but for a small dict's only bucket, which holds 12. Sizes and statistics count such buckets.
//! - Only adding a key, or dictExpand, can run out of memory. Any other call leaves the resize for later.
//! - Finding, iterating, scanning and dictGetRandomKey write nothing to the dict and take no rehash step,
//!   so threads may share them. dictRehash finishes a rehash. dictGetRandomKey draws evenly.
//! - Iterators and scans walk the entries, not the buckets, so they pause nothing and never repeat an entry.
//! - A rehash goes on even while resizing is avoided, if the buckets get too full.
//! - The value destructor may use the dict, during dictEmpty and dictRelease too.
//! - dictEmpty calls its callback once in 65,536 entries.

use core::ffi::{c_uint, c_void};

use crate::dict::abi::dict;
use crate::dict::packed::KeyKind;
use crate::dict::packed::Packed;
use crate::runtime::fatal::misuse;

/// What a packed dict's keys are.
#[repr(C)]
pub enum dictKeyKind {
    /// C strings.
    DICT_KEYS_STRING,
    /// Integers cast to pointers, 0 included, or pointers compared by address.
    DICT_KEYS_INTEGER,
    /// C strings, in which the case of ASCII letters makes no difference.
    DICT_KEYS_STRING_ANY_CASE,
    /// Pointers to a dictBytes. dictGetKey gives one too, whose bytes are followed by a NUL.
    DICT_KEYS_BYTES,
}

/// How a packed dict hashes.
#[repr(C)]
pub enum dictPackedHash {
    /// foldhash: quick, and keyed, so that no list of keys collides in every program.
    DICT_HASH_QUICK,
    /// SipHash-1-2, for keys from someone who can also time the dict or see its scans or hashes.
    DICT_HASH_SIPHASH,
}

/// Options for dictCreatePacked. Set `size`; any other member may be left as zero.
#[repr(C)]
#[derive(Default)]
pub struct dictPackedOptions {
    /// sizeof(dictPackedOptions), which lets later releases add members.
    pub size: usize,
    /// Frees a value that leaves the dict or is replaced. It gets NULL values too.
    pub valDestructor: Option<unsafe extern "C" fn(val: *mut c_void)>,
    /// How many keys to make the index for at once.
    pub expectedKeys: usize,
    /// Which hash function the dict uses.
    /// In C: `dictPackedHash hash;`
    pub hash: c_uint,
    /// Fixes the hashes, for runs that repeat. With 0 they are keyed from the system.
    pub seed: u64,
}

/// The options as first released ended with the seed.
const FIRST_SIZE: usize = core::mem::offset_of!(dictPackedOptions, seed) + size_of::<u64>();

/// Returns a new, empty packed dict, which the caller releases with dictRelease. Never NULL.
/// `options` may be NULL.
///
/// # Safety
/// `options` has the `size` bytes that it says, and its destructor accepts every value.
/// In C: `dict *dictCreatePacked(dictKeyKind keys, const dictPackedOptions *options);`
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dictCreatePacked(
    keys: c_uint,
    options: *const dictPackedOptions,
) -> *mut dict {
    let kinds = [KeyKind::String, KeyKind::Integer, KeyKind::AnyCase, KeyKind::Bytes];
    let Some(&keys) = kinds.get(keys as usize) else {
        misuse("dictCreatePacked: pass a DICT_KEYS_ constant")
    };
    // SAFETY: the caller vouches for the options.
    let options = unsafe { crate::arguments::options(options, FIRST_SIZE, "dictPackedOptions") };
    if options.hash > dictPackedHash::DICT_HASH_SIPHASH as c_uint {
        misuse("dictCreatePacked: set the options' hash to a DICT_HASH_ constant");
    }
    // SAFETY: the caller vouches for the destructor.
    let d = unsafe { Packed::create(keys, options.hash != 0, options.valDestructor, options.seed) };
    // `expectedKeys` is only a hint, so a dict that cannot have such an index starts without.
    _ = d.make_room_for(options.expectedKeys);
    d.as_ptr()
}
