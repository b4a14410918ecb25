//! The same sequences of calls on a typed dict, checked against an ordered map.

use std::collections::{BTreeMap, BTreeSet};
use std::ffi::{c_int, c_ulong};
use std::ptr::null_mut;

use super::api::*;
use super::dict::Call;
use super::memory::{self, FAILURES, HELD, needing_none};

/// An entry is an id, which the model writes, and then the key.
const KEY_OFFSET: usize = size_of::<usize>();

struct Model {
    d: *mut dictTyped,
    key_size: usize,
    alignment: usize,
    entries: BTreeMap<usize, *mut usize>,
    cursor: c_ulong,
    owed_by_scan: BTreeSet<usize>,
}

/// Makes the calls on a new dict, and panics if it ever disagrees with the model.
/// It sets the resize mode, so only one thread may be in it.
pub fn check([shape, hash, seed]: [u8; 3], calls: impl IntoIterator<Item = Call>) {
    memory::start();
    let key_size = [0, 0, 8, 4, 2, 20, 40, 300][usize::from(shape % 8)];
    let alignment = [8, 8, 16, 64][usize::from(shape / 64)];
    let options = dictTypedOptions {
        size: size_of::<dictTypedOptions>(),
        expectedKeys: usize::from(hash).saturating_sub(200),
        sipHash: (hash % 4 == 0).into(),
        seed: u64::from(seed) + 1,
        ..dictTypedOptions::default()
    };
    let size = (KEY_OFFSET + key_size).next_multiple_of(alignment);
    let d = unsafe { dictTypedCreate(size, alignment, KEY_OFFSET, key_size, &options) };
    let mut model = Model {
        d,
        key_size,
        alignment,
        entries: BTreeMap::new(),
        cursor: 0,
        owed_by_scan: BTreeSet::new(),
    };
    for call in [Call::ResizeMode(0)]
        .into_iter()
        .chain(calls)
        .chain([Call::Iterate { delete_one_in: None }])
    {
        needing_none(|| model.make(call));
        assert_eq!(unsafe { dictTypedSize(model.d) }, model.entries.len(), "after {call:?}");
    }
    unsafe { dictTypedRelease(model.d) };
    assert_eq!(HELD.get(), 0, "memory was not freed");
}

impl Model {
    fn key(&self, id: usize) -> Vec<u8> {
        let mut key = (id as u16).to_le_bytes().to_vec();
        let len = 2 + [0, 3, 9, 20, 31, 70, 240][id % 7] + id % 11;
        key.resize(if self.key_size == 0 { len } else { self.key_size }, 7);
        key
    }

    /// The id of an entry, which must be one of the model's, with its key intact.
    fn id_of(&self, entry: *mut usize) -> usize {
        let (id, key) = unsafe { (*entry, self.key(*entry)) };
        assert_eq!(self.entries.get(&id), Some(&entry));
        assert_eq!(
            unsafe { std::slice::from_raw_parts(entry.add(1).cast::<u8>(), key.len()) },
            key
        );
        id
    }

    fn find(&self, id: usize) -> *mut usize {
        let key = self.key(id);
        unsafe { dictTypedFind(self.d, key.as_ptr().cast(), key.len()) }.cast()
    }

    fn add(&mut self, id: usize) {
        let (key, mut added): (_, c_int) = (self.key(id), 7);
        let entry: *mut usize =
            unsafe { dictTypedTryAddOrFind(self.d, key.as_ptr().cast(), key.len(), &mut added) }
                .cast();
        match self.entries.get(&id) {
            Some(&known) => assert_eq!((entry, added), (known, 0)),
            None if entry.is_null() => {
                assert!(FAILURES.get() != 0 && added == 0 && self.find(id).is_null())
            }
            None => {
                assert_eq!(
                    (added, unsafe { entry.replace(id) }, entry.addr() % self.alignment),
                    (1, 0, 0)
                );
                self.entries.insert(id, entry);
            }
        }
    }

    fn delete(&mut self, id: usize) {
        let key = self.key(id);
        let deleted = unsafe { dictTypedDelete(self.d, key.as_ptr().cast(), key.len()) } == DICT_OK;
        assert_eq!(deleted, self.entries.remove(&id).is_some(), "deleting {id}");
        self.owed_by_scan.remove(&id);
    }

    fn make(&mut self, call: Call) {
        match call {
            Call::Add { first, count } | Call::AddMany { first, count } => {
                (first..first + count).for_each(|id| self.add(id))
            }
            Call::Replace { id, .. } => self.add(id),
            Call::Delete { first, count } => (first..first + count).for_each(|id| self.delete(id)),
            Call::Find { first, count } => {
                for id in first..first + count {
                    assert_eq!(self.find(id), self.entries.get(&id).copied().unwrap_or_default());
                }
            }
            Call::Draw { .. } if !self.entries.is_empty() => {
                _ = self.id_of(unsafe { dictTypedRandom(self.d) }.cast())
            }
            Call::Iterate { delete_one_in } => self.iterate(delete_one_in),
            Call::Scan { calls, deleting } => (0..calls).for_each(|_| self.scan_once(deleting)),
            Call::Expand(size) => {
                assert!(unsafe { dictTypedReserve(self.d, size) } == DICT_OK || FAILURES.get() != 0)
            }
            Call::ResizeMode(mode) => set_resize_mode(mode),
            Call::Escape { id, returns } => FAILURES.set(if returns == 0 { 0 } else { id as u8 }),
            Call::Shrink => self.replace_with_clone(),
            Call::Relocate => (5..1100).for_each(|id| self.delete(id)),
            Call::Empty => {
                unsafe { dictTypedClear(self.d) };
                self.entries.clear();
                self.owed_by_scan.clear();
            }
            _ => {}
        }
    }

    fn replace_with_clone(&mut self) {
        let copy = unsafe { dictTypedClone(self.d, None) };
        if copy.is_null() {
            return assert_ne!(FAILURES.get(), 0);
        }
        unsafe { dictTypedRelease(std::mem::replace(&mut self.d, copy)) };
        (self.entries, self.cursor) =
            (self.entries.keys().map(|&id| (id, self.find(id))).collect(), 0);
    }

    /// Takes the steps of DICT_FOREACH.
    fn iterate(&mut self, delete_one_in: Option<usize>) {
        let mut unseen: BTreeSet<_> = self.entries.keys().copied().collect();
        let mut walk = dictTypedIterator { d: self.d, ..unsafe { std::mem::zeroed() } };
        loop {
            if walk.left > 0 && unsafe { *walk.removals } == walk.seen {
                (walk.left, walk.entry) = (walk.left - 1, walk.entry.wrapping_sub(walk.stride));
            } else if unsafe { dictTypedNextRun(&mut walk) }.is_null() {
                return assert!(
                    unseen.iter().all(|&id| id >= 1000 || !self.entries.contains_key(&id)),
                    "keys were skipped"
                );
            }
            let id = self.id_of(walk.entry.cast());
            assert!(unseen.remove(&id) || id >= 1000, "{id} was repeated");
            match delete_one_in {
                Some(one_in) if id.is_multiple_of(one_in) => {
                    (id.saturating_sub(1)..=id).for_each(|id| self.delete(id))
                }
                Some(_) => self.add(1000 + id % 40),
                None => {}
            }
        }
    }

    fn scan_once(&mut self, deleting: bool) {
        if self.cursor == 0 {
            self.owed_by_scan = self.entries.keys().copied().collect();
        }
        let mut entries = [null_mut::<usize>(); 5];
        let count =
            unsafe { dictTypedScan(self.d, &mut self.cursor, entries.as_mut_ptr().cast(), 5) };
        for id in entries[..count].iter().map(|&entry| self.id_of(entry)).collect::<Vec<_>>() {
            self.owed_by_scan.remove(&id);
            if deleting { self.delete(id + 1) } else { self.add(1000 + id % 40) }
        }
        assert!(self.cursor != 0 || self.owed_by_scan.is_empty(), "the scan missed keys");
    }
}
