//! Where one dict's memory comes from: the process's allocator, or the dict's own.

use core::ffi::c_void;
use core::ptr::NonNull;

use super::alloc::{self, Block, NoMemory, OnFailure};
use super::fatal::out_of_memory;

type Allocate = unsafe extern "C" fn(context: *mut c_void, size: usize) -> *mut c_void;

/// An allocator that a dict has been given for itself.
#[derive(Clone, Copy)]
pub struct OwnAllocator {
    pub allocate: Allocate,
    pub allocate_zeroed: Option<Allocate>,
    pub release: unsafe extern "C" fn(context: *mut c_void, block: *mut c_void),
    pub context: *mut c_void,
}

/// The handle to an allocator.
#[derive(Clone, Copy)]
pub struct Heap(Option<NonNull<OwnAllocator>>);

impl Heap {
    /// The allocator of [`alloc`].
    pub const PROCESS: Self = Self(None);

    /// # Safety
    /// While the handle is in use, `own` is live and its functions can be called with its context.
    pub unsafe fn new(own: NonNull<OwnAllocator>) -> Self {
        Self(Some(own))
    }

    pub fn own(self) -> Option<OwnAllocator> {
        // SAFETY: by `new`'s contract the allocator is live.
        self.0.map(|own| unsafe { own.read() })
    }

    /// Allocates bytes.
    #[inline]
    pub fn allocate(self, size: usize, on_failure: OnFailure) -> Result<Block, NoMemory> {
        match self.own() {
            None => on_failure.allocate(size),
            Some(own) => call(own.allocate, own.context, size, on_failure),
        }
    }

    /// Allocates zeroed bytes.
    pub fn allocate_zeroed(self, size: usize, on_failure: OnFailure) -> Result<Block, NoMemory> {
        let Some(own) = self.own() else { return on_failure.allocate_zeroed(size) };
        let block =
            call(own.allocate_zeroed.unwrap_or(own.allocate), own.context, size, on_failure)?;
        if own.allocate_zeroed.is_none() {
            // SAFETY: the block is fresh, and has that size.
            unsafe { block.cast::<u8>().write_bytes(0, size) };
        }
        Ok(block)
    }

    /// Frees a block, which may be the one that holds the allocator.
    ///
    /// # Safety
    /// `block` is from this heap, and is not used again.
    #[inline]
    pub unsafe fn release<T>(self, block: *mut T) {
        // SAFETY: the block goes back to the allocator that it came from.
        unsafe {
            match self.own() {
                None => alloc::release(block),
                Some(own) => (own.release)(own.context, block.cast()),
            }
        }
    }
}

#[inline(never)]
fn call(
    allocate: Allocate,
    context: *mut c_void,
    size: usize,
    on_failure: OnFailure,
) -> Result<Block, NoMemory> {
    // SAFETY: both come from a `Heap`, by whose contract the function takes that context and any size.
    match (NonNull::new(unsafe { allocate(context, size) }), on_failure) {
        (None, OnFailure::Stop) => out_of_memory(size),
        (block, _) => block.ok_or(NoMemory),
    }
}
