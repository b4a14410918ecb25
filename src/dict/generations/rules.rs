//! What describes a generation, and the forms of behaviour that several share.

use super::capability::Capabilities;

/// A generation of dict.c.
#[derive(Clone, Copy)]
pub struct Generation {
    /// The generation's name, as `ABI=` takes it.
    pub name: &'static str,
    /// What the generation's interface has.
    pub capabilities: Capabilities,
    /// The hash function behind `dictGenHashFunction`.
    pub hashing: Hashing,
    /// The index of the type's one-bit field that has each rehash done at once, if it has one.
    pub full_rehash_flag: Option<u32>,
    /// When a resize starts, and to what size.
    pub resizing: Resizing,
    /// Which calls move entries.
    pub stepping: Stepping,
    /// What a scan allows its callback.
    pub scanning: Scanning,
    /// Whether the statistics of an empty table say which table it is.
    pub titles_empty_stats: bool,
    /// Whether emptying reports progress before a table's first bucket, and not only later.
    pub reports_progress_at_start: bool,
}

/// The hash function behind `dictGenHashFunction`. Rust code sees `cfg(hashing = "siphash")`.
#[derive(Clone, Copy, PartialEq)]
pub enum Hashing {
    /// MurmurHash2, with 32 bits and a number for a seed.
    Murmur2,
    /// SipHash-1-2, with 64 bits and a seed of 16 bytes.
    SipHash,
}

/// When a resize starts, and to what size.
#[derive(Clone, Copy)]
pub struct Resizing {
    /// How large a full table grows.
    pub growth: Growth,
    /// When a sparse table shrinks.
    pub shrinking: Shrinking,
    /// The load factor at which a table grows even though resizing is being avoided.
    pub forced_growth_load: usize,
    /// While resizing is avoided, growth proceeds only if it is by at least this factor.
    pub urgent_growth: usize,
    /// While resizing is avoided, shrinking proceeds only if it is by at least this factor.
    pub urgent_shrink: usize,
    /// Whether expanding to a smaller size shrinks the table, rather than being refused.
    pub expand_can_shrink: bool,
    /// Whether resizing an empty table replaces it at once, rather than at the next step.
    pub swaps_empty_table: bool,
}

impl Resizing {
    /// Tables double, and a rehash goes on whatever the mode.
    pub const DOUBLING: Self =
        Self { growth: Growth::Double, urgent_growth: 1, urgent_shrink: 1, ..Self::FITTING };

    /// Tables grow to fit, and shrink when asked.
    pub const FITTING: Self = Self {
        growth: Growth::OneMore,
        shrinking: Shrinking::OnRequest,
        forced_growth_load: 6,
        urgent_growth: 5,
        urgent_shrink: 5,
        expand_can_shrink: true,
        swaps_empty_table: false,
    };

    /// Tables grow to fit, and shrink by themselves.
    pub const AUTOMATIC: Self = Self {
        growth: Growth::OneMore,
        shrinking: Shrinking::OnDelete { sparse: 8, forced: 32 },
        forced_growth_load: 4,
        urgent_growth: 4,
        urgent_shrink: 32,
        expand_can_shrink: false,
        swaps_empty_table: true,
    };
}

/// The number of entries that a full table grows to fit.
#[derive(Clone, Copy)]
pub enum Growth {
    /// Twice what the table holds.
    Double,
    /// One more than the table holds.
    OneMore,
}

/// When a sparse table shrinks.
#[derive(Clone, Copy)]
pub enum Shrinking {
    /// When the host asks, or has switched it on, and there are over ten buckets an entry.
    OnRequest,
    /// After any delete that leaves at least this many buckets an entry.
    OnDelete {
        /// The buckets for each entry when resizing is enabled.
        sparse: usize,
        /// The buckets for each entry while resizing is avoided.
        forced: usize,
    },
}

/// Which calls move entries.
#[derive(Clone, Copy)]
pub struct Stepping {
    /// Whether a call with a key rehashes that key's bucket, rather than the next in line.
    pub own_bucket: bool,
    /// Whether deleting from an empty dict does a step.
    pub on_empty_delete: bool,
    /// Whether replacing a value looks its key up a second time, at the cost of a second step.
    pub twice_on_replace: bool,
}

impl Stepping {
    /// Each call moves the next bucket in line.
    pub const NEXT_BUCKET: Self =
        Self { own_bucket: false, on_empty_delete: false, twice_on_replace: false };

    /// A call with a key moves that key's bucket, if it is occupied.
    pub const OWN_BUCKET: Self = Self { own_bucket: true, ..Self::NEXT_BUCKET };
}

/// What a scan allows its callback.
#[derive(Clone, Copy, PartialEq)]
pub enum Scanning {
    /// The scan writes nothing, and the callback may delete any key.
    ReadsNextLate,
    /// The scan writes nothing, and the callback may delete the key in hand.
    ReadsNextEarly,
    /// The scan pauses rehashing, and the callback may delete the key in hand.
    Pauses,
}
