//! The program around the dict under test: its keys, its callbacks, and what it expects.

use std::cell::RefCell;
use std::collections::{BTreeMap, BTreeSet};
use std::ffi::{c_int, c_void};

use cee_scape::{JmpBuf, call_with_setjmp, longjmp};

use super::api::*;

/// How keys are hashed.
#[derive(Clone, Copy, Debug, Default)]
pub enum Hash {
    #[default]
    Mixed,
    Identity,
    Constant,
    HighBitsOnly,
    FewValues,
}

/// What callbacks do to their own dict, from least to most.
#[derive(Clone, Copy, Debug, Default, PartialEq, PartialOrd)]
pub enum Reentry {
    #[default]
    Nothing,
    Find,
    Delete,
    Add,
}

/// Callbacks work on keys of their own, from here up, so as never to touch the key in hand.
const FIRST_SIDE_KEY: usize = 1000;

#[derive(Default)]
pub struct State {
    pub d: *mut dict,
    pub hash: Hash,
    pub reentry: Reentry,
    pub is_set: bool,
    /// Whether callbacks move the bucket arrays.
    pub moves_tables: bool,
    /// How many more hashes and comparisons return, and where the next one goes instead.
    pub escape: Option<(usize, JmpBuf)>,
    /// The keys and values that the dict should hold.
    pub entries: BTreeMap<usize, usize>,
    /// The keys that the scan under way has yet to report.
    pub owed_by_scan: BTreeSet<usize>,
    /// The keys, and the sum of the values, that were copied and not yet destroyed.
    pub owned_keys: BTreeSet<usize>,
    pub owned_values: usize,
    pub callbacks: usize,
}

thread_local!(static STATE: RefCell<State> = RefCell::default());

/// Reads or changes the state. `work` must not call the library.
pub fn state<T>(work: impl FnOnce(&mut State) -> T) -> T {
    STATE.with_borrow_mut(work)
}

/// Runs `work` with callbacks doing at most `limit`.
pub fn limiting<T>(limit: Reentry, work: impl FnOnce() -> T) -> T {
    let old = state(|s| s.reentry);
    state(|s| s.reentry = if old < limit { old } else { limit });
    let result = work();
    state(|s| s.reentry = old);
    result
}

/// A key is an odd number. Its stored copy differs in a bit, so that finding it takes a comparison.
pub fn key(id: usize) -> *mut c_void {
    (id << 2 | 1) as *mut c_void
}

pub fn id(key: *const c_void) -> usize {
    key as usize >> 2
}

pub fn add(id: usize, value: usize) {
    let added = unsafe { dictAdd(state(|s| s.d), key(id), value as *mut c_void) } == DICT_OK;
    expect_add(id, value, added);
}

pub fn expect_add(id: usize, value: usize, added: bool) {
    assert_eq!(added, state(|s| !s.entries.contains_key(&id)), "adding {id}");
    state(|s| *s.entries.entry(id).or_insert(value));
}

pub fn delete(id: usize) {
    let present = state(|s| s.entries.contains_key(&id));
    assert_eq!(unsafe { dictDelete(state(|s| s.d), key(id)) } == DICT_OK, present, "deleting {id}");
}

pub fn find(id: usize) {
    let (d, is_set, value) = state(|s| (s.d, s.is_set, s.entries.get(&id).copied()));
    if is_set {
        assert_eq!(unsafe { dictFind(d, key(id)) }.is_null(), value.is_none(), "finding {id}");
    } else {
        assert_eq!(
            unsafe { dictFetchValue(d, key(id)) } as usize,
            value.unwrap_or(0),
            "finding {id}"
        );
    }
}

/// Runs `work`, whose hashes and comparisons return only so many times. It must own nothing.
pub fn escaping(returns: usize, work: impl FnOnce()) {
    limiting(Reentry::Nothing, || {
        call_with_setjmp(|place| {
            state(|s| s.escape = Some((returns, place)));
            work();
            0
        })
    });
    state(|s| s.escape = None);
}

/// Leaves by `longjmp`, if that is due.
pub fn perhaps_escape() {
    match state(|s| s.escape) {
        Some((0, place)) => unsafe { longjmp(place, 1) },
        Some((returns, place)) => state(|s| s.escape = Some((returns - 1, place))),
        None => {}
    }
}

pub fn perhaps_move_tables() {
    if state(|s| s.moves_tables) {
        relocate_tables(state(|s| s.d), 256);
    }
}

/// Adds one of the callbacks' own keys.
pub fn add_aside(turn: usize) {
    limiting(Reentry::Nothing, || add(FIRST_SIDE_KEY + turn % 23, turn));
}

fn reenter(limit: Reentry) {
    perhaps_move_tables();
    let (reentry, turn) = state(|s| {
        s.callbacks += 1;
        (if s.reentry < limit { s.reentry } else { limit }, s.callbacks)
    });
    let id = FIRST_SIDE_KEY + turn * 7 % 23;
    limiting(Reentry::Nothing, || match (reentry, turn % 4) {
        (Reentry::Nothing, _) => {}
        (Reentry::Add, 0 | 1) => add(id, turn),
        (Reentry::Add | Reentry::Delete, 2) => delete(id),
        _ => find(id),
    });
}

extern "C" fn hash(key: *const c_void) -> dictHashValue {
    perhaps_escape();
    if id(key).is_multiple_of(8) {
        perhaps_move_tables();
    }
    let id = id(key) as dictHashValue;
    match state(|s| s.hash) {
        Hash::Mixed => id.wrapping_mul(0x9e37_79b9) >> 9,
        Hash::Identity => id,
        Hash::Constant => dictHashValue::MAX,
        Hash::HighBitsOnly => id << 7,
        Hash::FewValues => id % 5 * 13,
    }
}

extern "C" fn compare(
    #[cfg(has = "links")] _: *mut dictCmpCache,
    #[cfg(all(not(has = "links"), not(has = "bare_callbacks")))] _: dictContext,
    a: *const c_void,
    b: *const c_void,
) -> c_int {
    perhaps_escape();
    if (id(a) + id(b)).is_multiple_of(8) {
        reenter(Reentry::Find);
    }
    (id(a) == id(b)).into()
}

extern "C" fn copy_key(
    #[cfg(not(has = "bare_callbacks"))] _: dictContext,
    key: *const c_void,
) -> *mut c_void {
    assert!(state(|s| s.owned_keys.insert(id(key))), "{} was copied twice", id(key));
    reenter(Reentry::Add);
    (key as usize | 2) as *mut c_void
}

extern "C" fn destroy_key(#[cfg(not(has = "bare_callbacks"))] _: dictContext, key: *mut c_void) {
    assert!(
        key as usize & 2 != 0 && state(|s| s.owned_keys.remove(&id(key))),
        "{key:?} is not owned"
    );
    state(|s| (s.entries.remove(&id(key)), s.owed_by_scan.remove(&id(key))));
    reenter(Reentry::Add);
}

#[cfg(has = "val_dup")]
extern "C" fn copy_value(
    #[cfg(not(has = "bare_callbacks"))] _: dictContext,
    value: *const c_void,
) -> *mut c_void {
    state(|s| s.owned_values += value as usize);
    reenter(Reentry::Add);
    value.cast_mut()
}

extern "C" fn destroy_value(
    #[cfg(not(has = "bare_callbacks"))] _: dictContext,
    value: *mut c_void,
) {
    if cfg!(has = "val_dup") {
        state(|s| s.owned_values -= value as usize);
    }
    reenter(Reentry::Add);
}

/// A type with every callback. From 7.2, `set_flags` can make it a set, or one with odd keys.
#[allow(clippy::needless_update, reason = "later generations have more members")]
pub fn dict_type(_set_flags: u8) -> dictType {
    dictType {
        hashFunction: Some(hash),
        keyDup: Some(copy_key),
        #[cfg(has = "val_dup")]
        valDup: Some(copy_value),
        keyCompare: Some(compare),
        keyDestructor: Some(destroy_key),
        valDestructor: Some(destroy_value),
        #[cfg(has = "sets")]
        flags: _set_flags.into(),
        ..unsafe { std::mem::zeroed() }
    }
}
