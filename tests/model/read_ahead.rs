//! Reading ahead in requests as a server does. Every key of this server's exists, and is a collection.

use std::collections::BTreeSet;
use std::ffi::{c_int, c_void};

use super::api::*;
use super::tables::{Bucket, Tables};

/// The indices of the server's dicts. Every collection has the same members.
pub const KEYSPACE: usize = 0;
pub const EXPIRIES: usize = 1;
pub const MEMBERS: usize = 2;

struct Client<'a> {
    tables: &'a Tables,
    /// The requests that the server has parsed. Each argument points to a slice.
    parsed: Vec<Vec<&'a &'a [u8]>>,
}

fn client<'a>(context: *mut c_void) -> &'a Client<'a> {
    unsafe { &*context.cast() }
}

extern "C" fn parsed_request(
    of: *mut c_void,
    index: usize,
    argv: *mut *const *mut c_void,
) -> c_int {
    let Some(request) = client(of).parsed.get(index) else { return 0 };
    unsafe { *argv = request.as_ptr().cast() };
    request.len() as c_int
}

extern "C" fn bytes_of(argument: *mut c_void) -> dictBytes {
    unsafe { *argument.cast::<&[u8]>() }.into()
}

extern "C" fn dicts_of(of: *mut c_void, _: dictBytes, dicts: *mut *mut dict) -> c_int {
    let own = client(of).tables.dicts;
    unsafe { dicts.cast::<[*mut dict; 2]>().write([own[KEYSPACE], own[EXPIRIES]]) };
    MEMBERS_DICT.set(own[MEMBERS]);
    0
}

thread_local! {
    static MEMBERS_DICT: std::cell::Cell<*mut dict> = const { std::cell::Cell::new(std::ptr::null_mut()) };
}

extern "C" fn object_of(
    entry: *const dictEntry,
    _: dictBytes,
    contents: *mut *const c_void,
) -> *mut c_void {
    unsafe { *contents = std::ptr::dangling() };
    entry.cast_mut().cast()
}

extern "C" fn members_of(_: *mut c_void, _: *mut usize) -> *mut dict {
    MEMBERS_DICT.get()
}

/// The buckets that are prefetched for some `parsed` requests, and the `input` that follows them. Only
/// one thread may be in this.
pub fn buckets_loaded(parsed: &[Vec<&[u8]>], input: &[u8]) -> BTreeSet<Bucket> {
    let tables = Tables::new();
    let mut client =
        Client { tables: &tables, parsed: parsed.iter().map(Vec::from_iter).collect() };
    let server = dictServer {
        size: size_of::<dictServer>(),
        parsedRequest: parsed_request,
        bytesOf: bytes_of,
        dictsOf: dicts_of,
        objectOf: Some(object_of),
        membersOf: Some(members_of),
        prefetchesKeys: 0,
        isTransaction: 0,
        neverRests: 1,
        keyCount: 0,
        prefetchedKeys: None,
    };
    let read_ahead = || unsafe {
        dictReadAheadRequests(&server, (&raw mut client).cast(), input.as_ptr().cast(), input.len())
    };
    tables.loaded_by(read_ahead).into_iter().collect()
}
