//! A number for each dict, in a table keyed by the dict's address. The struct has no room for more state.
//!
//! Two dicts whose addresses collide evict each other. That can hide a fault, and never invents one.

use core::sync::atomic::{AtomicUsize, Ordering::SeqCst};

const PLACES: usize = 4096;

/// Every note is below this limit. A place is chosen by those low bits of the address, so the word
/// that is kept there can hold the note in their stead.
pub const LIMIT: usize = PLACES * 8;

pub struct Notes([AtomicUsize; PLACES]);

impl Notes {
    pub const fn new() -> Self {
        Self([const { AtomicUsize::new(0) }; PLACES])
    }

    fn place<T>(&self, d: *mut T) -> &AtomicUsize {
        &self.0[d.addr() % LIMIT / 8]
    }

    fn note_in<T>(word: usize, d: *mut T) -> usize {
        if word / LIMIT == d.addr() / LIMIT { word % LIMIT } else { 0 }
    }

    /// The dict's note, or 0.
    pub fn get<T>(&self, d: *mut T) -> usize {
        Self::note_in(self.place(d).load(SeqCst), d)
    }

    /// Replaces the dict's note, and returns the old one.
    pub fn swap<T>(&self, d: *mut T, note: usize) -> usize {
        self.update(d, |_| note)
    }

    /// Changes the dict's note in one step, and returns the old one.
    pub fn update<T>(&self, d: *mut T, change: impl Fn(usize) -> usize) -> usize {
        let changed =
            |word| Some(d.addr() / LIMIT * LIMIT + change(Self::note_in(word, d)) % LIMIT);
        self.place(d).fetch_update(SeqCst, SeqCst, changed).map_or(0, |word| Self::note_in(word, d))
    }
}
