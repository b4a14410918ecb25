//! Adding metadata to a dict

use crate::dict::ffi::prelude::*;

/// Gives a dict that has no metadata a type that has. The dict may move, so `*d` is updated.
/// The new bytes are not initialised.
///
/// # Safety
/// `*d` is a live dict, and no other pointer to it is used again. `typeWithMeta` outlives it, and
/// differs from its type only in dictMetadataBytes and onDictRelease.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dictTypeAddMeta(d: *mut *mut dict, typeWithMeta: *mut dictType) {
    // SAFETY: the caller passes a live dict and a live type.
    let (old, new) = unsafe { (*(**d).r#type, *typeWithMeta) };
    macro_rules! same {
        ($($member:ident)*) => {
            $(old.$member.map(|f| f as usize) == new.$member.map(|f| f as usize))&&*
        };
    }
    let compatible = same!(hashFunction keyDup valDup keyCompare keyDestructor valDestructor)
        && same!(resizeAllowed rehashingStarted rehashingCompleted)
        && same!(storedHashFunction storedKeyCompare)
        && old.userdata == new.userdata
        && bit_fields::entry_kind(old.flags) == bit_fields::entry_kind(new.flags);
    let (true, None, Some(size)) = (compatible, old.dictMetadataBytes, new.dictMetadataBytes)
    else {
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
