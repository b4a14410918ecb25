//! What the macros call
//!
//! A program calls the functions that DICT_DEFINE makes for it, and not these. Here `key` points to a
//! key, and `len` is the key's length if keys are strings.

use core::ffi::{c_char, c_int, c_ulong, c_void};
use core::ptr;

use crate::arguments::{store, string};
use crate::dict::abi::{DICT_ERR, status};
use crate::dict::checked;
use crate::dict::grouped::{Forms, MOST_ALIGNMENT, Run, START, UNIT};
pub use crate::dict::typed::dictTypedKeyCleaner;
use crate::dict::typed::{Callback, Options, RawKey, Settings, Typed, key_length};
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

/// Entries that DICT_FOREACH can step through with no call into the library.
#[repr(C)]
pub struct dictTypedRun {
    /// The entry that the walk is at, or NULL at the end.
    pub entry: *mut c_char,
    /// How many more entries lie below `entry`, each `stride` bytes from the next.
    pub left: usize,
    /// How many more entries have a block each. Their blocks' addresses come just before `blocks`.
    pub blocksLeft: usize,
    /// Points just past the address of the next block, whose entry is `stride` bytes into it.
    pub blocks: *const *mut c_char,
    /// A distance in bytes, for `left` or for `blocks`.
    pub stride: usize,
    /// Points to the dict's count of changes.
    pub changes: *const usize,
    /// The count of changes when the run was made. Once the count differs, the run is out of date.
    pub seen: usize,
    /// The position of the run's last entry. Nothing lies below position 0.
    pub end: u32,
    /// The difference between the positions of one entry and the next.
    pub step: u32,
}

/// The state of a DICT_FOREACH that was compiled with a header older than 1.2.
#[repr(C)]
pub struct dictTypedIterator {
    /// The dict that is being walked.
    pub d: *const dictTyped,
    /// The entry that the walk is at, or NULL at the end.
    pub entry: *mut c_char,
    /// How many more entries lie side by side below `entry`.
    pub left: usize,
    /// The bytes from each of those entries down to the next.
    pub stride: usize,
    /// Points to the dict's count of changes, or is NULL before the walk starts.
    pub removals: *const usize,
    /// The count of changes when `left` was worked out.
    pub seen: usize,
    /// The position of the last of the entries that `left` counts.
    pub position: usize,
}

/// The handle to a dict. NULL reads as an empty dict, and gives `None`.
///
/// # Safety
/// `d` is null or a live typed dict, and every key and entry given to the handle belongs with it.
#[inline(always)]
unsafe fn typed(d: *const dictTyped) -> Option<Typed> {
    // SAFETY: the contracts are the same.
    (!d.is_null()).then(|| unsafe { Typed::new(checked::live(d.cast_mut().cast())) })
}

/// The handle, for a call that has no meaning for NULL.
///
/// # Safety
/// As [`typed`].
#[inline(always)]
unsafe fn existing(d: *const dictTyped) -> Typed {
    // SAFETY: the contracts are the same.
    unsafe { typed(d) }.unwrap_or_else(|| {
        misuse("the dict is NULL, which can be read but not changed; call Create first")
    })
}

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
#[inline(always)]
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
    // SAFETY: the contracts are the same.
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
    // SAFETY: the contracts are the same.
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
    // SAFETY: the contracts are the same.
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

/// Destroys every entry, and keeps the memory that those entries were using.
///
/// # Safety
/// `d` is NULL or a live dict.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dictTypedClear(d: *mut dictTyped) {
    // SAFETY: the caller's contract is the handle's.
    unsafe { typed(d) }.into_iter().for_each(|d| checked::emptying(d, || d.empty()));
}

/// Finishes any rehash, and frees all spare memory. Returns DICT_ERR if that ran out of memory.
///
/// # Safety
/// `d` is NULL or a live dict.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dictTypedCompact(d: *mut dictTyped) -> c_int {
    // SAFETY: the caller's contract is the handle's.
    status(unsafe { typed(d) }.is_none_or(|d| checked::writing(d, || d.compact()).is_ok()))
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
    // SAFETY: the caller's contract is the handle's.
    let Some(d) = (unsafe { typed(d) }) else { return ptr::null_mut() };
    let copier = Options { copy: copy.map(Callback::Plain).or(d.options().copy), ..*d.options() };
    if copier.copy.is_none() && copier.destructor.is_some() {
        misuse(
            "Clone: both dicts would destroy what the entries point to; pass a function that copies it",
        );
    }
    d.duplicate(&copier).map_or(ptr::null_mut(), |copy| copy.as_ptr().cast())
}

/// Makes room in the index for `count` keys. Returns DICT_ERR if there is no memory for that.
///
/// # Safety
/// `d` is a live dict.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dictTypedReserve(d: *mut dictTyped, count: usize) -> c_int {
    // SAFETY: the caller's contract is the handle's.
    let d = unsafe { existing(d) };
    status(checked::writing(d, || d.reserve(count)).is_ok())
}

/// Returns the entry for a key, or NULL.
///
/// # Safety
/// `d` is NULL or a live dict, and the key is of its kind.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dictTypedFind(
    d: *const dictTyped,
    key: *const c_void,
    len: usize,
) -> *mut c_void {
    // SAFETY: the caller's contract is the handle's.
    let (Some(d), key) = (unsafe { typed(d) }, RawKey(key, len)) else { return ptr::null_mut() };
    checked::finding(d, key, || d.find(key)).cast()
}

/// Returns the entry for a key, first adding it if it is absent.
///
/// # Safety
/// `d` is a live dict, and the key is of its kind. `added` is NULL or can be written.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dictTypedAddOrFind(
    d: *mut dictTyped,
    key: *const c_void,
    len: usize,
    added: *mut c_int,
) -> *mut c_void {
    // SAFETY: the caller's contract is the handle's and the method's.
    unsafe {
        let (d, key) = (existing(d), RawKey(key, len));
        checked::changing(d, key, || d.add(key, added, OnFailure::Stop)).cast()
    }
}

/// As dictTypedAddOrFind, but returns NULL if there is no memory.
///
/// # Safety
/// As dictTypedAddOrFind.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dictTypedTryAddOrFind(
    d: *mut dictTyped,
    key: *const c_void,
    len: usize,
    added: *mut c_int,
) -> *mut c_void {
    // SAFETY: the caller's contract is the handle's and the method's.
    unsafe {
        let (d, key) = (existing(d), RawKey(key, len));
        checked::changing(d, key, || d.add(key, added, OnFailure::Report)).cast()
    }
}

/// Removes a key and returns DICT_OK, or DICT_ERR if it is absent.
///
/// # Safety
/// `d` is NULL or a live dict, and the key is of its kind.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dictTypedDelete(
    d: *mut dictTyped,
    key: *const c_void,
    len: usize,
) -> c_int {
    // SAFETY: the caller's contract is the handle's.
    let (Some(d), key) = (unsafe { typed(d) }, RawKey(key, len)) else { return DICT_ERR };
    checked::changing(d, key, || d.delete(key))
}

/// Removes an entry, and destroys it.
///
/// # Safety
/// `entry` is in the live dict `d`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dictTypedDeleteEntry(d: *mut dictTyped, entry: *mut c_void) {
    // SAFETY: the caller's contract is the handle's and the method's.
    unsafe { remove(d, entry, true) }
}

/// Removes an entry, and runs no destructor.
///
/// # Safety
/// `entry` is in the live dict `d`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dictTypedStealEntry(d: *mut dictTyped, entry: *mut c_void) {
    // SAFETY: the caller's contract is the handle's and the method's.
    unsafe { remove(d, entry, false) }
}

/// # Safety
/// As dictTypedDeleteEntry.
#[inline(always)]
unsafe fn remove(d: *mut dictTyped, entry: *mut c_void, destroys: bool) {
    if entry.is_null() {
        misuse("DeleteEntry or StealEntry: the entry is NULL; test what Find returned");
    }
    // SAFETY: the caller's contract is the handle's and the method's.
    unsafe { checked::writing(existing(d), || existing(d).remove_entry(entry.cast(), destroys)) }
}

/// The key at `index` in a batch.
///
/// # Safety
/// As dictTypedFindMany, and the index is below its `count`.
#[inline(always)]
unsafe fn key_at(key_size: usize, keys: *const c_void, lens: *const usize, index: usize) -> RawKey {
    // SAFETY: the caller vouches for the arrays.
    unsafe {
        if key_size > 0 {
            return RawKey(keys.byte_add(index * key_size), key_size);
        }
        let start = keys.cast::<*const c_void>().add(index).read();
        let measure = || if start.is_null() { usize::MAX } else { string(start.cast()).len() };
        RawKey(start, if lens.is_null() { measure() } else { lens.add(index).read() })
    }
}

/// Stores the entry for each of `count` keys, or NULL, in `found`, and returns how many were found.
///
/// # Safety
/// `d` is NULL or a live dict, and each array has `count` elements. `keys` has the keys, or for strings
/// pointers to them. For strings `lens` has the lengths, or is NULL if the keys are C strings.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dictTypedFindMany(
    d: *const dictTyped,
    keys: *const c_void,
    lens: *const usize,
    count: usize,
    found: *mut c_void,
) -> usize {
    let mut hits = 0;
    // SAFETY: the dict is live, and each index is below `count`.
    unsafe {
        let Some(d) = typed(d) else {
            (0..count).for_each(|index| found.cast::<*mut u8>().add(index).write(ptr::null_mut()));
            return 0;
        };
        let size = d.settings().key_size();
        let key = |index| key_at(size, keys, lens, index);
        checked::finding_many(d, count, key, || {
            d.find_many(count, key, |index, entry| {
                hits += usize::from(!entry.is_null());
                found.cast::<*mut u8>().add(index).write(entry);
            })
        });
    }
    hits
}

/// Does dictTypedAddOrFind for each of `count` keys in order, and returns how many were added.
/// `entries`, unless NULL, gets each one's entry, and `added`, unless NULL, whether it was added.
///
/// # Safety
/// As dictTypedFindMany, and `d` is not NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dictTypedAddMany(
    d: *mut dictTyped,
    keys: *const c_void,
    lens: *const usize,
    count: usize,
    entries: *mut c_void,
    added: *mut c_int,
) -> usize {
    // SAFETY: the dict is live, each index is below `count`, and the optional arrays are tested.
    unsafe {
        let d = existing(d);
        let (size, before) = (d.settings().key_size(), d.len());
        let key = |index| key_at(size, keys, lens, index);
        checked::changing_many(d, count, key, || {
            d.add_many(count, key, added, |index, entry| {
                if !entries.is_null() {
                    entries.cast::<*mut u8>().add(index).write(entry);
                }
            })
        });
        d.len() - before
    }
}

/// Returns the run that starts with the next entry below `position`. A walk starts at UINT32_MAX.
/// If `*mask` is then not 0, `end` is the position of `entry`, and from its highest bit down the mask says
/// whether another entry lies at each further `stride`. With a NULL `mask` no run has that form.
///
/// # Safety
/// `d` is a live dict, and `mask` is NULL or can be written.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dictTypedMaskedRunBelow(
    d: *const dictTyped,
    position: u32,
    mask: *mut u32,
) -> dictTypedRun {
    // SAFETY: the contracts are the same.
    unsafe { run_below(d, position, mask) }
}

/// # Safety
/// As dictTypedMaskedRunBelow.
#[inline(never)]
unsafe fn run_below(d: *const dictTyped, position: u32, mask: *mut u32) -> dictTypedRun {
    // SAFETY: the caller's contract is the handle's.
    let d = unsafe { Typed::new(checked::live(d.cast_mut().cast())) };
    let run =
        d.slabs().run_below(position, if mask.is_null() { Forms::Blocks } else { Forms::Masks });
    // SAFETY: the caller vouches for the mask.
    unsafe { store(mask, run.mask) };
    let Run { entry, left, stride, blocks, end, step, .. } = run;
    let (left, blocksLeft) = if blocks.is_null() { (left, 0) } else { (0, left) };
    let (changes, seen) = d.changes();
    dictTypedRun {
        entry: entry.cast(),
        left,
        blocksLeft,
        blocks: blocks.cast(),
        stride,
        changes,
        seen,
        end,
        step,
    }
}

/// As dictTypedMaskedRunBelow with no mask, for a program that was compiled with the header of 1.2.
///
/// # Safety
/// `d` is a live dict.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dictTypedRunBelow(d: *const dictTyped, position: u32) -> dictTypedRun {
    // SAFETY: the contracts are the same.
    unsafe { run_below(d, position, ptr::null_mut()) }
}

/// Moves an older header's iterator on to its next run, and returns the run's first entry, or NULL.
///
/// # Safety
/// `iter` is zero but for its live dict, or as this call and that header's macros have left it.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dictTypedNextRun(iter: *mut dictTypedIterator) -> *mut c_void {
    // SAFETY: the caller vouches for the iterator and its dict.
    let (iter, d) = unsafe { (&mut *iter, existing((*iter).d)) };
    let position = Run::position(iter.position as u32, iter.left, iter.stride);
    let run =
        d.slabs().run_below(if iter.removals.is_null() { START } else { position }, Forms::Strides);
    (iter.entry, iter.left, iter.stride, iter.position) =
        (run.entry.cast(), run.left, run.stride, run.end as usize);
    (iter.removals, iter.seen) = d.changes();
    run.entry.cast()
}

/// Stores up to `room` entries from `*cursor` on, updates the cursor, and returns how many it stored.
///
/// # Safety
/// `d` is NULL or a live dict, `cursor` can be read and written, and `entries` has `room` elements.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dictTypedScan(
    d: *const dictTyped,
    cursor: *mut c_ulong,
    entries: *mut c_void,
    room: usize,
) -> usize {
    let mut count = 0;
    // SAFETY: the caller vouches for all three, and the scan reports at most `room` entries.
    unsafe {
        let store = |entry| {
            entries.cast::<*mut u8>().add(count).write(entry);
            count += 1;
        };
        *cursor = typed(d).map_or(0, |d| d.scan_entries(*cursor as usize, room, store)) as c_ulong;
    }
    count
}

/// Returns an entry drawn evenly at random, or NULL if there are none.
///
/// # Safety
/// `d` is NULL or a live dict.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dictTypedRandom(d: *const dictTyped) -> *mut c_void {
    // SAFETY: the caller's contract is the handle's.
    unsafe { typed(d) }.and_then(Typed::draw).unwrap_or(ptr::null_mut()).cast()
}

/// Returns the number of entries.
///
/// # Safety
/// `d` is NULL or a live dict.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dictTypedSize(d: *const dictTyped) -> usize {
    // SAFETY: the caller's contract is the handle's.
    unsafe { typed(d) }.map_or(0, Typed::len)
}

/// Returns the bytes that the dict has from its allocator: itself, its index, and all the room for entries.
///
/// # Safety
/// `d` is NULL or a live dict.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dictTypedMemUsage(d: *const dictTyped) -> usize {
    // SAFETY: the caller's contract is the handle's.
    unsafe { typed(d) }.map_or(0, Typed::memory)
}

/// Returns the length of an entry's key.
///
/// # Safety
/// `entry` is an entry of a live dict of strings.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dictTypedKeyLength(entry: *const c_void) -> usize {
    // SAFETY: the contracts are the same.
    unsafe { key_length(entry.cast()) }
}
