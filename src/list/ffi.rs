//! Functions

use core::ffi::{c_int, c_long, c_void};
use core::ptr;

use crate::list::{End, List, Node};
use crate::list::{list, listIter, listNode};
use crate::runtime::alloc;

fn list_or_null(l: *mut list, ok: bool) -> *mut list {
    if ok { l } else { ptr::null_mut() }
}

/// Returns a new, empty list with no callbacks, for listRelease, or NULL if there is no memory.
#[unsafe(export_name = "dict_rs_listCreate")]
pub extern "C" fn listCreate() -> *mut list {
    List::create().map_or(ptr::null_mut(), List::as_ptr)
}

/// Frees every value, through the free callback, then the list. Does nothing for NULL.
///
/// # Safety
/// `l` is NULL or a live list, and is not used again.
#[unsafe(export_name = "dict_rs_listRelease")]
pub unsafe extern "C" fn listRelease(l: *mut list) {
    if !l.is_null() {
        // SAFETY: the list is live, and the caller gives it up.
        unsafe { List::new(l).release() }
    }
}

/// Frees every value, through the free callback, and leaves the list empty.
///
/// # Safety
/// `l` is a live list, and none of its nodes is used again.
#[unsafe(export_name = "dict_rs_listEmpty")]
pub unsafe extern "C" fn listEmpty(l: *mut list) {
    // SAFETY: the list is live, and the caller gives up its nodes.
    unsafe { List::new(l).clear() }
}

/// Adds `value` at the head and returns `l`, which now owns it. Returns NULL, with the list
/// unchanged, if there is no memory.
///
/// # Safety
/// `l` is a live list.
#[unsafe(export_name = "dict_rs_listAddNodeHead")]
pub unsafe extern "C" fn listAddNodeHead(l: *mut list, value: *mut c_void) -> *mut list {
    // SAFETY: the caller vouches for each argument, which is all that this asks.
    list_or_null(l, unsafe { List::new(l).push(End::Head, value) })
}

/// As listAddNodeHead, at the tail.
///
/// # Safety
/// `l` is a live list.
#[unsafe(export_name = "dict_rs_listAddNodeTail")]
pub unsafe extern "C" fn listAddNodeTail(l: *mut list, value: *mut c_void) -> *mut list {
    // SAFETY: the caller vouches for each argument, which is all that this asks.
    list_or_null(l, unsafe { List::new(l).push(End::Tail, value) })
}

/// As listAddNodeHead, just after `node` if `after`, and otherwise just before it.
///
/// # Safety
/// `node` is in the live list `l`.
#[unsafe(export_name = "dict_rs_listInsertNode")]
pub unsafe extern "C" fn listInsertNode(
    l: *mut list,
    node: *mut listNode,
    value: *mut c_void,
    after: c_int,
) -> *mut list {
    let side = if after == 0 { End::Head } else { End::Tail };
    // SAFETY: the caller vouches for each argument, which is all that this asks.
    list_or_null(l, unsafe { List::new(l).insert_beside(Node::live(node), side, value) })
}

/// Removes and frees `node`, and frees its value through the free callback.
///
/// # Safety
/// `node` is in the live list `l`, and is not used again.
#[unsafe(export_name = "dict_rs_listDelNode")]
pub unsafe extern "C" fn listDelNode(l: *mut list, node: *mut listNode) {
    // SAFETY: the node is in the list, and the caller gives it up.
    unsafe { List::new(l).delete(Node::live(node)) }
}

/// Returns a new iterator, for listReleaseIterator, or NULL if there is no memory.
/// `direction` is AL_START_HEAD or AL_START_TAIL.
///
/// # Safety
/// `l` is a live list.
#[unsafe(export_name = "dict_rs_listGetIterator")]
pub unsafe extern "C" fn listGetIterator(l: *mut list, direction: c_int) -> *mut listIter {
    // SAFETY: the caller vouches for each argument, which is all that this asks.
    let iter = unsafe { List::new(l) }.iter(direction);
    alloc::checked_boxed(iter).map_or(ptr::null_mut(), |iter| iter.as_ptr())
}

/// Frees an iterator from listGetIterator. Does nothing for NULL.
///
/// # Safety
/// `iter` is NULL or such an iterator, and is not used again.
#[unsafe(export_name = "dict_rs_listReleaseIterator")]
pub unsafe extern "C" fn listReleaseIterator(iter: *mut listIter) {
    // SAFETY: the iterator came from the allocator, and the caller gives it up.
    unsafe { alloc::release(iter) }
}

/// Makes an iterator in the caller's memory that starts at the head. It needs no release.
///
/// # Safety
/// `l` is a live list, and `iter` can be written.
#[unsafe(export_name = "dict_rs_listRewind")]
pub unsafe extern "C" fn listRewind(l: *mut list, iter: *mut listIter) {
    // SAFETY: the caller vouches for both.
    unsafe { iter.write(List::new(l).iter(End::Head as c_int)) }
}

/// As listRewind, from the tail.
///
/// # Safety
/// `l` is a live list, and `iter` can be written.
#[unsafe(export_name = "dict_rs_listRewindTail")]
pub unsafe extern "C" fn listRewindTail(l: *mut list, iter: *mut listIter) {
    // SAFETY: the caller vouches for both.
    unsafe { iter.write(List::new(l).iter(End::Tail as c_int)) }
}

/// Returns the next node, or NULL at the end. The caller may delete that node, but no other.
///
/// # Safety
/// `iter` is a live iterator, whose list has changed only by deleting the node last returned.
#[unsafe(export_name = "dict_rs_listNext")]
pub unsafe extern "C" fn listNext(iter: *mut listIter) -> *mut listNode {
    // SAFETY: the iterator is live, and so is the node that it has not yet returned.
    Node::into_raw(unsafe { (*iter).advance() })
}

/// Returns a new list with the same callbacks, and the same values or the copies that the dup
/// callback makes. Returns NULL, with `l` unchanged, if there is no memory or dup returns NULL.
///
/// # Safety
/// `l` is a live list.
#[unsafe(export_name = "dict_rs_listDup")]
pub unsafe extern "C" fn listDup(l: *mut list) -> *mut list {
    // SAFETY: the caller vouches for each argument, which is all that this asks.
    unsafe { List::new(l) }.duplicate().map_or(ptr::null_mut(), List::as_ptr)
}

/// Returns the first node whose value matches `key`, or NULL. With no match callback, it compares
/// pointers.
///
/// # Safety
/// `l` is a live list, and `key` suits its match callback.
#[unsafe(export_name = "dict_rs_listSearchKey")]
pub unsafe extern "C" fn listSearchKey(l: *mut list, key: *mut c_void) -> *mut listNode {
    // SAFETY: the caller vouches for each argument, which is all that this asks.
    Node::into_raw(unsafe { List::new(l).search(key) })
}

/// Returns the node at `index`, where 0 is the head and -1 the tail, or NULL if there is none.
///
/// # Safety
/// `l` is a live list.
#[unsafe(export_name = "dict_rs_listIndex")]
pub unsafe extern "C" fn listIndex(l: *mut list, index: c_long) -> *mut listNode {
    // SAFETY: the caller vouches for each argument, which is all that this asks.
    Node::into_raw(unsafe { List::new(l) }.at(index as isize))
}

/// Moves the tail node to the head.
///
/// # Safety
/// `l` is a live list.
#[unsafe(export_name = "dict_rs_listRotateTailToHead")]
pub unsafe extern "C" fn listRotateTailToHead(l: *mut list) {
    // SAFETY: the caller vouches for each argument, which is all that this asks.
    unsafe { List::new(l) }.rotate_to(End::Head);
}

/// Moves the head node to the tail.
///
/// # Safety
/// `l` is a live list.
#[unsafe(export_name = "dict_rs_listRotateHeadToTail")]
pub unsafe extern "C" fn listRotateHeadToTail(l: *mut list) {
    // SAFETY: the caller vouches for each argument, which is all that this asks.
    unsafe { List::new(l) }.rotate_to(End::Tail);
}

/// Moves every node of `other` to the end of `l`. `other` is left empty, and still needs releasing.
///
/// # Safety
/// `l` and `other` are two different live lists.
#[unsafe(export_name = "dict_rs_listJoin")]
pub unsafe extern "C" fn listJoin(l: *mut list, other: *mut list) {
    // SAFETY: the caller vouches for each argument, which is all that this asks.
    unsafe { List::new(l).take_all(List::new(other)) }
}
