//! Statistics of a table's chains, and dict.c's text for them.

use super::handle::Dict;
use super::layout::Layout;
use super::prefetch;
use super::prefetch::Pointees;
use crate::dict::abi::{GENERATION, Side};
use crate::text::{CFloat, CText, TwoDecimals};

/// Chains are counted by length up to one less than this, and longer ones with the last.
pub const HISTOGRAM_LEN: usize = 50;

/// How much to find out and report.
#[derive(Clone, Copy, PartialEq)]
pub enum Detail {
    /// The sizes, which are known.
    Sizes,
    /// The chains too, which takes a pass over the table.
    Chains,
}

impl Detail {
    /// The detail that C's `full` flag asks for.
    pub fn from_flag(full: core::ffi::c_int) -> Self {
        if full == 0 { Self::Sizes } else { Self::Chains }
    }
}

/// What was found in one table.
pub struct Stats {
    /// Which table.
    pub side: Side,
    /// The table's buckets.
    pub size: usize,
    /// The table's entries, as the dict counts them.
    pub used: usize,
    /// The buckets that hold a chain.
    pub occupied: usize,
    /// The length of the longest chain.
    pub longest: usize,
    /// The table's entries, as counted in the chains.
    pub counted: usize,
    /// How many chains there are of each length.
    pub histogram: [usize; HISTOGRAM_LEN],
}

impl<L: Layout> Dict<L> {
    /// Measures one table.
    pub fn stats(self, side: Side, detail: Detail) -> Stats {
        let table = self.table(side);
        let mut stats = Stats {
            side,
            size: table.size(),
            used: self.used(side),
            occupied: 0,
            longest: 0,
            counted: 0,
            histogram: [0; HISTOGRAM_LEN],
        };
        if detail == Detail::Chains {
            for index in 0..table.size() {
                if index % prefetch::span::<L>() == 0 {
                    prefetch::along(self, table, index, Pointees::ENTRIES);
                }
                stats.count_chain(L::entries(self, table, index).count());
            }
        }
        stats
    }

    /// Describes each table that is in use.
    pub fn write_stats(self, out: &mut CText, detail: Detail) {
        let describe = |side| self.stats(side, detail).write(out, detail);
        let tables = 1 + usize::from(self.is_rehashing());
        [Side::Main, Side::Target].into_iter().take(tables).for_each(describe);
    }
}

impl Stats {
    fn count_chain(&mut self, len: usize) {
        self.histogram[len.min(HISTOGRAM_LEN - 1)] += 1;
        self.occupied += usize::from(len > 0);
        self.longest = self.longest.max(len);
        self.counted += len;
    }

    /// Adds the findings of another table to these.
    pub fn absorb(&mut self, other: &Self) {
        self.size += other.size;
        self.used += other.used;
        self.occupied += other.occupied;
        self.longest = self.longest.max(other.longest);
        self.counted += other.counted;
        self.histogram.iter_mut().zip(other.histogram).for_each(|(sum, chains)| *sum += chains);
    }

    /// Describes the table.
    pub fn write(&self, out: &mut CText, detail: Detail) {
        let Self { side, size, used, occupied, longest, counted, histogram } = *self;
        let ratio = |part: usize, whole: usize| part as CFloat / whole as CFloat;
        if used > 0 || GENERATION.titles_empty_stats {
            match side {
                Side::Main => writeln!(out, "Hash table 0 stats (main hash table):"),
                Side::Target => writeln!(out, "Hash table 1 stats (rehashing target):"),
            }
        }
        if used == 0 {
            return writeln!(out, "No stats available for empty dictionaries");
        }
        writeln!(out, " table size: {size}");
        writeln!(out, " number of elements: {used}");
        if detail == Detail::Sizes {
            return;
        }
        writeln!(out, " different slots: {occupied}");
        writeln!(out, " max chain length: {longest}");
        writeln!(out, " avg chain length (counted): {}", TwoDecimals(ratio(counted, occupied)));
        writeln!(out, " avg chain length (computed): {}", TwoDecimals(ratio(used, occupied)));
        writeln!(out, " Chain length distribution:");
        // dict.c has no line for the last class, which holds all the longer chains.
        for (len, &chains) in histogram[..HISTOGRAM_LEN - 1].iter().enumerate() {
            if chains > 0 {
                writeln!(out, "   {len}: {chains} ({}%)", TwoDecimals(ratio(chains, size) * 100.0));
            }
        }
    }
}
