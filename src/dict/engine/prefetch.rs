//! When to load buckets early, how many at a time, and what to load besides their entries.
//!
//! A large table is taken to be out of the cache. A small one may be a program's only table, or one among
//! thousands, and its size does not say which. So a walk loads a span of a small table unless the same
//! thread has lately walked that span, and a dict that is walked again and again pays only for asking.

use core::ops::Range;

use super::handle::Dict;
use super::layout::Layout;
use super::table::Table;
use crate::runtime::own_page;

/// The chains that are loaded together. Other layouts load as many buckets as hold the same entries.
pub const SPAN: usize = 256;

/// A walk loads only this many chains at its start, since its caller may want just a few entries.
pub const FIRST_SPAN: usize = 32;

/// A table for this many entries is too large to stay in the cache.
const LARGE: usize = 1 << 16;

/// A table for fewer entries than this has too few misses to overlap.
const FEWEST: usize = 16;

/// What to load besides the entries: what their keys point to, and what their values do.
#[derive(Clone, Copy)]
pub struct Pointees {
    pub keys: bool,
    pub values: bool,
}

impl Pointees {
    /// Only the entries.
    pub const ENTRIES: Self = Self { keys: false, values: false };

    /// What both allow, for a batch whose entries come from several dicts.
    pub fn and(self, others: Option<Self>) -> Self {
        let other = others.unwrap_or(self);
        Self { keys: self.keys && other.keys, values: self.values && other.values }
    }
}

/// Some buckets to load: from each of the `starts`, `len` of them that lie `stride` apart. An index wraps round its table.
#[derive(Clone, Copy)]
pub struct Buckets<'a> {
    pub starts: &'a [usize],
    pub len: usize,
    pub stride: usize,
}

impl Buckets<'_> {
    /// Visits the index of each bucket, up to the `most` that are wanted.
    #[inline(always)]
    pub fn for_each(self, mut most: usize, mut visit: impl FnMut(usize)) {
        for &start in self.starts {
            let len = self.len.min(most);
            (0..len).for_each(|step| visit(start + step * self.stride));
            most -= len;
        }
    }
}

/// Whether a table is too large to stay in the cache.
pub fn is_large<L: Layout>(table: Table<L>) -> bool {
    table.size() >= LARGE / L::LOAD
}

/// The buckets that hold about as many entries as [`SPAN`] chains do.
pub const fn span<L: Layout>() -> usize {
    SPAN / L::LOAD
}

/// Whether a walk should load the span with this number, which is 0 for its short first span.
pub fn is_cold<L: Layout>(d: Dict<L>, table: Table<L>, number: usize) -> bool {
    number > 0 && is_large(table)
        || table.size() >= FEWEST / L::LOAD
            && own_page::is_news(d.as_ptr().addr() ^ table.size(), number)
}

/// Loads the buckets in `range`, as far as the table goes.
pub fn load<L: Layout>(d: Dict<L>, table: Table<L>, range: Range<usize>, pointees: Pointees) {
    let len = (range.start..range.end.min(table.size())).len();
    L::prefetch(d, table, Buckets { starts: &[range.start], len, stride: 1 }, pointees);
}

/// For work that goes through a large table in index order: loads from bucket `index` to the end of its span.
pub fn along<L: Layout>(d: Dict<L>, table: Table<L>, index: usize, pointees: Pointees) {
    if is_large(table) {
        load(d, table, index..(index | (span::<L>() - 1)) + 1, pointees);
    }
}
