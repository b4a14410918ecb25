//! Stopping the program, with a reason.

use core::ffi::{c_char, c_void};
use core::sync::atomic::{AtomicPtr, Ordering::Relaxed};
use core::{fmt, mem, ptr};

use crate::text::CText;

/// Hears the message, and the size of the allocation that failed (0 for any other error).
pub type Handler = unsafe extern "C" fn(*const c_char, usize);

static HANDLER: AtomicPtr<c_void> = AtomicPtr::new(ptr::null_mut());

/// Installs the host's handler, or removes it.
///
/// # Safety
/// The handler can be called, from any thread, for as long as it is installed.
pub unsafe fn install(handler: Option<Handler>) {
    HANDLER.swap(handler.map_or(ptr::null_mut(), |handler| handler as *mut c_void), Relaxed);
}

/// Stops because the caller broke a rule. The message names the call and the remedy.
#[cold]
#[inline(never)]
pub fn misuse(message: &str) -> ! {
    stop(format_args!("{message}"), 0)
}

/// Stops because `size` bytes could not be had.
#[cold]
#[inline(never)]
pub fn out_of_memory(size: usize) -> ! {
    stop(format_args!("out of memory allocating {size} bytes"), size)
}

/// Tells the host's handler. If there is none, or it returns, prints the reason and aborts.
#[cold]
pub fn stop(reason: fmt::Arguments, failed_size: usize) -> ! {
    let mut buffer = [0; 320];
    write!(CText::new(&mut buffer), "dict-rs: {reason}");
    let message = buffer.as_ptr().cast::<c_char>();
    // SAFETY: `install` stores a `Handler` or null, which is `None`. `CText` terminated the message.
    unsafe {
        if let Some(handler) = mem::transmute::<*mut c_void, Option<Handler>>(HANDLER.load(Relaxed))
        {
            handler(message, failed_size);
        }
        libc::write(libc::STDERR_FILENO, message.cast(), libc::strlen(message));
        libc::write(libc::STDERR_FILENO, c"\n".as_ptr().cast(), 1);
        libc::abort()
    }
}

#[cfg(panic = "abort")]
#[panic_handler]
fn panic(info: &core::panic::PanicInfo) -> ! {
    stop(format_args!("internal error: {info}"), 0)
}
