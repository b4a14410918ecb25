//! Reading ahead in an RDB file that a server is loading.
//!
//! The server adds each key or member to a table that already has its final size, and waits for a
//! bucket and a chain each time. So when it passes the end of the last *window* of the file, the
//! next window is read with `pread`, which leaves the file's position alone, and the lookups that
//! the window holds are loaded together.

use core::ffi::{c_int, c_void};
use core::mem::MaybeUninit;
use core::ptr;

use super::list::List;
use super::load::{FEWEST_COLD, LONGEST, load_pointees, with_entries};
use super::rdb::Skimmer;
use super::server::dictKeyspaceFunction;
use crate::dict::abi::{Hasher, dict};
use crate::dict::chained::{Chained, prefetch};
use crate::dict::engine::BATCH;
use crate::dict::engine::prefetch::Pointees;
use crate::hash::Hashes;
use crate::runtime::errno;

/// The bytes that are read at a time.
const WINDOW: usize = 8192;

/// A window with fewer lookups than this does not repay its system call.
const FEWEST_LOOKUPS: usize = 6;

/// After a window that did not pay, the next comes a little later. The gap doubles with each such
/// window in a row, from the first of these numbers of bytes to the second.
const GAPS: [u64; 2] = [16, 1 << 20];

/// How far reading ahead has come in a file. Start with all zeroes.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct dictFileWindow {
    /// The offset at which the library last read.
    pub start: u64,
    /// No call is needed until the loader is this many bytes beyond `start`.
    pub len: u64,
    /// The library's own count of the bytes that it skips while reading ahead does not pay.
    pub gap: u64,
}

/// Lookups that are about to be loaded together.
struct Lookups {
    due: List<(Chained, u64, ())>,
    /// How many have been added in all.
    count: usize,
}

impl Lookups {
    #[inline(always)]
    fn add(&mut self, d: Chained, hash: u64) {
        if self.due.len() == BATCH {
            self.load();
        }
        d.prefetch_buckets(hash);
        self.due.push((d, hash, ()));
        self.count += 1;
    }

    /// An add compares its key with each one in the chain, and reads no value.
    #[inline(never)]
    fn load(&mut self) {
        let due = self.due.as_slice().iter().copied();
        prefetch::chains(due, Pointees::ENTRIES, |entry, ()| load_pointees(entry, false));
        self.due.truncate(0);
    }
}

/// Reads the window at `offset`, and calls `next` until it gives `None`. Each call takes one key or
/// member from the skimmer, and adds its lookups. Returns the window that follows `last`.
#[inline(always)]
fn read_window(
    (fd, offset): (c_int, u64),
    last: dictFileWindow,
    mut next: impl FnMut(&mut Skimmer, &mut Lookups) -> Option<()>,
) -> dictFileWindow {
    if !super::is_enabled() {
        return dictFileWindow { start: 0, len: u64::MAX, gap: 0 };
    }
    let mut buffer = MaybeUninit::<[u8; WINDOW]>::uninit();
    // SAFETY: pread takes any descriptor and offset, and fills as many bytes as it returns.
    let bytes = unsafe {
        let read =
            |at| errno::preserving(|| libc::pread(fd, buffer.as_mut_ptr().cast(), WINDOW, at));
        let len = offset.try_into().map_or(0, read).max(0);
        core::slice::from_raw_parts(buffer.as_ptr().cast::<u8>(), len as usize)
    };
    let (mut skimmer, mut covered) = (Skimmer::new(bytes), 0);
    let mut lookups = Lookups { due: List::new(), count: 0 };
    while next(&mut skimmer, &mut lookups).is_some() {
        covered = bytes.len() - skimmer.left();
    }
    lookups.load();
    let gap = match lookups.count {
        FEWEST_LOOKUPS.. => 0,
        _ if offset < last.start => GAPS[0],
        _ => last.gap.saturating_mul(2).clamp(GAPS[0], GAPS[1]),
    };
    dictFileWindow { start: offset, len: covered as u64 + gap, gap }
}

/// Loads the lookups of the keys whose records start at an offset of a file.
///
/// # Safety
/// `dicts_of` takes `context` and any key, and stores dicts that nothing changes meanwhile.
pub unsafe fn read_keys(
    dicts_of: dictKeyspaceFunction,
    context: *mut c_void,
    at: (c_int, u64),
    last: dictFileWindow,
) -> dictFileWindow {
    let (mut scratch, mut dicts, mut are_shared) = ([0; LONGEST], [ptr::null_mut(); 2], false);
    read_window(at, last, |skimmer, lookups| {
        let (key, expires) = skimmer.key()?;
        let Some(key) = key.decode(&mut scratch) else { return Some(()) };
        let previous = dicts[0];
        // SAFETY: the caller vouches for the function, which stores live dicts or null.
        let [keyspace, expiry] = unsafe {
            if !are_shared {
                dicts = [ptr::null_mut(); 2];
                are_shared = dicts_of(context, key.into(), dicts.as_mut_ptr()) != 0;
            }
            dicts.map(|d| with_entries(d))
        };
        // A cluster has many small dicts, which stay in the cache only if the file fills them in turn.
        let is_scattered = !are_shared && dicts[0] != previous;
        if let Some(d) = keyspace.filter(|d| is_scattered || d.buckets() >= FEWEST_COLD) {
            let hash = Hasher::exact(key) as _;
            lookups.add(d, hash);
            expiry.filter(|_| expires).into_iter().for_each(|d| lookups.add(d, hash));
        }
        Some(())
    })
}

/// Loads the lookups in `d` of the members that start at an offset of a file. The window may run past
/// the collection's end, which wastes a few prefetches and no more.
///
/// # Safety
/// `d` is null or a live dict, which nothing changes meanwhile.
pub unsafe fn read_members(
    d: *mut dict,
    value_type: u8,
    at: (c_int, u64),
    last: dictFileWindow,
) -> dictFileWindow {
    // SAFETY: the caller vouches for the dict.
    let Some(d) = (unsafe { with_entries(d) }) else { return last };
    let mut scratch = [0; LONGEST];
    read_window(at, last, |skimmer, lookups| {
        let member = skimmer.member(value_type)?.decode(&mut scratch);
        member.into_iter().for_each(|member| lookups.add(d, Hasher::exact(member) as _));
        Some(())
    })
}
