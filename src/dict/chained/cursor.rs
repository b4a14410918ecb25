//! Scanning: a walk whose only state is a number, and which survives resizes.
//!
//! A key's bucket is the low bits of its hash. Doubling a table splits bucket `xyz` into `0xyz`
//! and `1xyz`, and halving it joins them again. So the cursor counts *backwards*: it adds one at
//! the top bit of the index and carries downwards, visiting `000 100 010 110 001 101 011 111`.
//!
//! Read a hash from its lowest bit up, as a binary fraction. Each bucket is then an interval of
//! `[0, 1)`, a resize only cuts those intervals finer or coarser, and the cursor is a point that
//! sweeps from 0 to 1. Everything left of it has been reported, whatever the size was at the time,
//! so a key that is present throughout cannot be missed. After a shrink the cursor may lie inside
//! a bucket, whose left part is then reported again: that is the only source of repeats.
//!
//! While rehashing, one call covers a bucket of the smaller table and every bucket of the larger
//! that lies in the rest of the same interval, so it does not matter which table a key is in.

use super::handle::{Chained, Chains};
use crate::dict::abi::{GENERATION, Side};
use crate::dict::engine::Layout;
use crate::dict::engine::prefetch::{self, Buckets, FIRST_SPAN, SPAN};
use crate::dict::generations::Scanning;

/// How often a scan that writes nothing starts a call over, before it resorts to a pause.
const RETRIES: usize = 8;

/// The cursor after `cursor` in a table of `size` buckets, or 0 at the end.
///
/// Adding one backwards clears the leading ones of the index and sets the highest zero.
#[inline(always)]
fn advance(cursor: usize, size: usize) -> usize {
    (!cursor & (size - 1)).checked_ilog2().map_or(0, |bit| cursor & ((1 << bit) - 1) | 1 << bit)
}

impl Chained {
    const PAUSES: bool = matches!(GENERATION.scanning, Scanning::Pauses);

    /// Calls `visit` with the table and cursor of each bucket that is due, and returns the next
    /// cursor.
    #[inline(always)]
    pub(super) fn scan_buckets(self, cursor: usize, visit: impl Fn(Side, usize) + Copy) -> usize {
        if self.is_empty() {
            return 0;
        }
        if !self.is_rehashing() {
            let size = self.table(Side::Main).size();
            let next = advance(cursor, size);
            self.paused_if(
                Self::PAUSES,
                #[inline(always)]
                || self.visit_ahead(Side::Main, cursor, visit),
            );
            if Self::PAUSES
                || !self.is_rehashing() && self.table(Side::Main).size() == size
                || !self.may_have_hidden_keys(cursor, [size, 0], 0)
            {
                return next;
            }
        }
        self.scan_in_general(cursor, visit)
    }

    /// Goes over the cursor's interval until no callback has moved a key out of the way.
    #[inline(never)]
    fn scan_in_general(self, cursor: usize, visit: impl Fn(Side, usize) + Copy) -> usize {
        let mut retries = if Self::PAUSES { 0 } else { RETRIES };
        loop {
            let sizes = [Side::Main, Side::Target].map(|side| self.table(side).size());
            let drained = self.drained();
            let next = self.paused_if(retries == 0, || self.scan_tables(cursor, sizes, visit));
            if retries == 0 || !self.may_have_hidden_keys(cursor, sizes, drained) {
                return next;
            }
            retries -= 1;
        }
    }

    #[inline(always)]
    fn visit_ahead(self, side: Side, cursor: usize, visit: impl Fn(Side, usize)) {
        let table = self.table(side);
        let index = table.index(cursor as u64);
        // Every span starts at such an index, and few other buckets have one.
        if index <= table.size() / (2 * FIRST_SPAN) {
            self.prefetch_for_cursor(side, index);
        }
        visit(side, cursor);
    }

    /// Whether callbacks that rehashed may have moved a key of this cursor's interval from a place
    /// that was still due to one that was not. Growth cannot, because the target is visited last.
    #[inline(always)]
    fn may_have_hidden_keys(
        self,
        cursor: usize,
        [main, target]: [usize; 2],
        drained: usize,
    ) -> bool {
        if self.table(Side::Main).size() != main {
            return !self.is_empty();
        }
        let small = if target == 0 { main } else { target };
        target < main
            && cursor.wrapping_sub(drained) & (small - 1) < self.drained().wrapping_sub(drained)
    }

    /// Visits a bucket of the smaller table, if there are two, and then those of the larger.
    #[inline(always)]
    fn scan_tables(
        self,
        mut cursor: usize,
        [main, target]: [usize; 2],
        visit: impl Fn(Side, usize) + Copy,
    ) -> usize {
        let (small, large) =
            if main < target { (Side::Main, Side::Target) } else { (Side::Target, Side::Main) };
        let (small_size, large_size) = (main.min(target), main.max(target));
        if small_size > 0 {
            self.visit_ahead(small, cursor, visit);
        }
        loop {
            // A callback may have emptied the dict, and its tables with it.
            if self.table(large).size() == large_size {
                self.visit_ahead(large, cursor, visit);
            }
            cursor = advance(cursor, large_size);
            if cursor < small_size || small_size == 0 {
                return cursor;
            }
        }
    }

    /// Loads the span that starts at the bucket at `index`, if one does. The cursor's top bits change fastest,
    /// so a span starts where they are all zero, and is that bucket with every setting of those bits. The
    /// first span is short, and the second starts where it ends.
    #[inline(never)]
    fn prefetch_for_cursor(self, side: Side, index: usize) {
        let table = self.table(side);
        let span = if index == 0 { FIRST_SPAN } else { SPAN };
        let stride = table.size().div_ceil(span);
        let first = index & stride.wrapping_sub(1);
        let starts_span = index == first || index == table.size() / (2 * FIRST_SPAN);
        if starts_span && prefetch::is_cold(self, table, first + usize::from(index != 0)) {
            let buckets = Buckets { starts: &[first], len: span.min(table.size()), stride };
            Chains::prefetch(self, table, buckets, Chains::contents(self));
        }
    }
}

#[cfg(test)]
mod tests {
    use super::advance;

    #[test]
    fn advance_is_an_increment_of_the_reversed_bits() {
        for size in (2..usize::BITS - 3).map(|bits| 1_usize << bits) {
            let near =
                |centre: usize| (0..80).map(move |i| centre.wrapping_add(i).wrapping_sub(40));
            for cursor in [0, size / 2, size / 3, size, size * 5].into_iter().flat_map(near) {
                let expected = (cursor | !(size - 1)).reverse_bits().wrapping_add(1).reverse_bits();
                assert_eq!(advance(cursor, size), expected, "cursor {cursor} of {size}");
            }
        }
    }
}
