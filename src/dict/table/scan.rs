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

use super::look_ahead::{self, Reach, SPAN};
use super::{Dict, Entry, Generation, Link, Side};

/// The cursor after `cursor` in a table of `size` buckets, or 0 at the end.
///
/// Adding one backwards clears the leading ones of the index and sets the highest zero.
#[inline(always)]
fn advance(cursor: usize, size: usize) -> usize {
    (!cursor & (size - 1)).checked_ilog2().map_or(0, |bit| cursor & ((1 << bit) - 1) | 1 << bit)
}

impl<G: Generation> Dict<G> {
    /// Reports the entries at `cursor`, showing each bucket to `on_bucket` first, and returns the
    /// next cursor.
    #[inline(always)]
    pub fn scan(
        self,
        cursor: usize,
        on_bucket: impl Fn(Link<G>),
        on_entry: impl Fn(Entry<G>),
    ) -> usize {
        if self.is_empty() {
            return 0;
        }
        let visit = |side, cursor: usize| {
            let table = self.table(side);
            if look_ahead::pays(table) && table.index(cursor as u64) < table.size() / SPAN {
                self.look_ahead_of_cursor(side, cursor);
            }
            let bucket = table.bucket(cursor as u64);
            on_bucket(bucket);
            bucket.entries().for_each(&on_entry);
        };
        self.paused(|| {
            if self.is_rehashing() {
                return self.scan_both(cursor, &visit);
            }
            let next = advance(cursor, self.table(Side::Main).size());
            visit(Side::Main, cursor);
            next
        })
    }

    #[inline(never)]
    fn scan_both(self, mut cursor: usize, visit: &impl Fn(Side, usize)) -> usize {
        let mut sides = [Side::Main, Side::Target].map(|side| (side, self.table(side).size()));
        if sides[0].1 > sides[1].1 {
            sides.reverse();
        }
        let [(small, small_size), (large, large_size)] = sides;
        // A callback may have emptied the dict, and its tables with it.
        let intact = || self.table(large).size() == large_size;
        visit(small, cursor);
        loop {
            if intact() {
                visit(large, cursor);
            }
            cursor = advance(cursor, large_size);
            if cursor < small_size {
                return cursor;
            }
        }
    }

    /// The cursor's top bits change fastest. When they are all zero, the next [`SPAN`] buckets
    /// are this one with every setting of those bits.
    #[inline(never)]
    fn look_ahead_of_cursor(self, side: Side, cursor: usize) {
        let table = self.table(side);
        let stride = table.size() / SPAN;
        let buckets = (0..SPAN).map(|i| table.bucket(cursor.wrapping_add(i * stride) as u64));
        look_ahead::fetch(buckets, Reach::contents(self));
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
