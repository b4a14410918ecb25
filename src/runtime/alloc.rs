//! The allocator: libc's, unless the host installs its own.

use core::ffi::c_void;
use core::ptr::NonNull;
use core::sync::atomic::{AtomicBool, Ordering::Relaxed};

use super::fatal::{misuse, out_of_memory};

/// A host's allocator, for `dictSetAllocator`. Blocks must be aligned to 8 bytes.
/// The first four members are required. The functions that allocate may return NULL or never return.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct dictAllocator {
    /// As malloc.
    pub allocate: Option<unsafe extern "C" fn(size: usize) -> *mut c_void>,
    /// As calloc(1, size).
    pub allocateZeroed: Option<unsafe extern "C" fn(size: usize) -> *mut c_void>,
    /// As realloc.
    pub reallocate: Option<unsafe extern "C" fn(block: *mut c_void, size: usize) -> *mut c_void>,
    /// As free.
    pub release: Option<unsafe extern "C" fn(block: *mut c_void)>,
    /// Optional: the bytes that a block really has. sds strings then use the slack.
    pub usableSize: Option<unsafe extern "C" fn(block: *mut c_void) -> usize>,
    /// Optional, for a host whose `allocate` aborts on failure: a form that returns NULL.
    pub tryAllocate: Option<unsafe extern "C" fn(size: usize) -> *mut c_void>,
    /// Optional, for a host whose `allocateZeroed` aborts on failure: a form that returns NULL.
    pub tryAllocateZeroed: Option<unsafe extern "C" fn(size: usize) -> *mut c_void>,
}

/// A block from the allocator.
pub type Block = NonNull<c_void>;

type Allocate = unsafe extern "C" fn(usize) -> *mut c_void;

/// A `dictAllocator` with its gaps filled, so that a call need not test for them.
#[derive(Clone, Copy)]
#[allow(unpredictable_function_pointer_comparisons, reason = "C functions have one address")]
#[derive(PartialEq)]
struct Hooks {
    allocate: Allocate,
    allocate_zeroed: Allocate,
    reallocate: unsafe extern "C" fn(*mut c_void, usize) -> *mut c_void,
    release: unsafe extern "C" fn(*mut c_void),
    usable_size: Option<unsafe extern "C" fn(*mut c_void) -> usize>,
    try_allocate: Allocate,
    try_allocate_zeroed: Allocate,
    is_libc: bool,
}

static mut HOOKS: Hooks = Hooks {
    allocate: libc::malloc,
    allocate_zeroed: calloc,
    reallocate: libc::realloc,
    release: libc::free,
    usable_size: None,
    try_allocate: libc::malloc,
    try_allocate_zeroed: calloc,
    is_libc: true,
};

/// Whether a block may be out, which only the current allocator could free.
static IN_USE: AtomicBool = AtomicBool::new(false);

extern "C" fn calloc(size: usize) -> *mut c_void {
    // SAFETY: calloc accepts any size.
    unsafe { libc::calloc(1, size) }
}

fn hooks() -> Hooks {
    // SAFETY: only `install` writes, and its caller keeps other threads out of the library.
    unsafe { HOOKS }
}

/// Replaces the allocator. Installing the current one again is always allowed.
///
/// # Safety
/// The functions do what `dictAllocator` says, and no other thread is in the library.
pub unsafe fn install(host: dictAllocator) {
    let (Some(allocate), Some(allocate_zeroed), Some(reallocate), Some(release)) =
        (host.allocate, host.allocateZeroed, host.reallocate, host.release)
    else {
        misuse("dictSetAllocator: set allocate, allocateZeroed, reallocate and release");
    };
    let new = Hooks {
        allocate,
        allocate_zeroed,
        reallocate,
        release,
        usable_size: host.usableSize,
        try_allocate: host.tryAllocate.unwrap_or(allocate),
        try_allocate_zeroed: host.tryAllocateZeroed.unwrap_or(allocate_zeroed),
        is_libc: false,
    };
    if IN_USE.load(Relaxed) && new != hooks() {
        misuse(
            "dictSetAllocator: memory has already been allocated; \
             call it before creating any dict, string or list",
        );
    }
    // SAFETY: the caller keeps other threads out.
    unsafe { HOOKS = new };
}

/// Whether the host has installed no allocator.
pub fn is_libc() -> bool {
    hooks().is_libc
}

/// Records that the allocator can no longer be swapped. Whatever creates a dict, string or list
/// calls this, so no other allocation has to.
#[inline]
pub fn mark_in_use() {
    if !IN_USE.load(Relaxed) {
        // A swap and not a store, which race detectors cannot tell from a plain write.
        IN_USE.swap(true, Relaxed);
    }
}

fn call(hook: Allocate, size: usize) -> Option<Block> {
    // SAFETY: by `install`'s contract the hook takes any size.
    NonNull::new(unsafe { hook(size) })
}

/// Allocates, or stops the program.
#[inline]
pub fn allocate(size: usize) -> Block {
    checked_allocate(size).unwrap_or_else(|| out_of_memory(size))
}

/// Allocates zeroed bytes, or stops the program.
#[inline]
pub fn allocate_zeroed(size: usize) -> Block {
    call(hooks().allocate_zeroed, size).unwrap_or_else(|| out_of_memory(size))
}

/// Moves `value` to the heap, or stops the program.
#[inline]
pub fn boxed<T>(value: T) -> NonNull<T> {
    checked_boxed(value).unwrap_or_else(|| out_of_memory(size_of::<T>()))
}

/// Allocates, and passes on a failure that the host's ordinary hook reports.
/// A host that prefers to abort, as Redis does, still gets to.
#[inline]
pub fn checked_allocate(size: usize) -> Option<Block> {
    call(hooks().allocate, size)
}

/// [`boxed`], failing as [`checked_allocate`] does.
#[inline]
pub fn checked_boxed<T>(value: T) -> Option<NonNull<T>> {
    const { assert!(align_of::<T>() <= 8) };
    let block = checked_allocate(size_of::<T>())?.cast();
    // SAFETY: the block is fresh, has the size of `T`, and is aligned to 8.
    unsafe { block.write(value) };
    Some(block)
}

/// Allocates for a caller who expects failure, so that not even the host aborts.
pub fn try_allocate(size: usize) -> Option<Block> {
    call(hooks().try_allocate, size)
}

/// [`try_allocate`] for zeroed bytes.
pub fn try_allocate_zeroed(size: usize) -> Option<Block> {
    call(hooks().try_allocate_zeroed, size)
}

/// An allocation failed, and the caller had asked to hear of that.
#[derive(Debug)]
pub struct NoMemory;

/// What a failed allocation does.
#[derive(Clone, Copy)]
pub enum OnFailure {
    /// Stops the program.
    Stop,
    /// Gives [`NoMemory`].
    Report,
}

impl OnFailure {
    /// Allocates bytes.
    pub fn allocate(self, size: usize) -> Result<Block, NoMemory> {
        match self {
            Self::Stop => Ok(allocate(size)),
            Self::Report => try_allocate(size).ok_or(NoMemory),
        }
    }

    /// Allocates zeroed bytes.
    pub fn allocate_zeroed(self, size: usize) -> Result<Block, NoMemory> {
        match self {
            Self::Stop => Ok(allocate_zeroed(size)),
            Self::Report => try_allocate_zeroed(size).ok_or(NoMemory),
        }
    }

    /// Fails because of a limit of ours, which the message names.
    #[cold]
    pub fn refuse(self, message: &str) -> NoMemory {
        match self {
            Self::Stop => misuse(message),
            Self::Report => NoMemory,
        }
    }
}

/// Resizes a block, failing as [`checked_allocate`] does. On failure the block is untouched.
///
/// # Safety
/// `block` is null or from this allocator, and is not used after a success.
#[inline]
pub unsafe fn checked_reallocate(block: *mut c_void, size: usize) -> Option<Block> {
    // SAFETY: the caller's contract is the hook's.
    NonNull::new(unsafe { (hooks().reallocate)(block, size) })
}

/// Resizes a block, or stops the program.
///
/// # Safety
/// `block` is null or from this allocator, and is not used again. `size` is not 0.
#[inline]
pub unsafe fn reallocate(block: *mut c_void, size: usize) -> Block {
    // SAFETY: the caller gives the block up.
    unsafe { checked_reallocate(block, size) }.unwrap_or_else(|| out_of_memory(size))
}

/// Frees a block.
///
/// # Safety
/// `block` is null or from this allocator, and is not used again.
#[inline]
pub unsafe fn release<T>(block: *mut T) {
    // SAFETY: the caller's contract is the hook's.
    unsafe { (hooks().release)(block.cast()) }
}

/// The bytes that may be used in a block that was asked to hold `size`.
///
/// # Safety
/// `block` is a live block from this allocator.
#[inline]
pub unsafe fn usable_size(block: Block, size: usize) -> usize {
    // SAFETY: the caller's contract is the hook's.
    hooks().usable_size.map_or(size, |hook| unsafe { hook(block.as_ptr()) }.max(size))
}

/// What tells the size of a live block, if the allocator can.
#[allow(dead_code, reason = "only some generations report it")]
pub fn size_of_block() -> Option<unsafe extern "C" fn(*mut c_void) -> usize> {
    let hook = hooks().usable_size;
    #[cfg(any(target_os = "linux", target_os = "freebsd", target_vendor = "apple"))]
    let hook = {
        unsafe extern "C" {
            #[cfg_attr(target_vendor = "apple", link_name = "malloc_size")]
            fn malloc_usable_size(block: *mut c_void) -> usize;
        }
        hook.or(is_libc().then_some(malloc_usable_size))
    };
    hook
}
