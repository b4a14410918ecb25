//! The same sequences of calls on a typed dict, checked against an ordered map.

use std::cell::Cell;
use std::collections::{BTreeMap, BTreeSet};
use std::ffi::{c_int, c_ulong, c_void};
use std::ptr::null_mut;

use super::api::*;
use super::dict::Call;
use super::memory::{self, FAILURES, HELD, needing_none};

/// An entry is an id, which the model writes, and then the key.
const KEY_OFFSET: usize = size_of::<usize>();

thread_local! {
    static HASHED: Cell<usize> = const { Cell::new(0) };
}

/// Counts a step of the dict's: every key that it looks up or moves to a larger table is hashed.
extern "C" fn counting_hash(key: *const c_void, _: usize) -> u64 {
    HASHED.set(HASHED.get() + 1);
    unsafe { key.cast::<u16>().read_unaligned() }.into()
}

/// Runs a call that may take no more than so many steps, whatever the dict's size and past.
fn within_steps<T>(most: usize, call: impl FnOnce() -> T) -> T {
    let (before, result) = (HASHED.get(), call());
    let steps = HASHED.get() - before;
    assert!(IS_CHECKED || steps <= most, "{steps} steps");
    result
}

/// A small table is rehashed in one call, and this is more than the keys that such a table can have.
const STEPS_TO_CHANGE: usize = 600;

struct Model {
    d: *mut dictTyped,
    key_size: usize,
    alignment: usize,
    entries: BTreeMap<usize, *mut usize>,
    reserved: usize,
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
        hashFunction: (hash % 3 == 0).then_some(counting_hash),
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
        reserved: options.expectedKeys,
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
        within_steps(1, || unsafe { dictTypedFind(self.d, key.as_ptr().cast(), key.len()) }.cast())
    }

    fn add(&mut self, id: usize) {
        let (key, mut added): (_, c_int) = (self.key(id), 7);
        let entry: *mut usize = within_steps(STEPS_TO_CHANGE, || {
            unsafe { dictTypedTryAddOrFind(self.d, key.as_ptr().cast(), key.len(), &mut added) }
                .cast()
        });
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
        let deleted =
            within_steps(STEPS_TO_CHANGE, || match self.entries.get(&id).filter(|_| id % 3 == 1) {
                Some(entry) => {
                    unsafe { dictTypedDeleteEntry(self.d, entry.cast()) };
                    true
                }
                None => {
                    DICT_OK == unsafe { dictTypedDelete(self.d, key.as_ptr().cast(), key.len()) }
                }
            });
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
                _ = self.id_of(within_steps(0, || unsafe { dictTypedRandom(self.d) }.cast()))
            }
            Call::Iterate { delete_one_in } => self.iterate(delete_one_in),
            Call::Scan { calls, deleting } => (0..calls).for_each(|_| self.scan_once(deleting)),
            Call::Expand(size) => {
                match within_steps(STEPS_TO_CHANGE, || unsafe { dictTypedReserve(self.d, size) }) {
                    DICT_OK => self.reserved = size,
                    _ => assert_ne!(FAILURES.get(), 0),
                }
            }
            Call::ResizeMode(mode) => set_resize_mode(mode),
            Call::Escape { id, returns } => FAILURES.set(if returns == 0 { 0 } else { id as u8 }),
            Call::Shrink => self.replace_with_clone(),
            Call::Relocate => (5..1100).for_each(|id| self.delete(id)),
            Call::Empty => {
                // The second Clear finds that no memory has been used since the first.
                (0..2).for_each(|_| within_steps(0, || unsafe { dictTypedClear(self.d) }));
                self.entries.clear();
                self.owed_by_scan.clear();
                self.check_bytes();
            }
            Call::Rehash(_) => {
                let is_done = unsafe { dictTypedCompact(self.d) } == DICT_OK;
                assert!(is_done || FAILURES.get() != 0);
                if is_done && FAILURES.get() == 0 {
                    self.check_bytes();
                }
            }
            _ => {}
        }
    }

    /// The bound on a dict that has nothing spare. Each entry may be the last in its slab.
    fn check_bytes(&self) {
        let (held, len) = (HELD.get() as usize, self.entries.len());
        let slabs = (len * 66_000).min(1100 * 2 * 400);
        assert!(
            held <= 3000 + 40 * self.reserved.max(len) + slabs,
            "{held} bytes for {len} entries"
        );
    }

    fn replace_with_clone(&mut self) {
        let copy = unsafe { dictTypedClone(self.d, None) };
        if copy.is_null() {
            return assert_ne!(FAILURES.get(), 0);
        }
        unsafe { dictTypedRelease(std::mem::replace(&mut self.d, copy)) };
        (self.entries, self.cursor, self.reserved) =
            (self.entries.keys().map(|&id| (id, self.find(id))).collect(), 0, 0);
    }

    /// Takes the steps of DICT_FOREACH, in the form that it has now or, for some dicts, had in 1.2.
    fn iterate(&mut self, delete_one_in: Option<usize>) {
        let mut unseen: BTreeSet<_> = self.entries.keys().copied().collect();
        let mut run = dictTypedRun { end: u32::MAX, ..unsafe { std::mem::zeroed() } };
        let (mut mask, knows_masks) = (0_u32, !self.entries.len().is_multiple_of(3));
        loop {
            let left = run.left + run.blocksLeft;
            if left == 0 && mask == 0 || unsafe { *run.changes } != run.seen {
                run = match run.end + left as u32 * run.step {
                    0 => dictTypedRun { entry: null_mut(), ..run },
                    position if knows_masks => unsafe {
                        dictTypedMaskedRunBelow(self.d, position, &mut mask)
                    },
                    position => unsafe { dictTypedRunBelow(self.d, position) },
                };
            } else if mask != 0 {
                let steps = mask.leading_zeros() + 1;
                (mask, run.end) = (mask << steps, run.end - steps * run.step);
                run.entry = run.entry.wrapping_sub(steps as usize * run.stride);
            } else if run.left > 0 {
                (run.left, run.entry) = (run.left - 1, run.entry.wrapping_sub(run.stride));
            } else {
                (run.blocksLeft, run.blocks) = (run.blocksLeft - 1, run.blocks.wrapping_sub(1));
                run.entry = unsafe { *run.blocks }.wrapping_add(run.stride);
            }
            if run.entry.is_null() {
                return assert!(
                    unseen.iter().all(|&id| id >= 1000 || !self.entries.contains_key(&id)),
                    "keys were skipped"
                );
            }
            let id = self.id_of(run.entry.cast());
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
