//! Look-ahead: loading many chains at once, just before they are walked one by one.
//!
//! In a large table the bucket, each entry and each key are all cache misses, and each address
//! comes from the load before, so a walk waits for them in turn. Different chains are independent,
//! though. [`fetch`] goes through a batch of them breadth first (every first entry, then every
//! second) and the processor has a whole level's misses in flight together. The ordinary
//! algorithm then runs unchanged, on warm memory.
//!
//! Look-ahead remembers nothing, writes nothing to the dict and only prefetches keys and values.
//! So it cannot change a result, and hosts remain free to move or free those.

use core::mem::MaybeUninit;

use super::{Dict, Entry, Generation, Layout, Link, Table};
use crate::host::cpu::prefetch;

/// The buckets in one batch.
pub const SPAN: usize = 256;

/// Tables for fewer entries than this tend to be in the cache already.
const MIN_CAPACITY: usize = 1 << 16;

/// How far down a chain to go. Almost none is longer, unless the hash is poor.
const MAX_DEPTH: usize = 6;

/// What to load besides the entries. Keys and values may be mere numbers, on which a prefetch
/// wastes a page walk, so they are taken for pointers only if the type has a callback for them.
#[derive(Clone, Copy)]
pub struct Reach {
    keys: bool,
    values: bool,
}

impl Reach {
    /// Nothing else.
    pub const ENTRIES: Self = Self { keys: false, values: false };

    /// What hashing and comparing read.
    pub fn keys<G: Generation, L: Layout<G>>(d: Dict<G, L>) -> Self {
        Self { keys: G::compares(d.typed()), values: false }
    }

    /// What a caller who is handed the entries is likely to read.
    pub fn contents<G: Generation, L: Layout<G>>(d: Dict<G, L>) -> Self {
        Self { values: G::destructors(d.typed())[1] && d.typed().has_values(), ..Self::keys(d) }
    }

    /// What the destructors read.
    pub fn destroyed<G: Generation>(d: Dict<G>) -> Self {
        Self { keys: G::destructors(d)[0], ..Self::contents(d) }
    }

    /// What can be loaded for the entries of this dict and of any others alike.
    pub fn and(self, others: Option<Self>) -> Self {
        let other = others.unwrap_or(self);
        Self { keys: self.keys && other.keys, values: self.values && other.values }
    }
}

/// Whether a table is large enough for look-ahead to repay its cost.
#[inline(always)]
pub fn pays<G: Generation, L: Layout<G>>(table: Table<G, L>) -> bool {
    table.size() >= MIN_CAPACITY / L::LOAD
}

/// The buckets that hold about as many entries as [`SPAN`] chains do.
pub const fn span<G: Generation, L: Layout<G>>() -> usize {
    SPAN / L::LOAD
}

/// For a walk in index order: loads from bucket `index` to the end of its span.
#[inline(always)]
pub fn along<G: Generation, L: Layout<G>>(
    d: Dict<G, L>,
    table: Table<G, L>,
    index: usize,
    reach: Reach,
) {
    if pays(table) {
        let end = (index | (span::<G, L>() - 1)) + 1;
        L::look_ahead(d, table, index..end.min(table.size()), reach);
    }
}

/// Loads the chains of the first [`SPAN`] of these buckets.
#[inline(never)]
pub fn fetch<G: Generation>(buckets: impl Iterator<Item = Link<G>>, reach: Reach) {
    breadth_first(buckets, reach, MAX_DEPTH, |_| ());
}

/// Visits the first `depth` entries of each chain of the first [`SPAN`] of these buckets.
#[inline(always)]
pub fn breadth_first<G: Generation>(
    buckets: impl Iterator<Item = Link<G>>,
    reach: Reach,
    depth: usize,
    mut visit: impl FnMut(Entry<G>),
) {
    let mut room = [MaybeUninit::uninit(); SPAN];
    let mut level = Level { entries: &mut room, len: 0 };
    buckets.take(SPAN).for_each(|bucket| level.push(bucket.get()));
    for _ in 0..depth {
        if level.len == 0 {
            break;
        }
        level.descend(reach, &mut visit);
    }
}

/// One entry from each chain that goes this deep.
struct Level<'room, G> {
    /// Borrowed, because the compiler would zero an array that lay beside `len`.
    entries: &'room mut [MaybeUninit<Option<Entry<G>>>; SPAN],
    len: usize,
}

impl<G: Generation> Level<'_, G> {
    /// Keeps an entry if there is one. A branch on that would be mispredicted half the time.
    #[inline(always)]
    fn push(&mut self, entry: Option<Entry<G>>) {
        self.entries[self.len % SPAN].write(entry);
        self.len += usize::from(entry.is_some());
    }

    #[inline(always)]
    fn get(&self, index: usize) -> Entry<G> {
        // SAFETY: callers ask only for slots that `push` counted, and those hold entries.
        unsafe { self.entries[index % SPAN].assume_init().unwrap_unchecked() }
    }

    /// Loads this level's entries and what they point to, and replaces them with their successors.
    #[inline(always)]
    fn descend(&mut self, reach: Reach, visit: &mut impl FnMut(Entry<G>)) {
        let len = core::mem::take(&mut self.len);
        for entry in (0..len).map(|index| self.get(index).as_ptr()) {
            // An entry may straddle two cache lines.
            prefetch(entry);
            prefetch(entry.wrapping_byte_add(Entry::<G>::SHAPE.size - 1));
        }
        for index in 0..len {
            let entry = self.get(index);
            if reach.keys {
                prefetch(entry.key());
            }
            if reach.values {
                prefetch(entry.value());
            }
            self.push(entry.next());
            visit(entry);
        }
    }
}
