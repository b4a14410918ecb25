//! Reading ahead in an RDB file that a server is loading.
//!
//! The server adds each key or member to a table that already has its final size, and waits for a
//! bucket and a chain each time. So when it passes the last record that was skimmed, the next batch of
//! records is skimmed, and their lookups are loaded together.

use core::ffi::{c_int, c_void};
use core::ptr;

use super::list::List;
use super::load::{FEWEST_COLD, LONGEST, Lookup, Wanted, hash_of, load_chains, with_entries};
use super::rdb::Skimmer;
use super::server::dictKeyspaceFunction;
use super::window::{self, Window};
use crate::dict::abi::dict;
use crate::dict::chained::Chained;
use crate::dict::engine::BATCH;

/// After a batch that did not pay, the next comes a little later. The gap doubles with each such
/// batch in a row, from the first of these numbers of bytes to the second.
const GAPS: [u64; 2] = [16, 1 << 20];

/// How far reading ahead has come in a file. Start with all zeroes.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct dictFileWindow {
    /// The offset of the last call.
    pub start: u64,
    /// No call is needed until the loader is this many bytes beyond `start`.
    pub len: u64,
    /// The library's own count of the bytes that it skips while reading ahead does not pay.
    pub gap: u64,
}

/// Lookups that are about to be loaded together.
type Lookups = List<Lookup>;

/// Starts a lookup for an add, which compares its key with each one in the chain and reads no value.
fn add(lookups: &mut Lookups, d: Chained, hash: u64) {
    d.prefetch_buckets(hash);
    lookups.push((d, hash, Wanted::Key));
}

/// Skims a batch of a file from an offset. Each call of `next` takes one key or member from the skimmer,
/// and adds at most two lookups. Returns how far reading ahead has then come.
fn read_batch(
    at @ (_, offset): (c_int, u64),
    last: dictFileWindow,
    mut next: impl FnMut(&mut Skimmer, &mut Lookups) -> Option<()>,
) -> dictFileWindow {
    if !super::is_enabled() {
        return dictFileWindow { start: 0, len: u64::MAX, gap: 0 };
    }
    let mut covered = 0;
    let has_paid = Window::lend(at, last.len == 0, |window| {
        window.fill(window::ORDINARY);
        let (mut skimmer, mut lookups) = (Skimmer::new(window.bytes()), List::new());
        for _ in 0..BATCH {
            if lookups.len() + 2 > BATCH || next(&mut skimmer, &mut lookups).is_none() {
                break;
            }
            covered = window.bytes().len() - skimmer.left();
        }
        load_chains(lookups.as_slice());
        window.is_repaid_by(lookups.len())
    });
    let gap = match has_paid {
        Some(true) => 0,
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
    read_batch(at, last, |skimmer, lookups| {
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
            let hash = hash_of(key);
            add(lookups, d, hash);
            expiry.filter(|_| expires).into_iter().for_each(|d| add(lookups, d, hash));
        }
        Some(())
    })
}

/// Loads the lookups in `d` of the members that start at an offset of a file. The batch may run past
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
    read_batch(at, last, |skimmer, lookups| {
        let member = skimmer.member(value_type)?.decode(&mut scratch);
        member.into_iter().for_each(|member| add(lookups, d, hash_of(member)));
        Some(())
    })
}
