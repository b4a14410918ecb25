//! libc's allocator, with an account of each thread's use, and failures when a model asks for them.

use std::cell::Cell;
use std::ffi::c_void;
use std::sync::Once;

use super::api::{dictAllocator, dictSetAllocator};

thread_local! {
    /// The bytes that are out.
    pub static HELD: Cell<isize> = const { Cell::new(0) };
    /// The allocations so far whose failure would have stopped the program.
    pub static DEMANDED: Cell<usize> = const { Cell::new(0) };
    /// Each allocation that may fail takes the next of these bits, in a ring, and fails if it is set.
    pub static FAILURES: Cell<u8> = const { Cell::new(0) };
}

fn counted(block: *mut c_void, sign: isize) -> *mut c_void {
    HELD.set(HELD.get() + sign * unsafe { libc::malloc_usable_size(block) } as isize);
    block
}

extern "C" fn allocate<const IS_ZEROED: bool, const MAY_FAIL: bool>(size: usize) -> *mut c_void {
    if !MAY_FAIL {
        DEMANDED.set(DEMANDED.get() + 1);
    } else if FAILURES.replace(FAILURES.get().rotate_right(1)) & 1 != 0 {
        return std::ptr::null_mut();
    }
    counted(unsafe { if IS_ZEROED { libc::calloc(1, size) } else { libc::malloc(size) } }, 1)
}

extern "C" fn reallocate(block: *mut c_void, size: usize) -> *mut c_void {
    counted(unsafe { libc::realloc(counted(block, -1), size) }, 1)
}

extern "C" fn release(block: *mut c_void) {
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
}

/// Runs a call that must not depend on getting memory.
pub fn needing_none<T>(call: impl FnOnce() -> T) -> T {
    let (before, result) = (DEMANDED.get(), call());
    assert_eq!(DEMANDED.get(), before, "the call could have stopped for want of memory");
    result
}
