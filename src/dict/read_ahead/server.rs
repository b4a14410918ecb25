//! What a server tells the read-ahead about itself.

use core::ffi::{c_int, c_void};

use crate::dict::abi::{dict, dictBytes, dictEntry};

/// How to see into a Redis-like server. No function may change anything. The last two may both be
/// NULL, and then only keys are loaded.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct dictServer {
    /// sizeof(dictServer), which lets later releases add members.
    pub size: usize,
    /// Gives the arguments of a request that the client has had parsed, and returns their number,
    /// or 0 if there are no more requests. Index 0 is the one in hand.
    pub parsedRequest: unsafe extern "C" fn(
        client: *mut c_void,
        index: usize,
        argv: *mut *const *mut c_void,
    ) -> c_int,
    /// Returns the bytes of such an argument.
    pub bytesOf: unsafe extern "C" fn(argument: *mut c_void) -> dictBytes,
    /// Stores the keyspace's dict for a key, and then the expiry dict, or leaves them NULL.
    /// Returns nonzero if they are the same for every key.
    pub dictsOf:
        unsafe extern "C" fn(client: *mut c_void, key: dictBytes, dicts: *mut *mut dict) -> c_int,
    /// If this entry of the keyspace has that key, stores what its object points to, if anything,
    /// and returns the object. Otherwise returns NULL.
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
    /// Nonzero if the server prefetches the keys of its parsed requests for itself.
    pub prefetchesKeys: c_int,
    /// Nonzero if the parsed requests are those of a transaction, which the one in hand runs.
    pub isTransaction: c_int,
    /// Nonzero to read ahead even while it does not pay, for tests.
    pub neverRests: c_int,
}
