//! Creating and releasing
//!
//! A program fills in the options. It calls the functions that DICT_DEFINE makes for it, and none of those below.

use core::ffi::{c_char, c_int, c_void};
use core::ptr;

use super::typed;
use crate::dict::checked;
use crate::dict::grouped::{MOST_ALIGNMENT, UNIT};
pub use crate::dict::typed::dictTypedKeyCleaner;
use crate::dict::typed::{Callback, Options, Settings, Typed};
use crate::runtime::alloc::OnFailure;
use crate::runtime::fatal::misuse;
use crate::runtime::heap::OwnAllocator;

/// A typed dict of any struct. Its contents are private to the library.
#[repr(C)]
pub struct dictTyped {
    /// C allows no empty struct, so this member stands in for the contents.
    /// In C: `char unused;`
    unused: u8,
}

/// Options for a typed dict. Set `size`; any other member may be left as zero.
#[repr(C)]
#[derive(Default)]
pub struct dictTypedOptions {
    /// sizeof(dictTypedOptions), which lets later releases add members.
    pub size: usize,
    /// Gets each entry that leaves the dict, to free what the entry points to. The destructor may find,
    /// add and delete in the dict, during Clear and Release too. Those destroy whatever it adds.
    pub destructor: Option<unsafe extern "C" fn(entry: *mut c_void)>,
    /// How many keys to Reserve room for. If there is no memory for that, the dict starts small.
    pub expectedKeys: usize,
    /// Your own hash of the key at `key`, which has `len` bytes. Equal keys must get equal hashes.
    /// The hash need not be well mixed. The function must not use the dict.
    pub hashFunction: Option<unsafe extern "C" fn(key: *const c_void, len: usize) -> u64>,
    /// Your own comparison, which returns nonzero if two keys are equal. It needs your own hash too.
    /// The function must not use the dict.
    pub keyCompare: Option<
        unsafe extern "C" fn(a: *const c_void, aLen: usize, b: *const c_void, bLen: usize) -> c_int,
    >,
    /// Nonzero for SipHash, if keys come from someone who can also time the dict.
    pub sipHash: c_int,
    /// Fixes the hashes, for runs that repeat. With 0, the hashes are keyed from the system.
    pub seed: u64,
    /// A context pointer, which is passed to entryDestructor, keyHash, keyEqual and entryCopy.
    pub privdata: *mut c_void,
    /// A `destructor` that also gets privdata. Set at most one of the two.
    pub entryDestructor: Option<unsafe extern "C" fn(privdata: *mut c_void, entry: *mut c_void)>,
    /// A `hashFunction` that also gets privdata. Set at most one of the two.
    pub keyHash:
        Option<unsafe extern "C" fn(privdata: *mut c_void, key: *const c_void, len: usize) -> u64>,
    /// A `keyCompare` that also gets privdata. Set at most one of the two.
    pub keyEqual: Option<
        unsafe extern "C" fn(
            privdata: *mut c_void,
            a: *const c_void,
            aLen: usize,
            b: *const c_void,
            bLen: usize,
        ) -> c_int,
    >,
    /// The function that Clone uses when its `copy` is NULL. This one also gets privdata.
    pub entryCopy: Option<unsafe extern "C" fn(privdata: *mut c_void, entry: *mut c_void) -> c_int>,
    /// Nonzero if the key is a `const char *` that is to be compared by its text, and not by its address.
    /// The dict stores the pointer, so the text must last as long as the entry. NULL is a key of its own.
    pub textKey: c_int,
    /// Nonzero if the case of ASCII letters makes no difference, in a dict of strings or with textKey.
    pub ignoreCase: c_int,
    /// As malloc, for all the memory of this dict and of its clones, in place of the process's allocator.
    /// Blocks must be aligned to 8 bytes. The function may return NULL, and must not use the dict.
    pub allocate: Option<unsafe extern "C" fn(context: *mut c_void, size: usize) -> *mut c_void>,
    /// As calloc(1, size). It is optional, and spares a large dict from writing zeroes to each new index.
    pub allocateZeroed:
        Option<unsafe extern "C" fn(context: *mut c_void, size: usize) -> *mut c_void>,
    /// As free, and never given NULL. Set it if you set `allocate`. The function must return, and must not use the dict.
    pub release: Option<unsafe extern "C" fn(context: *mut c_void, block: *mut c_void)>,
    /// A context pointer, which is passed to allocate, allocateZeroed and release.
    pub allocatorContext: *mut c_void,
}

/// The size of the options as first released, when they ended with the seed.
const FIRST_SIZE: usize = core::mem::offset_of!(dictTypedOptions, seed) + size_of::<u64>();

/// Whichever form of a callback the options have.
fn either_form<A, B>(plain: Option<A>, with_privdata: Option<B>) -> Option<Callback<A, B>> {
    if plain.is_some() && with_privdata.is_some() {
        misuse(
            "Create: the options have one callback both with privdata and without; set one of the two",
        );
    }
    plain.map(Callback::Plain).or(with_privdata.map(Callback::WithPrivdata))
}

/// Checks the description of a struct.
fn settings(size: usize, alignment: usize, key_offset: usize, key_size: usize) -> Settings {
    if !alignment.is_power_of_two() || alignment > MOST_ALIGNMENT {
        misuse(
            "Create: the struct's alignment is over 4096; keep a pointer to it in a smaller one",
        );
    } else if size > u32::MAX as usize - MOST_ALIGNMENT {
        misuse("Create: the struct has 4 GiB or more; keep a pointer to it in a smaller one");
    } else if key_offset.saturating_add(key_size) > size {
        misuse("Create: the key is not inside the struct");
    }
    Settings::new(size as u32, alignment.max(UNIT) as u16, key_offset as u32, key_size as u32)
}

/// Checks the user's options, adds them to those that the key needs, and creates the dict.
///
/// # Safety
/// As [`dictTypedNew`].
#[inline(never)]
unsafe fn create(
    settings: Settings,
    of_key: &Options,
    given: *const dictTypedOptions,
    on_failure: OnFailure,
) -> *mut dictTyped {
    // SAFETY: the caller vouches for the options.
    let given = unsafe { crate::arguments::options(given, FIRST_SIZE, "dictTypedOptions") };
    let options = Options {
        privdata: given.privdata,
        destructor: either_form(given.destructor, given.entryDestructor),
        hash: either_form(given.hashFunction, given.keyHash),
        compare: either_form(given.keyCompare, given.keyEqual),
        copy: given.entryCopy.map(Callback::WithPrivdata),
        uses_siphash: given.sipHash != 0,
        has_text_keys: given.textKey != 0,
        ignores_case: given.ignoreCase != 0,
        ..*of_key
    };
    let Options { hash, compare, has_text_keys, ignores_case, .. } = options;
    if compare.is_some() && hash.is_none() {
        misuse("Create: keyCompare needs a hashFunction that gives equal keys equal hashes");
    } else if (has_text_keys || ignores_case) && hash.is_some() {
        misuse(
            "Create: textKey and ignoreCase bring their own hash and comparison; leave yours out",
        );
    } else if has_text_keys
        && (settings.key_size() != size_of::<*const c_char>() || options.cleaner.is_some())
    {
        misuse("Create: textKey needs a key that is a `const char *`");
    } else if ignores_case && !has_text_keys && settings.key_size() != 0 {
        misuse("Create: ignoreCase needs DICT_DEFINE_STRING, or textKey");
    }
    let allocator = match (given.allocate, given.allocateZeroed, given.release) {
        (Some(allocate), allocate_zeroed, Some(release)) => Some(OwnAllocator {
            allocate,
            allocate_zeroed,
            release,
            context: given.allocatorContext,
        }),
        (None, None, None) => None,
        _ => misuse("Create: an allocator needs both allocate and release"),
    };
    // SAFETY: the caller vouches for the struct and the functions.
    let Ok(d) = (unsafe { Typed::create(settings, &options, allocator, given.seed, on_failure) })
    else {
        return ptr::null_mut();
    };
    if given.expectedKeys > 0 {
        // `expectedKeys` is only a hint, so a dict that cannot have such an index starts without.
        _ = d.reserve(given.expectedKeys);
    }
    d.as_ptr().cast()
}

fn on_failure(may_fail: c_int) -> OnFailure {
    if may_fail != 0 { OnFailure::Report } else { OnFailure::Stop }
}

/// Returns a new, empty dict of a struct. `keySize` is 0 for strings, which may then have up to
/// `longestKey` bytes. If there is no memory, returns NULL if `mayFail` and otherwise aborts.
///
/// # Safety
/// The numbers describe a struct. `options` is NULL, or has the `size` bytes that it says.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dictTypedNew(
    size: usize,
    alignment: usize,
    keyOffset: usize,
    keySize: usize,
    longestKey: usize,
    options: *const dictTypedOptions,
    mayFail: c_int,
) -> *mut dictTyped {
    let (settings, on_failure) =
        (settings(size, alignment, keyOffset, keySize), on_failure(mayFail));
    // SAFETY: this function's own contract is that of the call.
    unsafe {
        if options.is_null() && longestKey == usize::MAX {
            // A program may make very many small dicts, so the usual one gets code of its own.
            return Typed::create(settings, &Options::NONE, None, 0, on_failure)
                .map_or(ptr::null_mut(), |d| d.as_ptr().cast());
        }
        create(settings, &Options { longest_key: longestKey, ..Options::NONE }, options, on_failure)
    }
}

/// As dictTypedNew, for a key that has padding. A stored key goes through `cleaner` before it is hashed or
/// compared as bytes, since assigning to an entry may change its padding.
///
/// # Safety
/// As dictTypedNew, and `cleaner` takes the struct's keys.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dictTypedNewPadded(
    size: usize,
    alignment: usize,
    keyOffset: usize,
    keySize: usize,
    cleaner: dictTypedKeyCleaner,
    options: *const dictTypedOptions,
    mayFail: c_int,
) -> *mut dictTyped {
    let of_key = Options { cleaner: Some(cleaner), ..Options::NONE };
    // SAFETY: this function's own contract is that of the call.
    unsafe {
        create(settings(size, alignment, keyOffset, keySize), &of_key, options, on_failure(mayFail))
    }
}

/// As dictTypedNew, with no limit on a string's length. Never NULL.
///
/// # Safety
/// As dictTypedNew.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dictTypedCreate(
    size: usize,
    alignment: usize,
    keyOffset: usize,
    keySize: usize,
    options: *const dictTypedOptions,
) -> *mut dictTyped {
    // SAFETY: this function's own contract is that of the call.
    unsafe {
        create(
            settings(size, alignment, keyOffset, keySize),
            &Options::NONE,
            options,
            OnFailure::Stop,
        )
    }
}

/// Destroys every entry and frees the dict.
///
/// # Safety
/// `d` is NULL or a live dict, and is not used again.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dictTypedRelease(d: *mut dictTyped) {
    // SAFETY: the dict is live, and the caller gives it up.
    unsafe {
        let Some(d) = typed(d) else { return };
        checked::releasing(d, || d.tear_down());
        d.free();
    }
}

/// Returns a copy, or NULL if there is no memory or `copy` returns DICT_ERR.
///
/// # Safety
/// `d` is NULL or a live dict. `copy` is NULL, or accepts the dict's entries and does not use the dict.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dictTypedClone(
    d: *const dictTyped,
    copy: Option<unsafe extern "C" fn(entry: *mut c_void) -> c_int>,
) -> *mut dictTyped {
    // SAFETY: the caller vouches for each argument, which is all that this asks.
    let Some(d) = (unsafe { typed(d) }) else { return ptr::null_mut() };
    let copier = Options { copy: copy.map(Callback::Plain).or(d.options().copy), ..*d.options() };
    if copier.copy.is_none() && copier.destructor.is_some() {
        misuse(
            "Clone: both dicts would destroy what the entries point to; pass a function that copies it",
        );
    }
    // SAFETY: the function is the one that the caller vouches for, or else the dict's own.
    unsafe { d.duplicate(&copier) }.map_or(ptr::null_mut(), |copy| copy.as_ptr().cast())
}
