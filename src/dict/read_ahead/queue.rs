//! Prefetches that are put off until a few requests before they are needed.
//!
//! A processor can wait for only so many misses at once, and stalls on a prefetch beyond that. The
//! last stage of a batch is addresses that nothing of ours reads, so those are issued a few with
//! each request, and load while the server works. An address that has been freed by then is harmless.

#![forbid(unsafe_code)]

use core::ffi::c_void;
use core::ptr;

use crate::dict::table::BATCH;
use crate::runtime::cpu;

const CACHE_LINE: usize = 64;

/// Enough for the keys and values of a chain of three. Any more are issued at once.
const RANGES_PER_TURN: usize = 6;

/// A prefetch is issued this many requests before its own.
const LEAD: usize = 3;

/// The start and length of a string or an object.
type Range = (*const c_void, usize);

/// What is left of the last batch, as turns in the order of its requests. All zeroes is empty.
pub struct Queue {
    turns: [([Range; RANGES_PER_TURN], usize); BATCH],
    next: usize,
    turns_per_request: usize,
}

/// Starts loading some bytes, and the one before them, where a string has its header.
#[inline(always)]
pub fn load((start, len): Range) {
    cpu::prefetch(start.wrapping_byte_sub(1));
    for offset in (CACHE_LINE - 1..len).step_by(CACHE_LINE) {
        cpu::prefetch(start.wrapping_byte_add(offset));
    }
    cpu::prefetch(start.wrapping_byte_add(len - 1));
}

impl Queue {
    pub const NEW: Self = Self {
        turns: [([(ptr::null(), 0); RANGES_PER_TURN], 0); BATCH],
        next: 0,
        turns_per_request: 0,
    };

    /// Puts a range off until a turn, which is below [`BATCH`].
    #[inline(always)]
    pub fn push(&mut self, turn: usize, range: Range) {
        let (ranges, len) = &mut self.turns[turn % BATCH];
        match ranges.get_mut(*len) {
            Some(slot) => (*slot, *len) = (range, *len + 1),
            None => load(range),
        }
    }

    /// Spreads what has been pushed over so many requests, and issues that of the first few.
    pub fn start(&mut self, requests: usize) {
        (self.next, self.turns_per_request) = (0, BATCH.div_ceil(requests.max(1)));
        self.issue(self.turns_per_request * LEAD);
    }

    /// Issues one request's share.
    #[inline(always)]
    pub fn step(&mut self) {
        self.issue(self.turns_per_request);
    }

    fn issue(&mut self, turns: usize) {
        let end = (self.next + turns).min(BATCH);
        for (ranges, len) in &mut self.turns[self.next.min(end)..end] {
            ranges.iter().take(core::mem::take(len)).for_each(|&range| load(range));
        }
        self.next = end;
    }
}
