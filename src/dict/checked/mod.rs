//! The checked build, which names misuse at the call that commits it.
//!
//! The C functions run their work through the wrappers here. Without the feature `checked`, each is
//! that work and nothing else.

#![allow(dead_code, reason = "no one generation has every call")]

mod audit;
mod notes;

use audit::{Audited, audit};
use notes::Notes;

use super::abi::{dict, dictIterator};
use super::packed::UNINDEXED;
use super::table::{Dict, Entry, Layout};
use crate::runtime::fatal::{self, misuse};

const CHECKED: bool = cfg!(feature = "checked");

/// The keys to make a new typed dict's index for. A changed key shows only against an index,
/// so here it always has one.
pub fn reserved(expected: usize) -> usize {
    if CHECKED { expected.max(UNINDEXED + 1) } else { expected }
}

/// For each dict: a digest of the thread that is changing it, how many plain iterators it has, and
/// whether its keys are off limits, because it is being emptied or is in an audit already.
static WRITER: Notes = Notes::new();
static ITERATORS: Notes = Notes::new();
static OFF_LIMITS: Notes = Notes::new();

/// The rehash index that is left in a dict that is being freed.
const RELEASED: i32 = -0x0dea_dd1c;

type KeyOf<L> = <Dict<L> as Audited>::Key;

/// The pointer, once it is known to be neither null nor, as far as its memory shows, released.
///
/// # Safety
/// `d` is a live dict, but for the mistakes that are named here.
#[inline(always)]
pub unsafe fn live(d: *mut dict) -> *mut dict {
    if CHECKED && d.is_null() {
        misuse("the dict is NULL");
    }
    // SAFETY: the caller vouches for the dict.
    if CHECKED && unsafe { <Dict>::new(d) }.fields(|d| d.rehashidx) as i32 == RELEASED {
        misuse("the dict has already been released");
    }
    d
}

/// A paused dict is being walked, and its user may be freeing the keys along the way.
#[inline(always)]
fn check_keys<L: Layout>(d: Dict<L>, key: impl FnOnce() -> KeyOf<L>)
where
    Dict<L>: Audited,
{
    if CHECKED && !d.is_empty() && !d.is_paused() && OFF_LIMITS.swap(d.as_ptr(), 1) == 0 {
        audit(d, key());
        OFF_LIMITS.swap(d.as_ptr(), 0);
    }
}

/// Marks the dict as being changed by this thread.
fn enter(d: *mut dict) {
    let thread = fatal::thread() % (notes::LIMIT - 19) + 1;
    let other = WRITER.swap(d, thread);
    if other != 0 && other != thread {
        misuse(
            "two threads are changing one dict at once; hold a lock, for finds too while it is rehashing",
        );
    }
}

/// A call that changes the dict.
#[inline(always)]
pub fn writing<L: Layout, T>(d: Dict<L>, work: impl FnOnce() -> T) -> T
where
    Dict<L>: Audited,
{
    if !CHECKED {
        return work();
    }
    enter(d.as_ptr());
    let before = (ITERATORS.get(d.as_ptr()) > 0).then(|| d.version());
    let result = work();
    WRITER.swap(d.as_ptr(), 0);
    if before.is_some_and(|before| before != d.version()) && ITERATORS.get(d.as_ptr()) > 0 {
        misuse(
            "the dict changed under a plain iterator, in this call; use dictGetSafeIterator, or release the iterator first",
        );
    }
    result
}

/// A call that changes the dict only by a rehash step.
#[inline(always)]
pub fn stepping<L: Layout, T>(d: Dict<L>, work: impl FnOnce() -> T) -> T
where
    Dict<L>: Audited,
{
    if CHECKED && d.is_rehashing() && !d.is_paused() { writing(d, work) } else { work() }
}

/// A call that looks a key up.
#[inline(always)]
pub fn finding<L: Layout, T>(d: Dict<L>, key: KeyOf<L>, work: impl FnOnce() -> T) -> T
where
    Dict<L>: Audited,
{
    stepping(
        d,
        #[inline(always)]
        || {
            check_keys(d, || key);
            work()
        },
    )
}

/// A call that looks a key up, to add or remove it.
#[inline(always)]
pub fn changing<L: Layout, T>(d: Dict<L>, key: KeyOf<L>, work: impl FnOnce() -> T) -> T
where
    Dict<L>: Audited,
{
    writing(
        d,
        #[inline(always)]
        || {
            check_keys(d, || key);
            work()
        },
    )
}

/// The same, for a key in the form in which it is stored.
#[inline(always)]
pub fn adding<L: Layout, T>(d: Dict<L>, key: KeyOf<L>, work: impl FnOnce() -> T) -> T
where
    Dict<L>: Audited,
{
    writing(
        d,
        #[inline(always)]
        || {
            check_keys(d, || d.lookup_form(key));
            work()
        },
    )
}

/// [`finding`], for many keys.
#[inline(always)]
pub fn finding_many<L: Layout, T>(
    d: Dict<L>,
    count: usize,
    key: impl Fn(usize) -> KeyOf<L>,
    work: impl FnOnce() -> T,
) -> T
where
    Dict<L>: Audited,
{
    stepping(
        d,
        #[inline(always)]
        || {
            (0..count).for_each(|index| check_keys(d, || key(index)));
            work()
        },
    )
}

/// [`changing`], for many keys.
#[inline(always)]
pub fn changing_many<L: Layout, T>(
    d: Dict<L>,
    count: usize,
    key: impl Fn(usize) -> KeyOf<L>,
    work: impl FnOnce() -> T,
) -> T
where
    Dict<L>: Audited,
{
    writing(
        d,
        #[inline(always)]
        || {
            (0..count).for_each(|index| check_keys(d, || key(index)));
            work()
        },
    )
}

/// A call that destroys every entry.
#[inline(always)]
pub fn emptying<L: Layout, T>(d: Dict<L>, work: impl FnOnce() -> T) -> T
where
    Dict<L>: Audited,
{
    if !CHECKED {
        return work();
    }
    OFF_LIMITS.swap(d.as_ptr(), 1);
    let result = writing(d, work);
    OFF_LIMITS.swap(d.as_ptr(), 0);
    result
}

/// What a call does before it frees the dict. Its address may then be another's, so no note stays.
#[inline(always)]
pub fn releasing<L: Layout, T>(d: Dict<L>, work: impl FnOnce() -> T) -> T
where
    Dict<L>: Audited,
{
    if !CHECKED {
        return work();
    }
    enter(d.as_ptr());
    WRITER.swap(d.as_ptr(), 0);
    ITERATORS.swap(d.as_ptr(), 0);
    OFF_LIMITS.swap(d.as_ptr(), 1);
    let result = work();
    OFF_LIMITS.swap(d.as_ptr(), 0);
    d.update(|d| d.rehashidx = RELEASED as _);
    result
}

/// [`changing`], for a call that gives out the entry. Its link then names the dict.
#[inline(always)]
pub fn unlinking<L: Layout>(
    d: Dict<L>,
    key: KeyOf<L>,
    work: impl FnOnce() -> Option<Entry>,
) -> Option<Entry>
where
    Dict<L>: Audited,
{
    let entry = changing(d, key, work)?;
    if CHECKED
        && <Dict<L>>::HAS_CHAINS
        && let Some(link) = entry.link()
    {
        // SAFETY: the link is live, and nothing follows it, since the entry is in no chain.
        unsafe { link.as_ptr().write(d.as_ptr().cast()) };
    }
    Some(entry)
}

/// A call that frees an unlinked entry.
#[inline(always)]
pub fn freeing<L: Layout, T>(d: Dict<L>, entry: Entry, work: impl FnOnce() -> T) -> T
where
    Dict<L>: Audited,
{
    if CHECKED
        && <Dict<L>>::HAS_CHAINS
        && let Some(link) = entry.link()
    {
        if Entry::into_raw(link.get()) != d.as_ptr().cast() {
            misuse(
                "dictFreeUnlinkedEntry: the entry is not one that dictUnlink took from this dict, or it has been freed",
            );
        }
        link.set(None);
    }
    work()
}

/// Before each step of an iterator.
#[inline(always)]
pub fn starting(iterator: &dictIterator) {
    if CHECKED && iterator.safe == 0 && !iterator.has_started() {
        ITERATORS.update(iterator.d, |count| count + 1);
    }
}

/// Before an iterator is reset or released.
#[inline(always)]
pub fn ending(iterator: &dictIterator) {
    if CHECKED && iterator.safe == 0 && iterator.has_started() {
        ITERATORS.update(iterator.d, |count| count.saturating_sub(1));
    }
}
