//! Reading ahead in a server's requests and files
//!
//! glue/read_ahead.h and glue/read_ahead_file.h show how a Redis-like server uses these functions.

use core::ffi::{c_char, c_int, c_void};

use crate::arguments::slice;
use crate::dict::abi::{dict, dictBytes};
use crate::dict::read_ahead::{self, Command, Flow, Pacing};
pub use crate::dict::read_ahead::{
    dictDatabaseFunction, dictKeyspaceFunction, dictServer, file::dictFileWindow,
};

/// The state of reading ahead is not on the heap, where it would show in the server's statistics.
static mut PACING: Pacing = Pacing::NEW;

/// Returns 0 if DICT_RS_READ_AHEAD is 0, no, off or false in the environment, which is read once.
/// Then dictReadAheadIsDue always returns 0, and the other dictReadAhead functions load nothing.
#[unsafe(no_mangle)]
pub extern "C" fn dictReadAheadIsEnabled() -> c_int {
    read_ahead::is_enabled().into()
}

/// Counts off a client's request of `argc` arguments, and returns nonzero if it is time to call
/// dictReadAheadRequests. It returns 0 if an earlier call covered this request, and for most
/// requests while the database is small or requests come one at a time.
///
/// # Safety
/// Only one thread at a time calls this and dictReadAheadRequests.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dictReadAheadIsDue(client: *const c_void, argc: c_int) -> c_int {
    let pacing = &raw mut PACING;
    // SAFETY: the caller vouches that no other thread is using the pacing.
    let is_due = unsafe { (*pacing).is_due(client.addr(), argc as usize) };
    (is_due && read_ahead::is_enabled()).into()
}

/// Loads the keys, values and members that a client's next requests will look up: those that the
/// server has parsed, and then the whole ones at the start of `input`, which may be any bytes.
/// It is a hint, which changes no dict and calls none of their callbacks.
///
/// # Safety
/// `server` is as its type describes, and `input` has `len` bytes. Only one thread at a time calls
/// this and dictReadAheadIsDue, and no other changes the server's dicts meanwhile.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dictReadAheadRequests(
    server: *const dictServer,
    client: *mut c_void,
    input: *const c_char,
    len: usize,
) {
    if !read_ahead::is_enabled() {
        return;
    }
    let pacing = &raw mut PACING;
    // SAFETY: the caller vouches for the server, the input and the threads.
    unsafe {
        read_ahead::read_ahead(
            &dictServer::read(server),
            client,
            slice(input.cast(), len),
            &mut *pacing,
        );
    }
}

/// As dictReadAheadRequests, for a server that is loading the append-only file `fd`, whose next command
/// or annotation is at `offset`. Count each of those off with dictReadAheadIsDue(client, 1). The keys that
/// follow a SELECT are given to `dictsIn`, and the server's parsedRequest and bytesOf are not called.
/// This leaves the file's position and errno alone.
///
/// # Safety
/// As dictReadAheadRequests, which counts as the same function for threads.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dictReadAheadFileCommands(
    server: *const dictServer,
    client: *mut c_void,
    dictsIn: dictDatabaseFunction,
    fd: c_int,
    offset: u64,
) {
    if !read_ahead::is_enabled() {
        return;
    }
    let pacing = &raw mut PACING;
    // SAFETY: the caller vouches for the server, its function and the threads.
    unsafe {
        let server = dictServer::read(server);
        read_ahead::aof::read_commands(&server, client, dictsIn, (fd, offset), &mut *pacing);
    }
}

/// For a server that is loading the RDB file `fd`, whose next record is at `offset`: loads what adding
/// the next few keys will look up, and updates `window`. `dictsOf` gets `context`. This is a hint,
/// which suits any bytes, changes no dict, and leaves the file's position and errno alone.
///
/// # Safety
/// `window` is zero or as the last call left it. No other thread changes the dicts meanwhile.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dictReadAheadFileKeys(
    dictsOf: dictKeyspaceFunction,
    context: *mut c_void,
    fd: c_int,
    offset: u64,
    window: *mut dictFileWindow,
) {
    // SAFETY: the caller vouches for the function and the window.
    unsafe { *window = read_ahead::file::read_keys(dictsOf, context, (fd, offset), *window) }
}

/// As dictReadAheadFileKeys, for the members of a hash, a set or a sorted set that is being loaded
/// into `d`. The next member is at `offset`, and `rdbType` is the value's type in the file.
///
/// # Safety
/// `d` is NULL or a live dict, and `window` is zero or as the last call left it.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dictReadAheadFileMembers(
    d: *mut dict,
    rdbType: c_int,
    fd: c_int,
    offset: u64,
    window: *mut dictFileWindow,
) {
    // SAFETY: the caller vouches for the dict and the window.
    unsafe { *window = read_ahead::file::read_members(d, rdbType as u8, (fd, offset), *window) }
}

/// Finds the keys of the requests at the start of a Redis client's input, which may be any bytes.
/// Stores them in `keys` and their number in `*count`, and returns how many requests they came from.
/// It takes only whole requests whose keys fit in `room`, stops at an inline command, a SELECT or
/// anything malformed, and takes time in proportion to `room` at most.
///
/// # Safety
/// `input` has `len` bytes, `keys` has `room` elements, and `count` can be written.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dictSkimRequests(
    input: *const c_char,
    len: usize,
    keys: *mut dictBytes,
    room: usize,
    count: *mut usize,
) -> usize {
    // SAFETY: the caller vouches for all three, and the skimmer keeps each index below `room`.
    unsafe {
        let found = |index, key| keys.add(index).write(dictBytes::from(key));
        let (requests, total) = read_ahead::skim_keys(slice(input.cast(), len), room, found);
        count.write(total);
        requests
    }
}

/// Says which of a command's arguments to prefetch: from the first, every one (1), every other
/// (2), or only that one (0). For SELECT, after which keys are another dict's, it returns -1.
///
/// # Safety
/// `name` has `len` bytes.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dictSkimKeyStep(name: *const c_char, len: usize) -> c_int {
    // SAFETY: the caller vouches for the bytes.
    let command = Command::named(unsafe { slice(name.cast(), len) });
    if command.flow == Flow::Selects { -1 } else { command.key_step() as c_int }
}
