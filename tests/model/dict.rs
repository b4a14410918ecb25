//! Sequences of dict calls, checked against an ordered map.

use std::collections::BTreeSet;
use std::ffi::{c_ulong, c_void};
use std::ptr::null_mut;

use super::api::*;
use super::host::{self, Hash, Reentry, State, id, key, limiting, state};

/// The kind of dict and host.
#[derive(Clone, Copy, Debug)]
pub struct Setup {
    hash: Hash,
    reentry: Reentry,
    set_flags: u8,
    moves_tables: bool,
}

impl Setup {
    pub fn decode([hash, reentry, set]: [u8; 3]) -> Self {
        use {Hash::*, Reentry::*};
        Self {
            hash: [Mixed, Identity, Constant, HighBitsOnly, FewValues][usize::from(hash % 5)],
            reentry: [Nothing, Find, Add][usize::from(reentry % 3)],
            moves_tables: set >= 128,
            set_flags: if cfg!(has = "sets") { [0, 0, 1, 3][usize::from(set % 4)] } else { 0 },
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub enum Call {
    Add { first: usize, count: usize },
    AddMany { first: usize, count: usize },
    Replace { id: usize, value: usize },
    Delete { first: usize, count: usize },
    Find { first: usize, count: usize },
    Draw { count: usize },
    Iterate { delete_one_in: Option<usize> },
    Scan { calls: usize, deleting: bool },
    Expand(usize),
    Shrink,
    Rehash(u8),
    ResizeMode(u8),
    AutoShrink(bool),
    Relocate,
    Escape { id: usize, returns: usize },
    Empty,
}

impl Call {
    pub fn decode([call, a, b]: [u8; 3]) -> Self {
        let (first, count) = (usize::from(a), usize::from(b) * usize::from(b) / 800 + 1);
        match call % 32 {
            0..5 => Self::Add { first, count },
            5 => Self::AddMany { first, count },
            6 | 7 => Self::Replace { id: first, value: count },
            8..14 => Self::Delete { first, count: count * 2 },
            14 | 15 => Self::Find { first, count },
            16 => Self::Draw { count },
            17 | 18 => Self::Iterate { delete_one_in: (a > 100).then_some(count) },
            19..25 => Self::Scan { calls: count, deleting: a < 20 },
            // Now and then, large enough for look-ahead.
            25 => Self::Expand(if a == 255 && b > 127 { 1 << 17 } else { first * 3 }),
            26 => Self::Shrink,
            27 => Self::Rehash(a),
            28 => Self::ResizeMode([0, 0, 1, 2][first % 4]),
            29 => Self::AutoShrink(a > 127),
            30 if a < 40 => Self::Empty,
            30 => Self::Escape { id: first, returns: usize::from(b % 4) },
            _ => Self::Relocate,
        }
    }
}

/// Makes the calls on a new dict, and panics if it ever disagrees with the model.
/// It sets the resize mode, so only one thread may be in it.
pub fn check(
    Setup { hash, reentry, set_flags, moves_tables }: Setup,
    calls: impl IntoIterator<Item = Call>,
) {
    super::memory::start();
    let mut of_type = host::dict_type(set_flags);
    let (d, is_set) = (create(&raw mut of_type), set_flags != 0);
    state(|s| *s = State { d, hash, reentry, is_set, moves_tables, ..State::default() });
    let mut cursor = 0;
    let prologue = [Call::ResizeMode(0), Call::AutoShrink(false)];
    for call in prologue.into_iter().chain(calls).chain([Call::Iterate { delete_one_in: None }]) {
        make(call, &mut cursor);
        let (d, expected) = state(|s| (s.d, s.entries.len()));
        assert_eq!(size(d), expected, "after {call:?}");
        assert!(!is_paused(d), "after {call:?}");
    }
    limiting(Reentry::Delete, || unsafe { dictRelease(state(|s| s.d)) });
    assert_eq!(state(|s| (s.owned_keys.len(), s.owned_values)), (0, 0), "copies not destroyed");
}

fn make(call: Call, cursor: &mut c_ulong) {
    let d = state(|s| s.d);
    match call {
        Call::Add { first, count } => (first..first + count).for_each(|id| host::add(id, count)),
        Call::AddMany { first, count } => add_many(d, (0..count).map(|i| first + i % 70).collect()),
        Call::Replace { id, value } if state(|s| s.is_set) => host::add(id, value),
        Call::Replace { id, value } => {
            let added = unsafe { dictReplace(d, key(id), value as *mut c_void) } == 1;
            assert_eq!(added, state(|s| s.entries.insert(id, value)).is_none());
        }
        Call::Delete { first, count } => (first..first + count).for_each(host::delete),
        Call::Find { first, count } => find_many(d, (first..first + count).collect()),
        Call::Draw { count } => draw(d, count),
        Call::Iterate { delete_one_in } => iterate(d, delete_one_in),
        Call::Scan { calls, deleting } => (0..calls).for_each(|_| scan_once(d, cursor, deleting)),
        Call::Expand(size) => _ = unsafe { dictExpand(d, size as c_ulong) },
        Call::Shrink => shrink(d),
        Call::Rehash(buckets) => _ = unsafe { dictRehash(d, buckets.into()) },
        Call::ResizeMode(mode) => set_resize_mode(mode),
        Call::AutoShrink(enabled) => dictSetAutoShrink(enabled.into()),
        Call::Relocate => {
            let moved = relocate(d);
            state(|s| s.d = moved);
        }
        Call::Escape { id, returns } => {
            host::escaping(returns, || host::find(id));
            host::escaping(returns, || host::add(id, returns));
            host::escaping(returns, || host::delete(id));
            host::escaping(returns, || _ = unsafe { dictRehash(d, 5) });
            // Later generations' scans leave a pause behind, as dict.c's do.
            if cfg!(not(has = "resize_modes")) {
                host::escaping(returns, || _ = scan(d, id as c_ulong, &|_| host::perhaps_escape()));
            }
        }
        Call::Empty => {
            limiting(Reentry::Delete, || unsafe { dictEmpty(d, None) });
            assert_eq!(size(d), 0);
        }
    }
}

fn add_many(d: *mut dict, ids: Vec<usize>) {
    let keys: Vec<_> = ids.iter().map(|&id| key(id)).collect();
    let mut results = vec![-1; ids.len()];
    unsafe { dictAddMany(d, keys.as_ptr(), keys.as_ptr(), keys.len(), results.as_mut_ptr()) };
    for (id, result) in ids.into_iter().zip(results) {
        host::expect_add(id, key(id) as usize, result == DICT_OK);
    }
}

fn find_many(d: *mut dict, ids: Vec<usize>) {
    let keys: Vec<_> = ids.iter().map(|&id| key(id).cast_const()).collect();
    let mut found = vec![null_mut(); ids.len()];
    unsafe { dictFindMany(d, keys.as_ptr(), keys.len(), found.as_mut_ptr()) };
    for (&wanted, entry) in ids.iter().zip(found) {
        let expected = state(|s| s.entries.contains_key(&wanted)).then_some(wanted);
        assert_eq!((!entry.is_null()).then(|| id(key_of(entry))), expected);
    }
    ids.into_iter().take(8).for_each(host::find);
}

fn draw(d: *mut dict, count: usize) {
    let is_present = |entry: *mut dictEntry| {
        let id = id(key_of(entry));
        state(|s| s.entries.contains_key(&id))
    };
    let mut sample = vec![null_mut(); count];
    let drawn = unsafe { dictGetSomeKeys(d, sample.as_mut_ptr(), count as u32) };
    assert!(sample[..drawn as usize].iter().copied().all(is_present));
    #[cfg(not(has = "resize_modes"))]
    let entry = unsafe { dictGetRandomKey(d) };
    #[cfg(has = "resize_modes")]
    let entry = unsafe { if count < 9 { dictGetRandomKey(d) } else { dictGetFairRandomKey(d) } };
    assert!(if entry.is_null() { size(d) == 0 } else { is_present(entry) });
}

fn iterate(d: *mut dict, delete_one_in: Option<usize>) {
    let mut unseen: BTreeSet<_> = state(|s| s.entries.keys().copied().collect());
    let start = if delete_one_in.is_some() { dictGetSafeIterator } else { dictGetIterator };
    let iterator = start(d);
    while let Some(entry) = std::ptr::NonNull::new(unsafe { dictNext(iterator) }) {
        let id = id(key_of(entry.as_ptr()));
        assert!(unseen.remove(&id), "{id} was repeated, or is no key");
        if delete_one_in.is_some_and(|one_in| id.is_multiple_of(one_in)) {
            limiting(Reentry::Find, || host::delete(id));
        }
    }
    unsafe { dictReleaseIterator(iterator) };
    assert_eq!(unseen, BTreeSet::new(), "keys were skipped");
}

/// Every key that is present from a scan's first call to its last must be reported.
fn scan_once(d: *mut dict, cursor: &mut c_ulong, deleting: bool) {
    let visit = |entry| {
        let id = id(key_of(entry));
        assert!(state(|s| s.entries.contains_key(&id)), "{id} is no key");
        let (adds, moves) = state(|s| (s.reentry == Reentry::Add, s.moves_tables));
        state(|s| s.owed_by_scan.remove(&id));
        // A link may point into the table, so where the scan holds one the table stays put.
        state(|s| s.moves_tables &= cfg!(not(has = "links")));
        host::perhaps_move_tables();
        limiting(Reentry::Find, || if deleting { host::delete(id) } else { host::find(id) });
        if adds {
            host::add_aside(id);
        }
        if deleting && cfg!(not(has = "unlink")) {
            limiting(Reentry::Find, || host::delete(id + 1));
        }
        state(|s| s.moves_tables = moves);
    };
    if *cursor == 0 {
        state(|s| s.owed_by_scan = s.entries.keys().copied().collect());
    }
    *cursor = scan(d, *cursor, &visit);
    if *cursor == 0 {
        state(|s| assert_eq!(s.owed_by_scan, BTreeSet::new(), "the scan missed keys"));
    }
}
