//! Stopping the program, with a reason.

use core::ffi::{c_char, c_void};
use core::sync::atomic::{AtomicPtr, AtomicUsize, Ordering::Relaxed};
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
    Report::forget();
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
/// An error inside the handler prints both reasons, and aborts without telling it again.
#[cold]
#[inline(never)]
pub fn stop(reason: fmt::Arguments, failed_size: usize) -> ! {
    let mut report = Report([0; 2048]);
    write!(CText::new(&mut report.0[..MESSAGE_SIZE]), "dict-rs: {reason}");
    // SAFETY: `install` stores a `Handler` or null, which is `None`.
    let handler = unsafe { mem::transmute::<*mut c_void, Option<Handler>>(HANDLER.load(Relaxed)) };
    if let Some(outer) = report.enclosing() {
        outer.print();
    } else if let Some(handler) = handler {
        report.remember();
        // SAFETY: `install`'s caller vouches for the handler, and `CText` terminated the message.
        unsafe { handler(report.0.as_ptr().cast(), failed_size) };
    }
    report.print();
    // SAFETY: abort has no requirements.
    unsafe { libc::abort() }
}

const MESSAGE_SIZE: usize = 320;

/// The report that the handler last heard: where it is, on which thread, and a digest of it.
static HEARD: AtomicPtr<Report> = AtomicPtr::new(ptr::null_mut());
static HEARD_ON: AtomicUsize = AtomicUsize::new(0);
static HEARD_DIGEST: AtomicUsize = AtomicUsize::new(0);

fn thread() -> usize {
    // SAFETY: pthread_self has no requirements.
    (unsafe { libc::pthread_self() }) as usize
}

/// A message on the stack, then zeroes.
///
/// A handler may leave by `longjmp`, so a flag cannot say whether it is still running. It is taken
/// to be if its report lies further up this thread's stack, untouched. The zeroes make that a
/// wide target, which the calls after a `longjmp` can hardly get past without writing to.
struct Report([u8; 2048]);

impl Report {
    /// A handler's own frames take less than this. Further away may be another stack.
    const FARTHEST: usize = 256 << 10;

    fn remember(&self) {
        HEARD_ON.swap(thread(), Relaxed);
        HEARD_DIGEST.swap(self.digest(), Relaxed);
        HEARD.swap(ptr::from_ref(self).cast_mut(), Relaxed);
    }

    fn forget() {
        HEARD.swap(ptr::null_mut(), Relaxed);
    }

    /// The report whose handler is running, if this one was made inside it.
    fn enclosing(&self) -> Option<&Self> {
        let heard = HEARD.load(Relaxed);
        let distance = heard.addr().wrapping_sub(ptr::from_ref(self).addr());
        let is_ours = HEARD_ON.load(Relaxed) == thread();
        let is_above = is_ours && (size_of::<Self>()..Self::FARTHEST).contains(&distance);
        // SAFETY: that little way up from a frame of ours is stack that is in use.
        is_above
            .then(|| unsafe { &*heard })
            .filter(|heard| heard.digest() == HEARD_DIGEST.load(Relaxed))
    }

    fn digest(&self) -> usize {
        self.0.iter().fold(0_usize, |digest, &byte| digest.wrapping_mul(33) ^ usize::from(byte))
    }

    fn print(&self) {
        let message = self.0.split(|&byte| byte == 0).next().unwrap_or_default();
        for text in [message, b"\n"] {
            // SAFETY: a slice has its length.
            unsafe { libc::write(libc::STDERR_FILENO, text.as_ptr().cast(), text.len()) };
        }
    }
}

#[cfg(panic = "abort")]
#[panic_handler]
fn panic(info: &core::panic::PanicInfo) -> ! {
    stop(format_args!("internal error: {info}"), 0)
}
