//! What a server tells the read-ahead about itself.

use core::ffi::{c_int, c_void};
use core::mem::{MaybeUninit, offset_of};

use crate::dict::abi::{dict, dictBytes, dictEntry};
use crate::runtime::fatal::misuse;

/// Stores the keyspace's dict for a key in `dicts[0]` and the expiry dict in `dicts[1]`, or leaves them
/// NULL. Returns nonzero if every key has the same two dicts.
pub type dictKeyspaceFunction =
    unsafe extern "C" fn(context: *mut c_void, key: dictBytes, dicts: *mut *mut dict) -> c_int;

/// As dictKeyspaceFunction, for the database with this number, which need not exist.
pub type dictDatabaseFunction =
    unsafe extern "C" fn(database: c_int, key: dictBytes, dicts: *mut *mut dict) -> c_int;

/// How to see into a Redis-like server. No function may change the server. objectOf and membersOf
/// may both be NULL, and then only keys are loaded. Every member after membersOf may be zero.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct dictServer {
    /// sizeof(dictServer), which lets later releases add members.
    pub size: usize,
    /// Gives the arguments of a request that the client has had parsed, and returns their number,
    /// or 0 if there are no more requests. Index 0 is the request in hand, and the library asks for
    /// each index in turn.
    pub parsedRequest: unsafe extern "C" fn(
        client: *mut c_void,
        index: usize,
        argv: *mut *const *mut c_void,
    ) -> c_int,
    /// Returns the bytes of an argument that parsedRequest gave.
    pub bytesOf: unsafe extern "C" fn(argument: *mut c_void) -> dictBytes,
    /// Gives the dicts that a key of the client's belongs in.
    pub dictsOf: dictKeyspaceFunction,
    /// If the keyspace's entry `de` has `key`, stores what its object points to, if anything, and
    /// returns the object. Otherwise returns NULL.
    pub objectOf: Option<
        unsafe extern "C" fn(
            de: *const dictEntry,
            key: dictBytes,
            contents: *mut *const c_void,
        ) -> *mut c_void,
    >,
    /// Returns the dict of an object's members, if it has one. Otherwise it may store in `len` how
    /// many bytes the object points to.
    pub membersOf: Option<unsafe extern "C" fn(object: *mut c_void, len: *mut usize) -> *mut dict>,
    /// Nonzero if the server prefetches every key of its parsed requests for itself.
    pub prefetchesKeys: c_int,
    /// Nonzero if the parsed requests are those of a transaction, which the one in hand runs.
    pub isTransaction: c_int,
    /// Nonzero to read ahead even in a small database, for tests.
    pub neverRests: c_int,
    /// The keys in the client's database, or 0 if that is unknown. A small database is left alone.
    pub keyCount: usize,
    /// For a server that prefetches some keys for itself: returns how many of a request's first keys
    /// those are. The request is the last that parsedRequest gave.
    pub prefetchedKeys: Option<unsafe extern "C" fn(client: *mut c_void) -> usize>,
}

impl dictServer {
    /// The struct as first released ended before `keyCount`.
    const FIRST_SIZE: usize = offset_of!(Self, keyCount);

    /// A caller's struct, which may be of any release. Members that it lacks are zero, and those that
    /// this release lacks are ignored.
    ///
    /// # Safety
    /// `given` has the `size` bytes that it says, and its required functions are not null.
    pub(crate) unsafe fn read(given: *const Self) -> Self {
        // SAFETY: the caller vouches for the bytes, and zero is valid for every later member.
        unsafe {
            let size = given.cast::<usize>().read();
            if size >= size_of::<Self>() {
                return given.read();
            } else if size < Self::FIRST_SIZE {
                misuse("dictReadAheadRequests: set the server's size to sizeof(dictServer)");
            }
            let mut server = MaybeUninit::<Self>::zeroed();
            given.cast::<u8>().copy_to_nonoverlapping(server.as_mut_ptr().cast(), size);
            server.assume_init()
        }
    }
}
