//! The behaviour in which generations differ, and the forms of it that several share.

/// How a generation behaves.
pub struct Rules {
    /// When a resize starts, and to what size.
    pub resizing: Resizing,
    /// Which calls move entries.
    pub stepping: Stepping,
    /// What entries look like.
    pub entries: Entries,
    /// What a scan allows its callback.
    pub scanning: Scanning,
    /// What the host is told.
    pub reporting: Reporting,
}

/// When a resize starts, and to what size.
pub struct Resizing {
    /// How large a full table grows.
    pub growth: Growth,
    /// When a sparse table shrinks.
    pub shrinking: Shrinking,
    /// The load at which a table grows even though resizing is being avoided.
    pub forced_growth_load: usize,
    /// While resizing is avoided, growth proceeds only if it is by at least this factor.
    pub urgent_growth: usize,
    /// The same for shrinking.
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
pub enum Growth {
    /// Twice what it holds.
    Double,
    /// One more than it holds.
    OneMore,
}

/// When a sparse table shrinks.
pub enum Shrinking {
    /// When the host asks, or has switched it on, and there are over ten buckets an entry.
    OnRequest,
    /// After any delete that leaves at least this many buckets an entry.
    OnDelete {
        /// Ordinarily.
        sparse: usize,
        /// While resizing is being avoided.
        forced: usize,
    },
}

/// Which calls move entries.
pub struct Stepping {
    /// Whether a call with a key rehashes that key's bucket, rather than the next in line.
    pub own_bucket: bool,
    /// Whether deleting from an empty dict does a step.
    pub on_empty_delete: bool,
    /// Whether replacing a value looks its key up a second time, at the cost of a second step.
    pub twice_on_replace: bool,
    /// The most pauses that the dict's counter holds.
    pub max_pauses: isize,
}

impl Stepping {
    /// Each call moves the next bucket in line.
    pub const fn next_bucket(max_pauses: isize) -> Self {
        Self { own_bucket: false, on_empty_delete: false, twice_on_replace: false, max_pauses }
    }

    /// A call with a key moves that key's bucket, if it is occupied.
    pub const fn own_bucket(max_pauses: isize) -> Self {
        Self { own_bucket: true, ..Self::next_bucket(max_pauses) }
    }
}

/// What entries look like. `entry.rs` has the forms and their tags.
pub struct Entries {
    /// Whether entry pointers carry their form in their low bits.
    pub tagged: bool,
    /// The tag of a set's entry.
    pub set_tag: usize,
    /// Whether even keys, as well as odd ones, can stand for their entries.
    pub even_keys: bool,
    /// Whether an entry can hold its key's bytes.
    pub embedded_keys: bool,
    /// Whether an entry begins with its link, rather than its key.
    pub next_first: bool,
    /// Whether the host may replace the key in a set's entry.
    pub replaces_set_keys: bool,
    /// Whether a new entry is in the dict by the time its key is copied.
    pub linked_before_key_dup: bool,
}

impl Entries {
    /// Every entry is a `dictEntry`.
    pub const PLAIN: Self = Self { tagged: false, linked_before_key_dup: true, ..Self::ODD_KEYS };

    /// Sets have smaller entries, or none for an odd key.
    pub const ODD_KEYS: Self = Self {
        tagged: true,
        set_tag: 2,
        even_keys: false,
        embedded_keys: false,
        next_first: false,
        replaces_set_keys: false,
        linked_before_key_dup: false,
    };

    /// Any key of a set can do without an entry.
    pub const EVEN_KEYS: Self = Self { set_tag: 4, even_keys: true, ..Self::ODD_KEYS };

    /// The same, and a set's entry is the start of a full one, so it needs no tag.
    pub const NEXT_FIRST: Self = Self { set_tag: 0, next_first: true, ..Self::EVEN_KEYS };

    /// As [`Self::ODD_KEYS`], and entries may hold their keys.
    pub const EMBEDDED_KEYS: Self =
        Self { embedded_keys: true, replaces_set_keys: true, ..Self::ODD_KEYS };
}

/// What a scan allows its callback.
#[derive(PartialEq)]
pub enum Scanning {
    /// The scan writes nothing, and the callback may delete any key.
    ReadsNextLate,
    /// The scan writes nothing, and the callback may delete the key in hand.
    ReadsNextEarly,
    /// The same, but the scan pauses rehashing.
    Pauses,
    /// The same, and the callback also gets the link to its entry.
    PausesAndShowsLinks,
}

/// What the host is told.
pub struct Reporting {
    /// Whether the statistics of an empty table say which table it is.
    pub titles_empty_stats: bool,
    /// Whether emptying reports progress before a table's first bucket, and not only later.
    pub progress_at_start: bool,
}

impl Reporting {
    /// Both.
    pub const ALL: Self = Self { titles_empty_stats: true, progress_at_start: true };
}
