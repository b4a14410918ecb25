//! Reading ahead in requests as a server does. Every key of this server's exists, and is a collection.

use std::cell::Cell;
use std::collections::BTreeSet;
use std::ffi::{c_int, c_void};

use super::api::*;
use super::tables::{Bucket, Tables};

/// The indices of the server's dicts. Every collection has the same members.
pub const KEYSPACE: usize = 0;
pub const EXPIRIES: usize = 1;
pub const MEMBERS: usize = 2;
/// The keyspace of every database but number 0.
pub const OTHER_DATABASE: usize = 3;

struct Client<'a> {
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

thread_local! {
    static DICTS: Cell<[*mut dict; 4]> = const { Cell::new([std::ptr::null_mut(); 4]) };
    static SELECTED: Cell<usize> = const { Cell::new(KEYSPACE) };
}

/// Makes this table the client's keyspace.
pub fn select(table: usize) {
    SELECTED.set(table);
}

fn store(keyspace: usize, dicts: *mut *mut dict) -> c_int {
    unsafe { dicts.cast::<[*mut dict; 2]>().write([keyspace, EXPIRIES].map(|at| DICTS.get()[at])) };
    1
}

extern "C" fn dicts_of(_: *mut c_void, _: dictBytes, dicts: *mut *mut dict) -> c_int {
    store(SELECTED.get(), dicts)
}

pub extern "C" fn dicts_in(database: c_int, _: dictBytes, dicts: *mut *mut dict) -> c_int {
    store(if database == 0 { KEYSPACE } else { OTHER_DATABASE }, dicts)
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
    DICTS.get()[MEMBERS]
}

/// Calls `work` with a server whose dicts are these `tables`, and a client that has some `parsed` requests.
pub fn with_server<T>(
    tables: &Tables,
    parsed: &[Vec<&[u8]>],
    work: impl FnOnce(&dictServer, *mut c_void) -> T,
) -> T {
    DICTS.set(tables.dicts);
    select(KEYSPACE);
    let mut client = Client { parsed: parsed.iter().map(Vec::from_iter).collect() };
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
    work(&server, (&raw mut client).cast())
}

/// The buckets that are prefetched for some `parsed` requests, and the `input` that follows them.
pub fn buckets_loaded(parsed: &[Vec<&[u8]>], input: &[u8]) -> BTreeSet<Bucket> {
    let tables = Tables::new();
    with_server(&tables, parsed, |server, client| {
        let read_ahead =
            || unsafe { dictReadAheadRequests(server, client, input.as_ptr().cast(), input.len()) };
        tables.loaded_by(read_ahead).into_iter().collect()
    })
}
