//! Iterators: every entry once, in bucket order, main table first.

use core::ffi::c_long;
use core::ptr;

use super::entry::Entry;
use super::handle::{Chained, Chains};
use crate::dict::abi::{Side, dict, dictIterator};
use crate::dict::engine::Layout;
use crate::dict::engine::prefetch::{self, FIRST_SPAN, SPAN};

/// The end of the span that has the bucket at `index`.
fn end_of_span(index: usize) -> usize {
    (index | (if index < FIRST_SPAN { FIRST_SPAN } else { SPAN } - 1)) + 1
}

impl dictIterator {
    /// An iterator that has not started. `d` is not touched, and may be null.
    pub(crate) fn new(d: *mut dict, safe: bool) -> Self {
        Self {
            d,
            index: -1,
            table: 0,
            safe: safe.into(),
            entry: ptr::null_mut(),
            nextEntry: ptr::null_mut(),
            fingerprint: 0,
        }
    }

    pub(crate) fn has_started(&self) -> bool {
        self.index != -1
    }

    /// The next entry. It calls nothing of the host's, so `&mut self` is sound.
    ///
    /// # Safety
    /// `self.d` is fit for `Chained::new`, and `nextEntry` has not been deleted.
    pub(crate) unsafe fn next(&mut self) -> Option<Entry> {
        // SAFETY: the caller vouches for both.
        let (d, successor) = unsafe { (Chained::new(self.d), Entry::new(self.nextEntry)) };
        if let Some(entry) = successor {
            return Some(self.advance_to(entry));
        }
        // The fast path: an occupied bucket close by, with no start of a span before it.
        let (last, table) = (self.index as usize, d.table(Side::from_index(self.table)));
        match table.first_occupied_nearby(last.wrapping_add(1)) {
            Some((index, entry)) if index ^ last < FIRST_SPAN => {
                self.index = index as c_long;
                Some(self.advance_to(entry))
            }
            _ => self.next_in_general(d),
        }
    }

    fn advance_to(&mut self, entry: Entry) -> Entry {
        self.entry = entry.as_ptr();
        self.nextEntry = Entry::into_raw(entry.next());
        entry
    }

    /// Starts the iterator, or carries it on to a later bucket, the other table or the end.
    #[inline(never)]
    fn next_in_general(&mut self, d: Chained) -> Option<Entry> {
        let starting = !self.has_started();
        if starting {
            if self.safe != 0 { d.pause() } else { self.fingerprint = d.fingerprint() }
        }
        let mut from = if starting { d.drained() } else { self.index as usize + 1 };
        loop {
            let table = d.table(Side::from_index(self.table));
            if let Some((index, entry)) = table.first_occupied(from..table.size()) {
                // A queue's first entry may lie anywhere, and taking it should not load a whole span.
                let end = end_of_span(index);
                let enters_span = if starting {
                    end == FIRST_SPAN
                } else {
                    from == 0 || end != end_of_span(from - 1)
                };
                if enters_span && prefetch::is_cold(d, table, end / SPAN) {
                    prefetch::load(d, table, index..end, Chains::contents(d));
                }
                self.index = index as c_long;
                return Some(self.advance_to(entry));
            }
            if self.table != 0 || !d.is_rehashing() {
                self.index = from.max(table.size()) as c_long;
                self.entry = ptr::null_mut();
                return None;
            }
            (self.table, from) = (1, 0);
        }
    }

    /// Lets go of the dict and rewinds, so that a second reset finds nothing to do. Returns false if
    /// the dict changed under a plain iterator.
    ///
    /// # Safety
    /// If the iterator has started, `self.d` is fit for `Chained::new`.
    pub(crate) unsafe fn reset(&mut self) -> bool {
        let mut is_unchanged = true;
        if self.has_started() {
            // SAFETY: the caller vouches for the dict.
            let d = unsafe { Chained::new(self.d) };
            if self.safe != 0 {
                d.resume();
            } else {
                is_unchanged = self.fingerprint == d.fingerprint();
            }
        }
        *self = Self::new(self.d, self.safe != 0);
        is_unchanged
    }
}

impl Chained {
    /// A digest of what any insert, delete or rehash step changes. Each step is a bijection, so a
    /// change to any one field always shows.
    pub fn fingerprint(self) -> u64 {
        let facts =
            |side| [self.table(side).slots().addr(), self.table(side).size(), self.used(side)];
        let mix = |digest: u64, &fact: &usize| {
            (digest.rotate_left(23) ^ fact as u64).wrapping_mul(0x9e37_79b9_7f4a_7c15)
        };
        [facts(Side::Main), facts(Side::Target)].as_flattened().iter().fold(0, mix)
    }
}
