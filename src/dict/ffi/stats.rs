//! Sizes and statistics

use core::ffi::{c_char, c_int, c_ulong};

use super::either::Either;
use crate::dict::abi::{Side, dict, dictEntry};
use crate::dict::chained::{Entry, Link};
use crate::dict::engine::{Detail, HISTOGRAM_LEN, Stats};
use crate::runtime::alloc;
use crate::runtime::fatal::misuse;
use crate::text::CText;

/// Writes a description of the tables into `buf`, cut short if need be and always terminated.
/// Writes nothing if `bufsize` is 0. It takes a pass over the whole dict.
///
/// # Safety
/// `d` is a live dict, and `buf` has `bufsize` bytes.
#[cfg(not(has = "opaque_entries"))]
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dictGetStats(buf: *mut c_char, bufsize: usize, d: *mut dict) {
    // SAFETY: the caller vouches for the dict and the buffer.
    unsafe { either!(d.write_stats(&mut CText::from_raw(buf, bufsize), Detail::Chains)) }
}

/// Writes a description of the tables into `buf`, cut short if need be and always terminated.
/// Writes nothing if `bufsize` is 0. If `full`, it describes the chains too, which takes a pass
/// over the whole dict.
///
/// # Safety
/// `d` is a live dict, and `buf` has `bufsize` bytes.
#[cfg(has = "opaque_entries")]
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dictGetStats(buf: *mut c_char, bufsize: usize, d: *mut dict, full: c_int) {
    // SAFETY: the caller vouches for the dict and the buffer.
    unsafe { either!(d.write_stats(&mut CText::from_raw(buf, bufsize), Detail::from_flag(full))) }
}

/// Returns the bytes in the buckets and entries, counting every entry as a full one. For a packed
/// dict it counts all the room for entries, and the keys too.
///
/// # Safety
/// `d` is a live dict.
#[cfg(has = "opaque_entries")]
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dictMemUsage(d: *const dict) -> usize {
    // SAFETY: the dict is live, and is only read.
    match unsafe { Either::new(d.cast_mut()) } {
        Either::Ordinary(d) => d.len() * size_of::<dictEntry>() + d.buckets() * size_of::<Link>(),
        Either::Packed(d) => d.memory(),
    }
}

/// Returns the bytes in one full entry.
#[cfg(all(has = "opaque_entries", has = "val_dup", not(has = "links")))]
#[unsafe(no_mangle)]
pub extern "C" fn dictEntryMemUsage() -> usize {
    size_of::<dictEntry>()
}

/// Returns the bytes in a full entry, or if `noValueDict` in a set's.
#[cfg(has = "links")]
#[unsafe(no_mangle)]
pub extern "C" fn dictEntryMemUsage(noValueDict: c_int) -> usize {
    if noValueDict != 0 { Entry::SET_SIZE } else { size_of::<dictEntry>() }
}

/// Returns the bytes in an entry, or for NULL in a full one. Those of an entry that holds its key
/// are the size of its block, which takes libc's allocator or one with a usableSize.
///
/// # Safety
/// `de` is NULL or a live entry.
#[cfg(not(has = "val_dup"))]
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dictEntryMemUsage(de: *mut dictEntry) -> usize {
    // SAFETY: the caller vouches that the entry is null or live.
    match unsafe { Entry::new(de) } {
        Some(entry) if entry.is_bare() => 0,
        Some(entry) if entry.is_of_set() => Entry::SET_SIZE,
        entry => entry.and_then(Entry::embedded_size).unwrap_or(size_of::<dictEntry>()),
    }
}

/// What dictGetStatsHt found in one table.
#[cfg(has = "stats_objects")]
#[repr(C)]
pub struct dictStats {
    /// Which table, 0 or 1.
    pub htidx: c_int,
    /// The buckets that hold a chain.
    pub buckets: c_ulong,
    /// The length of the longest chain.
    pub maxChainLen: c_ulong,
    /// The entries, as counted in the chains.
    pub totalChainLen: c_ulong,
    /// All the buckets.
    pub htSize: c_ulong,
    /// The entries, as the dict counts them.
    pub htUsed: c_ulong,
    /// 50 counts of chains by length. The last includes all longer ones.
    pub clvector: *mut c_ulong,
}

#[cfg(has = "stats_objects")]
type Histogram = [c_ulong; HISTOGRAM_LEN];

#[cfg(has = "stats_objects")]
impl dictStats {
    /// # Safety
    /// `clvector` can be written as a `Histogram`.
    unsafe fn new(stats: &Stats, clvector: *mut c_ulong) -> Self {
        // SAFETY: the caller vouches for the room.
        unsafe { clvector.cast::<Histogram>().write(stats.histogram.map(|n| n as c_ulong)) };
        Self {
            htidx: stats.side as c_int,
            buckets: stats.occupied as c_ulong,
            maxChainLen: stats.longest as c_ulong,
            totalChainLen: stats.counted as c_ulong,
            htSize: stats.size as c_ulong,
            htUsed: stats.used as c_ulong,
            clvector,
        }
    }

    /// # Safety
    /// `self.clvector` can be read as a `Histogram`.
    unsafe fn read(&self) -> Stats {
        Stats {
            side: Side::from_index(self.htidx),
            occupied: self.buckets as usize,
            longest: self.maxChainLen as usize,
            counted: self.totalChainLen as usize,
            size: self.htSize as usize,
            used: self.htUsed as usize,
            // SAFETY: the caller vouches for the counts.
            histogram: unsafe { self.clvector.cast::<Histogram>().read() }.map(|n| n as usize),
        }
    }
}

/// Measures table `htidx` (0 or 1), and its chains too if `full`. The caller frees the result with
/// dictFreeStats. Never NULL.
///
/// # Safety
/// `d` is a live dict.
#[cfg(has = "stats_objects")]
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dictGetStatsHt(d: *mut dict, htidx: c_int, full: c_int) -> *mut dictStats {
    if !matches!(htidx, 0 | 1) {
        misuse("dictGetStatsHt: there is no such table; pass 0 or 1");
    }
    // SAFETY: the caller vouches for each argument, which is all that this asks.
    let stats = unsafe { either!(d.stats(Side::from_index(htidx), Detail::from_flag(full))) };
    let clvector = alloc::allocate(size_of::<Histogram>()).cast().as_ptr();
    // SAFETY: the block has just been allocated with the size of a histogram.
    alloc::boxed(unsafe { dictStats::new(&stats, clvector) }).as_ptr()
}

/// Adds `from` to `into`. The caller still owns both.
///
/// # Safety
/// Both objects came from dictGetStatsHt and are live.
#[cfg(has = "stats_objects")]
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dictCombineStats(from: *mut dictStats, into: *mut dictStats) {
    // SAFETY: the caller vouches for both objects, and `dictStats::new` gave each its histogram.
    unsafe {
        let mut sum = (*into).read();
        sum.absorb(&(*from).read());
        into.write(dictStats::new(&sum, (*into).clvector));
    }
}

/// Writes `stats` as dictGetStats would, and returns the length of what is in `buf`.
///
/// # Safety
/// `stats` came from dictGetStatsHt and is live, and `buf` has `bufsize` bytes.
#[cfg(has = "stats_objects")]
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dictGetStatsMsg(
    buf: *mut c_char,
    bufsize: usize,
    stats: *mut dictStats,
    full: c_int,
) -> usize {
    // SAFETY: the caller vouches for the buffer and the object.
    let (mut text, stats) = unsafe { (CText::from_raw(buf, bufsize), (*stats).read()) };
    stats.write(&mut text, Detail::from_flag(full));
    text.len()
}

/// Frees a result of dictGetStatsHt. Does nothing for NULL.
///
/// # Safety
/// `stats` is NULL or such a result, and is not used again.
#[cfg(has = "stats_objects")]
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dictFreeStats(stats: *mut dictStats) {
    if !stats.is_null() {
        // SAFETY: both blocks came from the allocator, and the caller gives them up.
        unsafe {
            alloc::release((*stats).clvector);
            alloc::release(stats);
        }
    }
}
