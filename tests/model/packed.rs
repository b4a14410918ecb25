//! The same sequences of calls on a packed dict, checked against an ordered map.

use std::cell::{Cell, RefCell};
use std::collections::{BTreeMap, BTreeSet};
use std::ffi::{c_ulong, c_void};
use std::ptr::null_mut;

use super::api::*;
use super::dict::Call;
use super::memory::{self, FAILURES, HELD, needing_none};

thread_local!(static OWNED_VALUES: Cell<usize> = const { Cell::new(0) });

extern "C" fn destroy_value(value: *mut c_void) {
    OWNED_VALUES.set(OWNED_VALUES.get() - value as usize);
}

struct Model {
    d: *mut dict,
    kind: u32,
    destroys: bool,
    /// Each key's entry, which never moves, and its value.
    entries: RefCell<BTreeMap<usize, (*mut dictEntry, usize)>>,
    owed_by_scan: RefCell<BTreeSet<usize>>,
}

/// Makes the calls on a new dict, and panics if it ever disagrees with the model.
/// It sets the resize mode, so only one thread may be in it.
pub fn check([kind, hash, seed]: [u8; 3], calls: impl IntoIterator<Item = Call>) {
    memory::start();
    let (kind, destroys) = (u32::from(kind % 4), kind >= 128);
    let options = dictPackedOptions {
        size: size_of::<dictPackedOptions>(),
        valDestructor: destroys.then_some(destroy_value),
        expectedKeys: usize::from(hash).saturating_sub(200),
        hash: (hash % 4 == 0).into(),
        seed: u64::from(seed) + 1,
    };
    let d = unsafe { dictCreatePacked(kind, &options) };
    let model =
        Model { d, kind, destroys, entries: RefCell::default(), owed_by_scan: RefCell::default() };
    let (mut cursor, mut resizes_freely, mut peak) = (0, true, 0);
    for call in [Call::ResizeMode(0)]
        .into_iter()
        .chain(calls)
        .chain([Call::Iterate { delete_one_in: None }])
    {
        model.make(call, &mut cursor);
        assert_eq!(size(d), model.entries.borrow().len(), "after {call:?}");
        resizes_freely &= FAILURES.get() == 0 && !matches!(call, Call::ResizeMode(1..));
        peak = peak.max(if let Call::Expand(keys) = call { keys / 16 } else { size(d) });
    }
    // A bucket holds 8 keys on average, or 16 at the worst moment. An entry is at most 300 bytes.
    assert!(!resizes_freely || fullest_bucket(d) <= 48);
    assert!(HELD.get() as usize <= 100_000 + 500 * peak, "{} bytes for {peak} keys", HELD.get());
    unsafe { dictRelease(d) };
    assert_eq!(HELD.get(), 0, "memory was not freed");
    assert_eq!(OWNED_VALUES.get(), 0, "values not destroyed");
}

impl Model {
    /// Calls `work` with the key for `id`: its digits, then a tail that may be long.
    fn with_key<T>(&self, id: usize, shouting: bool, work: impl FnOnce(*mut c_void) -> T) -> T {
        let tail = if self.kind == dictKeyKind::DICT_KEYS_STRING_ANY_CASE as u32 && shouting {
            "X"
        } else {
            "x"
        };
        let text = format!("{id}{}\0", tail.repeat([0, 3, 9, 20, 31, 70, 230][id % 7] + id % 3));
        let mut bytes = dictBytes { data: text.as_ptr().cast(), len: text.len() };
        work(match self.kind {
            kind if kind == dictKeyKind::DICT_KEYS_INTEGER as u32 => id as *mut c_void,
            kind if kind == dictKeyKind::DICT_KEYS_BYTES as u32 => (&raw mut bytes).cast(),
            _ => bytes.data.cast_mut(),
        })
    }

    /// The id of an entry, which must be one of the model's, with its key and value intact.
    fn id_of(&self, entry: *const dictEntry) -> usize {
        let key = key_of(entry);
        let text = match self.kind {
            kind if kind == dictKeyKind::DICT_KEYS_INTEGER as u32 => None,
            kind if kind == dictKeyKind::DICT_KEYS_BYTES as u32 => {
                Some(unsafe { (*key.cast::<dictBytes>()).data })
            }
            _ => Some(key),
        };
        let id = text.map_or(key as usize, |text| unsafe { libc::atol(text.cast()) } as usize);
        assert_eq!(self.entries.borrow().get(&id), Some(&(entry.cast_mut(), value_of(entry))));
        id
    }

    fn find(&self, id: usize) -> *mut dictEntry {
        self.with_key(id, true, |key| needing_none(|| unsafe { dictFind(self.d, key) }))
    }

    fn set(&self, id: usize, value: usize, replacing: bool) {
        let absent = !self.entries.borrow().contains_key(&id);
        if (absent || replacing) && self.destroys {
            OWNED_VALUES.set(OWNED_VALUES.get() + value);
        }
        let added = self.with_key(id, false, |key| unsafe {
            if replacing {
                dictReplace(self.d, key, value as _) == 1
            } else {
                dictAdd(self.d, key, value as _) == DICT_OK
            }
        });
        assert_eq!(added, absent, "adding {id}");
        let mut entries = self.entries.borrow_mut();
        let entry = entries.entry(id).or_insert_with(|| (self.find(id), value));
        if replacing {
            entry.1 = value;
        }
    }

    fn delete(&self, id: usize) {
        let deleted = self
            .with_key(id, true, |key| needing_none(|| unsafe { dictDelete(self.d, key) }))
            == DICT_OK;
        assert_eq!(deleted, self.entries.borrow_mut().remove(&id).is_some(), "deleting {id}");
        self.owed_by_scan.borrow_mut().remove(&id);
    }

    fn make(&self, call: Call, cursor: &mut c_ulong) {
        let d = self.d;
        match call {
            Call::Add { first, count } | Call::AddMany { first, count } => {
                (first..first + count).for_each(|id| self.set(id, count, false))
            }
            Call::Replace { id, value } => self.set(id, value, true),
            Call::Delete { first, count } => (first..first + count).for_each(|id| self.delete(id)),
            Call::Find { first, count } => {
                for id in first..first + count {
                    assert_eq!(
                        self.find(id),
                        self.entries.borrow().get(&id).map_or(null_mut(), |entry| entry.0)
                    );
                }
            }
            Call::Draw { count } => {
                let mut sample = vec![null_mut(); count];
                let drawn = unsafe { dictGetSomeKeys(d, sample.as_mut_ptr(), count as u32) };
                sample.truncate(drawn as usize);
                sample.extend((size(d) > 0).then(|| unsafe { dictGetRandomKey(d) }));
                sample.into_iter().for_each(|entry| _ = self.id_of(entry));
            }
            Call::Iterate { delete_one_in } => self.iterate(delete_one_in),
            Call::Scan { calls, deleting } => {
                (0..calls).for_each(|_| self.scan_once(cursor, deleting))
            }
            Call::Expand(size) => _ = unsafe { dictExpand(d, size as c_ulong) },
            Call::Shrink => needing_none(|| shrink(d)),
            Call::Rehash(buckets) => _ = needing_none(|| unsafe { dictRehash(d, buckets.into()) }),
            Call::ResizeMode(mode) => set_resize_mode(mode),
            Call::AutoShrink(_) => {}
            Call::Escape { id, returns } => FAILURES.set(if returns == 0 { 0 } else { id as u8 }),
            // Nothing may move a packed dict, so this leaves it with a few keys instead.
            Call::Relocate => (5..1100).for_each(|id| self.delete(id)),
            Call::Empty => {
                unsafe { dictEmpty(d, None) };
                self.entries.borrow_mut().clear();
                self.owed_by_scan.borrow_mut().clear();
            }
        }
    }

    fn iterate(&self, delete_one_in: Option<usize>) {
        let mut unseen: BTreeSet<_> = self.entries.borrow().keys().copied().collect();
        let mut seen = BTreeSet::new();
        let start = if delete_one_in.is_some() { dictGetSafeIterator } else { dictGetIterator };
        let iterator = start(self.d);
        while let Some(entry) = std::ptr::NonNull::new(unsafe { dictNext(iterator) }) {
            let id = self.id_of(entry.as_ptr());
            assert!(seen.insert(id), "{id} was repeated");
            unseen.remove(&id);
            match delete_one_in {
                Some(one_in) if id < 1000 && id.is_multiple_of(one_in) => self.delete(id),
                Some(_) => self.set(1000 + id % 40, id, false),
                None => {}
            }
        }
        unsafe { dictReleaseIterator(iterator) };
        assert_eq!(unseen, BTreeSet::new(), "keys were skipped");
    }

    fn scan_once(&self, cursor: &mut c_ulong, deleting: bool) {
        if *cursor == 0 {
            self.owed_by_scan.replace(self.entries.borrow().keys().copied().collect());
        }
        *cursor = scan(self.d, *cursor, &|entry| {
            let id = self.id_of(entry);
            self.owed_by_scan.borrow_mut().remove(&id);
            if deleting {
                (id..id + 2).for_each(|id| self.delete(id))
            } else {
                self.set(1000 + id % 40, id, false)
            }
        });
        if *cursor == 0 {
            assert_eq!(*self.owed_by_scan.borrow(), BTreeSet::new(), "the scan missed keys");
        }
    }
}
