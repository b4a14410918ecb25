//! Calls on a typed or a packed dict while things go wrong: allocations fail, callbacks and the fatal
//! handler leave by `longjmp`, destructors use the dict, and the program holds unlinked entries.
//!
//! The dict must be whole at each destructor and after each call, take few steps, count its bytes, stay
//! unwritten while it is read, and leak nothing. No function that a `longjmp` can leave owns anything.

use std::cell::{Cell, RefCell};
use std::collections::BTreeSet;
use std::ffi::{c_char, c_int, c_void};
use std::ptr::{null, null_mut};

use cee_scape::{JmpBuf, call_with_setjmp, longjmp};

use super::api::*;
use super::dict::Call;
use super::memory::{self, FAILURES, HELD};

/// A callback that may leave by `longjmp`.
#[derive(Clone, Copy, PartialEq)]
enum Site {
    Allocator,
    Hash,
    Comparison,
    Destructor,
    Progress,
}

#[derive(Clone, Copy)]
enum Subject {
    Typed { d: *mut dictTyped, key_size: usize },
    Packed(*mut dict),
}

/// The ids that destructors add start here.
const LATE: usize = 2000;

/// A typed dict's entry is its id, and then its key.
const KEY_OFFSET: usize = size_of::<usize>();

thread_local! {
    static SUBJECT: Cell<Subject> = const { Cell::new(Subject::Packed(null_mut())) };
    /// The keys that are in the dict.
    static LIVE: RefCell<BTreeSet<usize>> = const { RefCell::new(BTreeSet::new()) };
    /// Where a `longjmp` goes. While there is no such place, nothing goes wrong.
    static PLACE: Cell<Option<JmpBuf>> = const { Cell::new(None) };
    /// One call in so many at this site leaves by `longjmp`.
    static ESCAPES: Cell<Option<(Site, usize)>> = const { Cell::new(None) };
    static CALLS: Cell<usize> = const { Cell::new(0) };
    /// The hashes and comparisons so far.
    static STEPS: Cell<usize> = const { Cell::new(0) };
    /// Keys that differ by a multiple of this have one hash.
    static HASHES: Cell<usize> = const { Cell::new(0) };
    /// How many more keys destructors may add.
    static LATE_ADDS: Cell<usize> = const { Cell::new(0) };
    static IS_DESTROYING: Cell<bool> = const { Cell::new(false) };
}

/// Runs `work` with things going wrong, and says whether it returned.
fn risking(work: impl FnOnce()) -> bool {
    let (outer, was_destroying) = (PLACE.get(), IS_DESTROYING.get());
    let status = call_with_setjmp(|place| {
        PLACE.set(Some(place));
        work();
        0
    });
    PLACE.set(outer);
    IS_DESTROYING.set(was_destroying);
    status == 0
}

/// Runs `work` with nothing going wrong.
fn calmly<T>(work: impl FnOnce() -> T) -> T {
    let (place, failures) = (PLACE.take(), FAILURES.take());
    let result = work();
    PLACE.set(place);
    FAILURES.set(failures);
    result
}

fn pass(site: Site) {
    if let Some((place, (_, one_in))) = PLACE.get().zip(ESCAPES.get().filter(|due| due.0 == site))
        && CALLS.replace(CALLS.get() + 1).is_multiple_of(one_in)
    {
        unsafe { longjmp(place, 1) }
    }
}

extern "C" fn on_fatal_error(_: *const c_char, failed_size: usize) {
    if let Some(place) = PLACE.get().filter(|_| failed_size > 0) {
        unsafe { longjmp(place, 1) }
    }
}

fn id_in(key: *const c_void) -> usize {
    unsafe { key.cast::<u16>().read_unaligned() }.into()
}

extern "C" fn hash(key: *const c_void, _: usize) -> u64 {
    STEPS.set(STEPS.get() + 1);
    pass(Site::Hash);
    (id_in(key) % HASHES.get()) as u64
}

extern "C" fn compare(a: *const c_void, _: usize, b: *const c_void, _: usize) -> c_int {
    STEPS.set(STEPS.get() + 1);
    pass(Site::Comparison);
    (id_in(a) == id_in(b)).into()
}

extern "C" fn progress(_: dictContext) {
    assert!(size_of_subject() <= LIVE.with_borrow(BTreeSet::len));
    pass(Site::Progress);
}

extern "C" fn destroy_entry(entry: *mut c_void) {
    destroy_value(unsafe { *entry.cast() });
}

/// A packed dict's value is its key's id.
extern "C" fn destroy_value(id: *mut c_void) {
    let id = id as usize;
    assert!(LIVE.with_borrow_mut(|live| live.remove(&id)), "{id} was destroyed twice");
    let neighbour = LIVE.with_borrow(|live| live.range(id..).chain(live).next().copied());
    assert_eq!(size_of_subject(), LIVE.with_borrow(BTreeSet::len));
    // Memory stays as short as it is, but a lookup that left by `longjmp` would tell nothing.
    let place = PLACE.take();
    assert!(!has(id) && neighbour.is_none_or(has));
    PLACE.set(place);
    if !IS_DESTROYING.replace(true) {
        match id % 8 {
            0 if LATE_ADDS.replace(LATE_ADDS.get().saturating_sub(1)) > 0 => {
                add(LATE + (id + 8) % 512)
            }
            1 => neighbour.into_iter().for_each(delete),
            _ => {}
        }
        IS_DESTROYING.set(false);
    }
    pass(Site::Destructor);
}

/// Calls `work` with the address and the length of a typed dict's key.
fn with_key<T>(id: usize, key_size: usize, work: impl FnOnce(*const c_void, usize) -> T) -> T {
    let mut key = [7; 300];
    key[..2].copy_from_slice(&(id as u16).to_ne_bytes());
    work(key.as_ptr().cast(), if key_size == 0 { [2, 5, 9, 30, 290][id % 5] } else { key_size })
}

fn size_of_subject() -> usize {
    match SUBJECT.get() {
        Subject::Typed { d, .. } => unsafe { dictTypedSize(d) },
        Subject::Packed(d) => size(d),
    }
}

fn has(id: usize) -> bool {
    match SUBJECT.get() {
        Subject::Typed { d, key_size } => {
            with_key(id, key_size, |key, len| unsafe { !dictTypedFind(d, key, len).is_null() })
        }
        Subject::Packed(d) => unsafe { !dictFind(d, id as _).is_null() },
    }
}

/// The ids that a walk sees.
fn walk() -> Vec<usize> {
    let (ids, mut cursor) = (RefCell::new(Vec::new()), 0);
    loop {
        match SUBJECT.get() {
            Subject::Typed { d, .. } => unsafe {
                let mut found = [null::<usize>(); 9];
                let count = dictTypedScan(d, &mut cursor, found.as_mut_ptr().cast(), 9);
                ids.borrow_mut().extend(found[..count].iter().map(|&entry| *entry));
            },
            Subject::Packed(d) => {
                cursor = scan(d, cursor, &|entry| ids.borrow_mut().push(value_of(entry)))
            }
        }
        if cursor == 0 {
            return ids.take();
        }
    }
}

/// A call that does not return adds nothing.
fn add(id: usize) {
    let added = Cell::new(false);
    let was_live = LIVE.with_borrow(|live| live.contains(&id));
    let returned = risking(|| match SUBJECT.get() {
        Subject::Typed { d, key_size } => with_key(id, key_size, |key, len| unsafe {
            let mut is_new = 0;
            *dictTypedAddOrFind(d, key, len, &mut is_new).cast() = id;
            added.set(is_new != 0);
        }),
        Subject::Packed(d) => added.set(unsafe { dictAdd(d, id as _, id as _) } == DICT_OK),
    });
    assert_eq!(added.get(), returned && !was_live, "adding {id}");
    LIVE.with_borrow_mut(|live| live.extend(added.get().then_some(id)));
}

/// A call that does not return may or may not have deleted the key.
fn delete(id: usize) {
    let returned = risking(|| match SUBJECT.get() {
        Subject::Typed { d, key_size } => {
            with_key(id, key_size, |key, len| _ = unsafe { dictTypedDelete(d, key, len) })
        }
        Subject::Packed(d) => _ = unsafe { dictDelete(d, id as _) },
    });
    if !calmly(|| has(id)) {
        LIVE.with_borrow_mut(|live| live.remove(&id));
    }
    assert!(!returned || id >= LATE || !calmly(|| has(id)), "deleting {id}");
}

struct Model {
    has_destructor: bool,
    unlinked: Vec<*mut dictEntry>,
    reserved: usize,
}

/// Makes the calls on a new dict, and panics if anything but what a mishap explains goes wrong.
/// It sets the resize mode and the fatal handler, so only one thread may be in it.
pub fn check([kind, hashes, seed]: [u8; 3], calls: impl IntoIterator<Item = Call>) {
    memory::start();
    memory::watch(|| pass(Site::Allocator));
    unsafe { dictSetFatalHandler(Some(on_fatal_error)) };
    set_resize_mode(0);
    LIVE.take();
    ESCAPES.set(None);
    CALLS.set(0);
    HASHES.set([usize::MAX, usize::MAX, 500, 40][usize::from(hashes % 4)]);
    let (has_destructor, seed) = (kind >= 64, u64::from(seed) + 1);
    let reserved = usize::from(hashes).saturating_sub(150) * 3;
    SUBJECT.set(match [None, None, Some(0), Some(8), Some(200)][usize::from(kind % 5)] {
        Some(key_size) => {
            let options = dictTypedOptions {
                size: size_of::<dictTypedOptions>(),
                destructor: has_destructor.then_some(destroy_entry),
                expectedKeys: reserved,
                hashFunction: Some(hash),
                keyCompare: (kind % 2 == 0).then_some(compare),
                seed,
                ..dictTypedOptions::default()
            };
            let d = unsafe {
                dictTypedCreate(KEY_OFFSET + key_size, 8, KEY_OFFSET, key_size, &options)
            };
            Subject::Typed { d, key_size }
        }
        None => {
            let options = dictPackedOptions {
                size: size_of::<dictPackedOptions>(),
                valDestructor: has_destructor.then_some(destroy_value),
                seed,
                ..dictPackedOptions::default()
            };
            Subject::Packed(unsafe {
                dictCreatePacked(dictKeyKind::DICT_KEYS_INTEGER as u32, &options)
            })
        }
    });
    let mut model = Model { has_destructor, unlinked: Vec::new(), reserved };
    for call in calls {
        LATE_ADDS.set(40);
        model.make(call);
        calmly(|| model.check_whole());
    }
    calmly(|| model.free_unlinked(usize::MAX));
    model.release();
    assert_eq!(HELD.get(), 0, "memory was not freed");
    assert!(!has_destructor || LIVE.take().is_empty(), "entries were not destroyed");
}

impl Model {
    fn make(&mut self, call: Call) {
        match call {
            Call::Add { first, count } => (first..first + 3 * count).for_each(add),
            Call::AddMany { first, count } => (0..4 * first + count).for_each(add),
            Call::Delete { first, count } => (first..first + count).for_each(delete),
            Call::Relocate => {
                LIVE.with_borrow(BTreeSet::clone).into_iter().for_each(delete);
                self.clear();
            }
            Call::Replace { id, value } => (id..id + value).for_each(|id| self.unlink(id)),
            Call::Draw { count } => self.free_unlinked(count),
            Call::Empty | Call::Iterate { .. } => self.clear(),
            Call::AutoShrink(_) => calmly(|| self.check_that_batches_pile_up_nothing()),
            Call::Expand(keys) => self.reserve(keys.min(3000)),
            Call::Shrink | Call::Rehash(_) => self.compact(),
            Call::ResizeMode(mode) => set_resize_mode(mode),
            Call::Escape { id, returns } => FAILURES.set([0, id as u8, 0xf7, 0xff][returns]),
            Call::Scan { calls, .. } => {
                use Site::*;
                let site = [Allocator, Hash, Comparison, Destructor, Progress].get(calls % 8);
                ESCAPES.set(site.map(|&site| (site, [2, 3, 17, 101][calls / 8 % 4])));
            }
            Call::Find { first, .. } => FAILURES.set([0, 0, 0xaa, 0xff][first % 4]),
        }
    }

    fn check_whole(&self) {
        let before = memory::digest();
        let (live, mut walked) = (LIVE.with_borrow(BTreeSet::clone), walk());
        walked.sort_unstable();
        assert!(walked.iter().eq(&live) && size_of_subject() == live.len());
        assert!(live.iter().copied().all(has) && (0..60).all(|id| has(id) == live.contains(&id)));
        assert_eq!(memory::digest(), before, "reading wrote to the dict");
        if let Subject::Typed { d, .. } = SUBJECT.get() {
            assert_eq!(unsafe { dictTypedMemUsage(d) }, memory::bytes_asked_for());
        }
    }

    fn unlink(&mut self, _id: usize) {
        #[cfg(has = "unlink")]
        if let Subject::Packed(d) = SUBJECT.get() {
            let entry = calmly(|| unsafe { dictUnlink(d, _id as _) });
            assert_eq!(!entry.is_null(), LIVE.with_borrow_mut(|live| live.remove(&_id)));
            self.unlinked.extend((!entry.is_null()).then_some(entry));
        }
    }

    fn free_unlinked(&mut self, most: usize) {
        for entry in self.unlinked.drain(..most.min(self.unlinked.len())) {
            assert_eq!(
                key_of(entry) as usize,
                value_of(entry),
                "an unlinked entry was overwritten"
            );
            #[cfg(has = "unlink")]
            if let Subject::Packed(d) = SUBJECT.get() {
                // The destructor expects an id that has been in the dict until now.
                const UNUSED: usize = 9002;
                LIVE.with_borrow_mut(|live| live.insert(UNUSED));
                unsafe { (*entry).v.val = UNUSED as _ };
                risking(|| unsafe { dictFreeUnlinkedEntry(d, entry) });
                LIVE.with_borrow_mut(|live| live.remove(&UNUSED));
            }
        }
    }

    /// Runs a call that destroys every entry, unless it does not return. Says whether it did.
    fn empty_by(&self, call: impl FnOnce()) -> bool {
        let (before, entries) = (STEPS.get(), size_of_subject());
        let returned = risking(call);
        // With 40 hashes for up to 1,500 keys, a lookup that misses compares about 40 of them.
        let (steps, per_entry) = (STEPS.get() - before, if HASHES.get() == 40 { 400 } else { 40 });
        assert!(
            IS_CHECKED || steps <= 600 + per_entry * (entries + 40),
            "{steps} steps for {entries}"
        );
        returned
    }

    fn clear(&self) {
        let returned = self.empty_by(|| match SUBJECT.get() {
            Subject::Typed { d, .. } => unsafe { dictTypedClear(d) },
            Subject::Packed(d) => unsafe { dictEmpty(d, Some(progress)) },
        });
        if !self.has_destructor {
            let left = BTreeSet::from_iter(walk());
            LIVE.with_borrow_mut(|live| live.retain(|id| left.contains(id)));
        }
        assert!(!returned || LIVE.with_borrow(BTreeSet::is_empty));
    }

    fn release(&self) {
        let release = || match SUBJECT.get() {
            Subject::Typed { d, .. } => unsafe { dictTypedRelease(d) },
            Subject::Packed(d) => unsafe { dictRelease(d) },
        };
        if !self.empty_by(release) {
            calmly(|| self.check_whole());
            calmly(release);
        }
    }

    /// Once Reserve has succeeded, so many keys need no new table, even after a Clear.
    fn reserve(&mut self, keys: usize) {
        let Subject::Typed { d, .. } = SUBJECT.get() else { return };
        let status = Cell::new(DICT_ERR);
        if risking(|| status.set(unsafe { dictTypedReserve(d, keys) })) && status.get() == DICT_OK {
            self.reserved = keys;
        }
        if self.reserved.is_multiple_of(2) {
            self.clear();
        }
        let escapes = ESCAPES.take();
        let absent = (0..).filter(|id| LIVE.with_borrow(|live| !live.contains(id)));
        memory::REFUSES_ZEROED.set(true);
        calmly(|| absent.take(self.reserved.saturating_sub(size_of_subject())).for_each(add));
        memory::REFUSES_ZEROED.set(false);
        ESCAPES.set(escapes);
        assert!(size_of_subject() >= self.reserved, "no table for {} keys", self.reserved);
    }

    fn compact(&self) {
        let Subject::Typed { d, .. } = SUBJECT.get() else { return };
        let (status, refusals) = (Cell::new(DICT_ERR), memory::REFUSED.get());
        let before = memory::bytes_asked_for();
        if !risking(|| status.set(unsafe { dictTypedCompact(d) })) {
            return;
        } else if status.get() == DICT_ERR {
            return assert!(memory::REFUSED.get() > refusals);
        }
        let compacted = memory::bytes_asked_for();
        assert!(compacted <= before, "Compact grew the dict from {before} to {compacted}");
        calmly(|| unsafe { dictTypedCompact(d) });
        assert_eq!(memory::bytes_asked_for(), compacted, "Compact did not report a failure");
    }

    /// Whatever is unlinked, or has been left by a `longjmp`, each batch leaves behind what the last did.
    fn check_that_batches_pile_up_nothing(&self) {
        let escapes = ESCAPES.take();
        LATE_ADDS.set(0);
        set_resize_mode(0);
        let after_a_batch = |_| {
            (0..1000).for_each(add);
            self.clear();
            self.compact();
            memory::bytes_asked_for()
        };
        // The list of size classes may still grow a little.
        let [_, first, .., last] = [0; 5].map(after_a_batch);
        assert!(last <= first + 300, "from {first} to {last} bytes");
        ESCAPES.set(escapes);
    }
}
