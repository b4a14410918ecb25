//! Adding metadata to a dict

use crate::dict::ffi::prelude::*;

/// Gives a dict a type that has metadata, or more of it. The dict may move, so `*d` is updated.
/// The new bytes are not initialised.
///
/// # Safety
/// `*d` is a live dict, and no other pointer to it is used again. `typeWithMeta` outlives it, and
/// differs from its type only in dictMetadataBytes and onDictRelease.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dictTypeAddMeta(d: *mut *mut dict, typeWithMeta: *mut dictType) {
    // SAFETY: the caller passes a live dict and a live type.
    let (old, new) =
        unsafe { (*ordinary(*d, "dictTypeAddMeta").fields(|d| d.r#type), *typeWithMeta) };
    let dictType { dictMetadataBytes, onDictRelease, flags, .. } = old;
    // The bits after the last flag may hold anything.
    let same_flag = |place| bit_fields::flag(flags, place) == bit_fields::flag(new.flags, place);
    let compatible =
        old == dictType { dictMetadataBytes, onDictRelease, flags, ..new } && (0..2).all(same_flag);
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
