//! The checked build, which names misuse at the call that commits it.
//!
//! The C functions run their work through the wrappers here. Without the feature `checked`, a wrapper
//! runs the work and adds nothing to it.

#![allow(dead_code, reason = "no one generation has every call")]

mod audit;
mod notes;

use audit::{Audited, audit};
use notes::Notes;

use super::abi::dictIterator;
use super::chained::Entry;
use super::engine::{Dict, Fields};
use crate::runtime::fatal::{self, misuse};

const CHECKED: bool = cfg!(feature = "checked");

/// A digest of the thread that is changing each dict.
static WRITER: Notes = Notes::new();
/// How many plain iterators each dict has.
static ITERATORS: Notes = Notes::new();
/// Whether each dict's keys must not be audited, because it is being emptied or is in an audit already.
static OFF_LIMITS: Notes = Notes::new();

/// The rehash index that is left in a dict that is being freed.
const RELEASED: isize = -0x0dea_dd1c;

/// The pointer, once it is known to be neither null nor, as far as its memory shows, released.
///
/// # Safety
/// `d` is a live dict, but for the mistakes that are named here.
pub unsafe fn live<D: Fields>(d: *mut D) -> *mut D {
    if CHECKED && d.is_null() {
        misuse("the dict is NULL");
    }
    // SAFETY: the caller vouches for the dict.
    if CHECKED && unsafe { (*d).rehash_index() } == RELEASED {
        misuse("the dict has already been released");
    }
    d
}

/// Audits the dict, unless it is paused: then it is being walked, and its user may be freeing the keys.
fn check_keys<L: Audited>(d: Dict<L>, key: impl FnOnce() -> L::Key) {
    if CHECKED && !d.is_empty() && !d.is_paused() && OFF_LIMITS.swap(d.as_ptr(), 1) == 0 {
        audit(d, key());
        OFF_LIMITS.swap(d.as_ptr(), 0);
    }
}

/// Marks the dict as being changed by this thread.
fn enter<D>(d: *mut D) {
    let thread = fatal::thread() % (notes::LIMIT - 19) + 1;
    let other = WRITER.swap(d, thread);
    if other != 0 && other != thread {
        misuse(
            "two threads are changing one dict at once; hold a lock, for finds too while it is rehashing",
        );
    }
}

/// Runs a call that changes the dict.
pub fn writing<L: Audited, T>(d: Dict<L>, work: impl FnOnce() -> T) -> T {
    if !CHECKED {
        return work();
    }
    enter(d.as_ptr());
    let before = (ITERATORS.get(d.as_ptr()) > 0).then(|| L::version(d));
    let result = work();
    WRITER.swap(d.as_ptr(), 0);
    if before.is_some_and(|before| before != L::version(d)) && ITERATORS.get(d.as_ptr()) > 0 {
        misuse(
            "the dict changed under a plain iterator, in this call; use dictGetSafeIterator, or release the iterator first",
        );
    }
    result
}

/// Runs a call that changes an ordinary dict only by a rehash step, and any other kind not at all.
pub fn stepping<L: Audited, T>(d: Dict<L>, work: impl FnOnce() -> T) -> T {
    if CHECKED && L::IS_CHAINED && d.is_rehashing() && !d.is_paused() {
        writing(d, work)
    } else {
        work()
    }
}

/// Runs a call that looks a key up.
pub fn finding<L: Audited, T>(d: Dict<L>, key: L::Key, work: impl FnOnce() -> T) -> T {
    stepping(d, || {
        check_keys(d, || key);
        work()
    })
}

/// Runs a call that looks a key up, to add or remove it.
pub fn changing<L: Audited, T>(d: Dict<L>, key: L::Key, work: impl FnOnce() -> T) -> T {
    writing(d, || {
        check_keys(d, || key);
        work()
    })
}

/// Runs a call that adds a key, which is in the form in which it is stored.
pub fn adding<L: Audited, T>(d: Dict<L>, key: L::Key, work: impl FnOnce() -> T) -> T {
    writing(d, || {
        check_keys(d, || L::lookup_form(d, key));
        work()
    })
}

/// Runs a call that looks many keys up.
pub fn finding_many<L: Audited, T>(
    d: Dict<L>,
    count: usize,
    key: impl Fn(usize) -> L::Key,
    work: impl FnOnce() -> T,
) -> T {
    stepping(d, || {
        (0..count).for_each(|index| check_keys(d, || key(index)));
        work()
    })
}

/// Runs a call that adds many keys.
pub fn changing_many<L: Audited, T>(
    d: Dict<L>,
    count: usize,
    key: impl Fn(usize) -> L::Key,
    work: impl FnOnce() -> T,
) -> T {
    writing(d, || {
        (0..count).for_each(|index| check_keys(d, || key(index)));
        work()
    })
}

/// Runs a call that destroys every entry.
pub fn emptying<L: Audited, T>(d: Dict<L>, work: impl FnOnce() -> T) -> T {
    if !CHECKED {
        return work();
    }
    OFF_LIMITS.swap(d.as_ptr(), 1);
    let result = writing(d, work);
    OFF_LIMITS.swap(d.as_ptr(), 0);
    result
}

/// Runs what a call does before it frees the dict. Another dict may get the address, so no note stays.
///
/// # Safety
/// The dict is freed next.
pub unsafe fn releasing<L: Audited, T>(d: Dict<L>, work: impl FnOnce() -> T) -> T {
    if !CHECKED {
        return work();
    }
    enter(d.as_ptr());
    WRITER.swap(d.as_ptr(), 0);
    ITERATORS.swap(d.as_ptr(), 0);
    OFF_LIMITS.swap(d.as_ptr(), 1);
    let result = work();
    OFF_LIMITS.swap(d.as_ptr(), 0);
    // SAFETY: the caller frees the dict next, and only `live` reads the index again.
    unsafe { d.update(|d| d.set_rehash_index(RELEASED)) };
    result
}

/// Runs a call that unlinks an entry. The entry's link is then made to point to the dict, for [`freeing`].
pub fn unlinking<L: Audited>(
    d: Dict<L>,
    key: L::Key,
    work: impl FnOnce() -> Option<Entry>,
) -> Option<Entry> {
    let entry = changing(d, key, work)?;
    if CHECKED
        && L::IS_CHAINED
        && let Some(link) = entry.link()
    {
        // SAFETY: the link is live, and nothing follows it, since the entry is in no chain.
        unsafe { link.as_ptr().write(d.as_ptr().cast()) };
    }
    Some(entry)
}

/// Runs a call that frees an unlinked entry.
pub fn freeing<L: Audited, T>(d: Dict<L>, entry: Entry, work: impl FnOnce() -> T) -> T {
    if CHECKED
        && L::IS_CHAINED
        && let Some(link) = entry.link()
    {
        if Entry::into_raw(link.get()) != d.as_ptr().cast() {
            misuse(
                "dictFreeUnlinkedEntry: the entry is not one that dictUnlink took from this dict, or it has been freed",
            );
        }
        // SAFETY: the link is part of a live `Entry`, and null suits an entry that is in no chain.
        unsafe { link.as_ptr().write(core::ptr::null_mut()) };
    }
    work()
}

/// Counts a plain iterator in, at its first step.
pub fn starting(iterator: &dictIterator) {
    if CHECKED && iterator.safe == 0 && !iterator.has_started() {
        ITERATORS.update(iterator.d, |count| count + 1);
    }
}

/// Counts a plain iterator out, before it is reset or released.
pub fn ending(iterator: &dictIterator) {
    if CHECKED && iterator.safe == 0 && iterator.has_started() {
        ITERATORS.update(iterator.d, |count| count.saturating_sub(1));
    }
}
