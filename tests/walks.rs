//! Which entries a walk of an ordinary dict prefetches. This is a program of its own, since another
//! thread's walks could disturb what this thread remembers.

#![allow(clippy::undocumented_unsafe_blocks, reason = "these call the C API as C would")]

#[allow(dead_code, unused_imports)]
#[path = "model/api.rs"]
mod api;

use std::collections::BTreeSet;
use std::ffi::c_void;
use std::ptr::null_mut;

use api::*;

extern "C" fn scatter(key: *const c_void) -> dictHashValue {
    ((key as u64).wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 32) as dictHashValue
}

/// A dict that is not rehashing, and that no walk has been through.
struct Walked {
    d: *mut dict,
    entries: BTreeSet<usize>,
    _type: Box<dictType>,
}

impl Walked {
    fn new(keys: usize) -> Self {
        let mut of_type =
            Box::new(dictType { hashFunction: Some(scatter), ..unsafe { std::mem::zeroed() } });
        let d = create(&raw mut *of_type);
        unsafe { dictExpand(d, keys as _) };
        (0..keys).for_each(|key| _ = unsafe { dictAdd(d, key as _, null_mut()) });
        let entries = (0..keys).map(|key| unsafe { dictFind(d, key as _) }.addr()).collect();
        Self { d, entries, _type: of_type }
    }

    /// How many of the entries `walk` prefetches.
    fn loaded_by(&self, walk: impl FnOnce()) -> usize {
        BTreeSet::from_iter(dict_rs::prefetches_of(walk)).intersection(&self.entries).count()
    }

    fn take(&self, most: usize) {
        unsafe {
            let iter = dictGetIterator(self.d);
            (0..most).take_while(|_| !dictNext(iter).is_null()).count();
            dictReleaseIterator(iter);
        }
    }

    /// Iterates over so many entries, and returns how many were prefetched.
    fn iterate(&self, most: usize) -> usize {
        self.loaded_by(|| self.take(most))
    }

    /// Scans so many buckets, and returns how many entries were prefetched.
    fn scan(&self, most: usize) -> usize {
        let next = |&cursor: &_| Some(scan(self.d, cursor, &|_| ())).filter(|&next| next != 0);
        self.loaded_by(|| _ = std::iter::successors(Some(0), next).take(most).count())
    }

    /// Releases the dict, and returns how many entries were prefetched.
    fn release(self) -> usize {
        self.loaded_by(|| unsafe { dictRelease(self.d) })
    }
}

const ALL: usize = usize::MAX;

#[test]
fn walks_remember_what_they_loaded_at_no_cost_to_a_child() {
    a_small_dict_is_prefetched_unless_it_has_just_been_walked();
    // The kernel may cause a fault of its own, so one child without any is enough.
    assert!((0..5).any(|_| page_faults_of_a_childs_walks() == 0));
}

/// The page faults that a forked child takes while it walks small dicts which nobody has walked.
fn page_faults_of_a_childs_walks() -> i32 {
    let faults = || unsafe {
        let mut usage: libc::rusage = std::mem::zeroed();
        libc::getrusage(libc::RUSAGE_SELF, &mut usage);
        usage.ru_minflt
    };
    let (large, small) = (Walked::new(40_000), Vec::from_iter((0..100).map(|_| Walked::new(100))));
    // A walk of a large dict takes the child's faults for code and stack. After this one, it has nothing new to remember.
    large.take(ALL);
    let mut status = 0;
    unsafe {
        let child = libc::fork();
        if child == 0 {
            faults();
            large.take(ALL);
            let before = faults();
            small.iter().for_each(|d| d.take(ALL));
            libc::_exit((faults() - before).min(99) as i32);
        }
        assert_eq!(libc::waitpid(child, &mut status, 0), child);
    }
    status
}

fn a_small_dict_is_prefetched_unless_it_has_just_been_walked() {
    for keys in [12, 32, 100, 1000, 5000] {
        // What the thread remembers is a hint, which is wrong about a few dicts in a thousand.
        let holds = |check: &dyn Fn(Walked) -> bool| {
            let dicts = Vec::from_iter((0..20).map(|_| Walked::new(keys)));
            let count = dicts.into_iter().map(check).filter(|&held| held).count();
            count >= 15
        };
        assert!(holds(&|d| d.iterate(ALL) == keys && d.iterate(ALL) == 0), "iterating {keys}");
        assert!(holds(&|d| d.scan(ALL) == keys && d.scan(ALL) == 0), "scanning {keys}");
        assert!(holds(&|d| (1..60).contains(&d.iterate(1))), "the first of {keys}");
        assert!(holds(&|d| (1..60).contains(&d.scan(10))), "the first page of {keys}");
        assert!(
            holds(&|d| {
                let others = Vec::from_iter((0..600).map(|_| Walked::new(16)));
                d.iterate(ALL);
                others.iter().for_each(|other| _ = other.iterate(ALL));
                d.iterate(ALL) > 0
            }),
            "{keys} among many"
        );
    }
    let dicts = [12, 32, 100, 1000, 5000].map(|keys| (Walked::new(keys), keys));
    let wholly_loaded = dicts.map(|(d, keys)| d.release() == keys);
    assert!(wholly_loaded.iter().filter(|&&is| is).count() >= 4);
}
