//! When to load buckets early, how many at a time, and what to load besides their entries.

use super::handle::Dict;
use super::layout::Layout;
use super::table::Table;

/// The chains that are loaded together. Other layouts load as many buckets as hold the same entries.
pub const SPAN: usize = 256;

/// Tables for fewer entries than this tend to be in the cache already.
const MIN_CAPACITY: usize = 1 << 16;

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

/// Whether a table is large enough for prefetching to repay its cost.
#[inline(always)]
pub fn is_worthwhile<L: Layout>(table: Table<L>) -> bool {
    table.size() >= MIN_CAPACITY / L::LOAD
}

/// The buckets that hold about as many entries as [`SPAN`] chains do.
pub const fn span<L: Layout>() -> usize {
    SPAN / L::LOAD
}

/// For a walk in index order: loads from bucket `index` to the end of its span.
#[inline(always)]
pub fn along<L: Layout>(d: Dict<L>, table: Table<L>, index: usize, pointees: Pointees) {
    if is_worthwhile(table) {
        let end = (index | (span::<L>() - 1)) + 1;
        L::prefetch(d, table, index..end.min(table.size()), pointees);
    }
}
