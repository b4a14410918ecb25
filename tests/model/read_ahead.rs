//! Reading ahead in any input, for a server in which every key is a collection.

use std::cell::RefCell;
use std::ffi::{c_int, c_void};

use super::api::*;

struct Client {
    everything: *mut dict,
    asked: RefCell<Vec<(*const u8, usize)>>,
}

extern "C" fn parsed_request(_: *mut c_void, _: usize, _: *mut *const *mut c_void) -> c_int {
    0
}

extern "C" fn bytes_of(_: *mut c_void) -> dictBytes {
    unreachable!("the server has parsed nothing")
}

extern "C" fn dicts_of(client: *mut c_void, key: dictBytes, dicts: *mut *mut dict) -> c_int {
    let client = unsafe { &*client.cast::<Client>() };
    client.asked.borrow_mut().push((key.data.cast(), key.len));
    unsafe { *dicts = client.everything };
    0
}

/// Each value is the dict itself.
extern "C" fn object_of(
    entry: *const dictEntry,
    _: dictBytes,
    contents: *mut *const c_void,
) -> *mut c_void {
    unsafe { *contents = entry.cast() };
    value_of(entry) as *mut c_void
}

extern "C" fn members_of(object: *mut c_void, _: *mut usize) -> *mut dict {
    object.cast()
}

extern "C" fn identity(key: *const c_void) -> dictHashValue {
    key as dictHashValue
}

/// The keys that reading ahead in `input` asks its server about. Only one thread may be in it.
pub fn keys_asked_for(input: &[u8]) -> Vec<(*const u8, usize)> {
    super::memory::start();
    let mut of_type = dictType { hashFunction: Some(identity), ..unsafe { std::mem::zeroed() } };
    let mut client = Client { everything: create(&mut of_type), asked: RefCell::default() };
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
    unsafe {
        (0..4_usize)
            .for_each(|key| _ = dictAdd(client.everything, key as _, client.everything.cast()));
        dictReadAheadRequests(
            &server,
            (&raw mut client).cast(),
            input.as_ptr().cast(),
            input.len(),
        );
        dictRelease(client.everything);
    }
    client.asked.take()
}
