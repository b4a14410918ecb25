//! Stopping the program, with a reason.

use core::ffi::{c_char, c_void};
use core::hint::black_box;
use core::sync::atomic::{AtomicPtr, AtomicU8, AtomicUsize, Ordering::Relaxed};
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
    NESTING.swap(0, Relaxed);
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
/// An error inside the handler prints both reasons, and aborts.
#[cold]
#[inline(never)]
pub fn stop(reason: fmt::Arguments, failed_size: usize) -> ! {
    let mut message = [0; MESSAGE_SIZE];
    write!(CText::new(&mut message), "dict-rs: {reason}");
    // SAFETY: `install` stores a `Handler` or null, which is `None`.
    let handler = unsafe { mem::transmute::<*mut c_void, Option<Handler>>(HANDLER.load(Relaxed)) };
    if let Some(handler) = handler {
        let nesting = nesting_at(message.as_ptr().addr());
        if nesting > MOST_NESTING || nesting > 1 && backtrace_shows_handler() {
            print(&exchange_message(&message));
        } else {
            exchange_message(&message);
            // SAFETY: `install`'s caller vouches for the handler, and `CText` terminated the message.
            with_landmark(&mut || unsafe { handler(message.as_ptr().cast(), failed_size) });
        }
    }
    print(&message);
    // SAFETY: abort has no requirements.
    unsafe { libc::abort() }
}

const MESSAGE_SIZE: usize = 320;

/// A handler may leave by `longjmp`, so no flag can say that it is running. But if it keeps failing,
/// each error is deeper in the stack than the last. After so many of those it is not told again.
const MOST_NESTING: usize = 64;

/// The last error: its message, its thread, its place in the stack, and its count of `nesting_at`.
static HEARD: [AtomicU8; MESSAGE_SIZE] = [const { AtomicU8::new(0) }; MESSAGE_SIZE];
static THREAD: AtomicUsize = AtomicUsize::new(0);
static PLACE: AtomicUsize = AtomicUsize::new(0);
static NESTING: AtomicUsize = AtomicUsize::new(0);

/// Records an error's message, and gives that of the last error.
#[inline(never)]
fn exchange_message(message: &[u8; MESSAGE_SIZE]) -> [u8; MESSAGE_SIZE] {
    let mut exchanged = *message;
    exchanged.iter_mut().zip(&HEARD).for_each(|(byte, heard)| *byte = heard.swap(*byte, Relaxed));
    exchanged
}

/// A number for the calling thread.
pub fn thread() -> usize {
    // SAFETY: pthread_self has no requirements.
    (unsafe { libc::pthread_self() }) as usize
}

/// Records an error at this stack address. Returns how many in a row have each been deeper.
fn nesting_at(place: usize) -> usize {
    let is_deeper =
        (THREAD.swap(thread(), Relaxed) == thread()) & (place < PLACE.swap(place, Relaxed));
    let nesting = if is_deeper { NESTING.load(Relaxed) + 1 } else { 1 };
    NESTING.swap(nesting, Relaxed);
    nesting
}

/// Runs `work` under a return address that a backtrace can be searched for.
#[inline(never)]
fn with_landmark(work: &mut dyn FnMut()) {
    black_box(work)();
    black_box(());
}

/// Whether the handler is certainly running, which spares it from being told again even once.
#[cfg(all(target_os = "linux", target_env = "gnu"))]
fn backtrace_shows_handler() -> bool {
    let mut frames = [ptr::null_mut(); 64];
    // SAFETY: the array has room for that many addresses.
    with_landmark(&mut || _ = black_box(unsafe { libc::backtrace(frames.as_mut_ptr(), 64) }));
    !frames[1].is_null() && frames[2..].contains(&frames[1])
}

#[cfg(not(all(target_os = "linux", target_env = "gnu")))]
fn backtrace_shows_handler() -> bool {
    false
}

#[inline(never)]
fn print(message: &[u8]) {
    for text in [message.split(|&byte| byte == 0).next().unwrap_or_default(), b"\n"] {
        // SAFETY: the pointer and the length are those of one slice.
        unsafe { libc::write(libc::STDERR_FILENO, text.as_ptr().cast(), text.len()) };
    }
}

#[cfg(all(feature = "standalone", panic = "abort"))]
#[panic_handler]
fn panic(info: &core::panic::PanicInfo) -> ! {
    stop(format_args!("internal error: {info}"), 0)
}
