//! The variables that reading a dict may write to, kept together in one page.
//!
//! A forked child shares its parent's pages until it writes to them. Every child writes to this page as it
//! starts, to draw its own random numbers, so walking and sampling dicts make it copy nothing more.

use core::sync::atomic::Ordering::Relaxed;
use core::sync::atomic::{AtomicU8, AtomicUsize};

/// The things that one thread remembers having seen.
const TAGS: usize = 256;

/// The threads that can each have tags of their own. The number is odd, so that stacks which lie a power of
/// two apart all get different tags.
const THREADS: usize = 15;

/// Addresses on one thread's stack seldom differ above this bit.
const STACK_BITS: u32 = 16;

#[repr(C, align(4096))]
pub struct OwnPage {
    tags: [[AtomicU8; TAGS]; THREADS],
    /// The number of the next stream of random numbers.
    pub streams: AtomicUsize,
}

pub static OWN_PAGE: OwnPage = OwnPage {
    tags: [const { [const { AtomicU8::new(0) }; TAGS] }; THREADS],
    streams: AtomicUsize::new(0),
};

const _: () = assert!(size_of::<OwnPage>() == 4096);

/// Remembers that this thread has seen the `part`th part of the thing at an `address`, and says whether that is
/// news. Up to 256 parts of one thing are all remembered together. The answer may be wrong, so it suits only hints.
pub fn is_news(address: usize, part: usize) -> bool {
    // Stable Rust has no thread-local variables without `std`, so threads are told apart by their stacks.
    let on_stack = 0_u8;
    let tags =
        &OWN_PAGE.tags[((&raw const on_stack).addr() >> STACK_BITS) as u32 as usize % THREADS];
    let hash = (address as u64).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    let (slot, tag) =
        (&tags[((hash >> 56) as usize).wrapping_add(part) % TAGS], (hash >> 48) as u8);
    // A swap, unlike a store, is one that race detectors know to be atomic.
    slot.load(Relaxed) != tag && slot.swap(tag, Relaxed) != tag
}
