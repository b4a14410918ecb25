//! libc's allocator, with an account of each thread's use, and failures when a model asks for them.

use std::cell::{Cell, RefCell};
use std::collections::BTreeMap;
use std::ffi::c_void;
use std::hash::{DefaultHasher, Hasher};
use std::sync::Once;

use super::api::{dictAllocator, dictSetAllocator};

thread_local! {
    /// The bytes that are out.
    pub static HELD: Cell<isize> = const { Cell::new(0) };
    /// The allocations so far whose failure would have stopped the program.
    pub static DEMANDED: Cell<usize> = const { Cell::new(0) };
    /// Each allocation that may fail takes the next of these bits, in a ring, and fails if it is set.
    pub static FAILURES: Cell<u8> = const { Cell::new(0) };
    /// The allocations so far that have failed.
    pub static REFUSED: Cell<usize> = const { Cell::new(0) };
    /// Whether zeroed bytes, which only tables are, cannot be had.
    pub static REFUSES_ZEROED: Cell<bool> = const { Cell::new(false) };
    /// What is called before each allocation. While there is one, any allocation may fail.
    static WATCHER: Cell<Option<fn()>> = const { Cell::new(None) };
    /// The address and size of each block that has been allocated under a watcher.
    static BLOCKS: RefCell<BTreeMap<*mut u8, usize>> = const { RefCell::new(BTreeMap::new()) };
}

fn counted(block: *mut c_void, sign: isize) -> *mut c_void {
    HELD.set(HELD.get() + sign * unsafe { libc::malloc_usable_size(block) } as isize);
    block
}

extern "C" fn allocate<const IS_ZEROED: bool, const MAY_FAIL: bool>(size: usize) -> *mut c_void {
    WATCHER.get().into_iter().for_each(|watcher| watcher());
    if !MAY_FAIL && WATCHER.get().is_none() {
        DEMANDED.set(DEMANDED.get() + 1);
    } else if FAILURES.replace(FAILURES.get().rotate_right(1)) & 1 != 0
        || IS_ZEROED && REFUSES_ZEROED.get()
    {
        REFUSED.set(REFUSED.get() + 1);
        return std::ptr::null_mut();
    }
    let block = unsafe { if IS_ZEROED { libc::calloc(1, size) } else { libc::malloc(size) } };
    if WATCHER.get().is_some() {
        BLOCKS.with_borrow_mut(|blocks| blocks.insert(block.cast(), size));
    }
    counted(block, 1)
}

extern "C" fn reallocate(block: *mut c_void, size: usize) -> *mut c_void {
    counted(unsafe { libc::realloc(counted(block, -1), size) }, 1)
}

extern "C" fn release(block: *mut c_void) {
    if let Some(size) = BLOCKS.with_borrow_mut(|blocks| blocks.remove(&block.cast())) {
        unsafe { block.write_bytes(0xdd, size) };
    }
    unsafe { libc::free(counted(block, -1)) }
}

/// Installs it, and starts this thread's account afresh. Every model that allocates calls this first.
pub fn start() {
    static INSTALL: Once = Once::new();
    let hooks = dictAllocator {
        allocate: Some(allocate::<false, false>),
        allocateZeroed: Some(allocate::<true, false>),
        reallocate: Some(reallocate),
        release: Some(release),
        usableSize: None,
        tryAllocate: Some(allocate::<false, true>),
        tryAllocateZeroed: Some(allocate::<true, true>),
    };
    INSTALL.call_once(|| unsafe { dictSetAllocator(&hooks) });
    HELD.set(0);
    FAILURES.set(0);
    WATCHER.set(None);
    BLOCKS.take();
}

/// Calls `watcher` before each allocation, lets every allocation fail, and keeps track of the blocks.
pub fn watch(watcher: fn()) {
    WATCHER.set(Some(watcher));
}

/// The bytes in the watched blocks.
pub fn bytes_asked_for() -> usize {
    BLOCKS.with_borrow(|blocks| blocks.values().sum())
}

/// A digest of everything in the watched blocks.
pub fn digest() -> u64 {
    let mut hasher = DefaultHasher::new();
    BLOCKS.with_borrow(|blocks| {
        blocks.iter().for_each(|(&block, &size)| {
            hasher.write(unsafe { std::slice::from_raw_parts(block, size) })
        })
    });
    hasher.finish()
}

/// Runs a call that must not depend on getting memory.
pub fn needing_none<T>(call: impl FnOnce() -> T) -> T {
    let (before, result) = (DEMANDED.get(), call());
    assert_eq!(DEMANDED.get(), before, "the call could have stopped for want of memory");
    result
}
