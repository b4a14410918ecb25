//! Creating and releasing

use core::ffi::c_void;

use super::either::ordinary;
use crate::dict::abi::{bit_fields, dict, dictContext, dictType};
use crate::dict::chained::Chained;
use crate::dict::checked;
use crate::runtime::alloc;
use crate::runtime::fatal::misuse;

/// Returns a new, empty dict, which the caller releases with dictRelease. Never NULL.
/// `privdata` may be anything; it is passed to the type's callbacks.
///
/// # Safety
/// `type` has a hashFunction, and outlives the dict.
#[cfg(has = "privdata")]
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dictCreate(r#type: *mut dictType, privdata: *mut c_void) -> *mut dict {
    // SAFETY: every field is a number or a raw pointer, and the caller vouches for the type.
    unsafe { Chained::create(dict { r#type, privdata, ..core::mem::zeroed() }, !r#type.is_null()) }
}

/// Returns a new, empty dict, which the caller releases with dictRelease. Never NULL.
///
/// # Safety
/// `type` has a hashFunction, and outlives the dict.
#[cfg(not(has = "privdata"))]
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dictCreate(r#type: *mut dictType) -> *mut dict {
    // SAFETY: every field is a number or a raw pointer, and the caller vouches for the type.
    unsafe { Chained::create(dict { r#type, ..core::mem::zeroed() }, !r#type.is_null()) }
}

/// Destroys every key and value, and frees the dict. Does nothing for NULL.
///
/// # Safety
/// `d` is NULL or a live dict, and is not used again.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dictRelease(d: *mut dict) {
    if !d.is_null() {
        // SAFETY: the dict is live, and the caller gives it up.
        unsafe {
            either!(d => {
                checked::releasing(d, || d.tear_down());
                d.free();
            })
        }
    }
}

/// Destroys every key and value, and leaves the dict as it was created, with no pauses.
/// `progress`, unless NULL, is called once in 65,536 buckets.
///
/// # Safety
/// `d` is a live dict. An open iterator may afterwards be released, but not advanced.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dictEmpty(
    d: *mut dict,
    progress: Option<unsafe extern "C" fn(context: dictContext)>,
) {
    // SAFETY: the dict is live, and the caller supplied the callback for its context.
    unsafe {
        let report = || {
            progress.into_iter().for_each(|report| report(Chained::new(d).callbacks().context()))
        };
        either!(d.empty(report), emptying());
    }
}

/// Returns the bytes that the type's dictMetadataBytes asked for. The dict owns them.
///
/// # Safety
/// `d` is a live dict.
#[cfg(all(has = "entry_metadata", has = "opaque_entries"))]
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dictMetadata(d: *mut dict) -> *mut c_void {
    // SAFETY: the caller vouches for each argument, which is all that this asks.
    unsafe { ordinary(d, "dictMetadata") }.as_ptr().wrapping_add(1).cast()
}

/// Gives a dict a type that has metadata, or more of it. The dict may move, so `*d` is updated.
/// The new bytes are not initialised.
///
/// # Safety
/// `*d` is a live dict, and no other pointer to it is used again. `typeWithMeta` outlives it, and
/// differs from its type only in dictMetadataBytes and onDictRelease.
#[cfg(has = "added_metadata")]
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dictTypeAddMeta(d: *mut *mut dict, typeWithMeta: *mut dictType) {
    // SAFETY: the caller passes a live dict and a live type.
    let (old, new) =
        unsafe { (*ordinary(*d, "dictTypeAddMeta").fields(|d| d.r#type), *typeWithMeta) };
    let dictType { dictMetadataBytes, onDictRelease, flags, .. } = old;
    // The bits after the last flag may hold anything.
    const FLAGS: u32 = 2;
    let same_flag = |index| bit_fields::flag(flags, index) == bit_fields::flag(new.flags, index);
    let compatible = old == dictType { dictMetadataBytes, onDictRelease, flags, ..new }
        && (0..FLAGS).all(same_flag);
    let (true, Some(size)) = (compatible, new.dictMetadataBytes) else {
        misuse(
            "dictTypeAddMeta: the new type must add dictMetadataBytes, \
             and may change nothing else but onDictRelease",
        );
    };
    // SAFETY: a dict is one block from the allocator, and the caller gives up its old address.
    unsafe {
        let size = size_of::<dict>().saturating_add(size(*d));
        *d = alloc::reallocate((*d).cast(), size).as_ptr().cast();
        (**d).r#type = typeWithMeta;
    }
}
