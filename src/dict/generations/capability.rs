//! What one generation's interface has and another's lacks.

/// Defines the enum and the list of its variants together.
macro_rules! capabilities {
    ($($(#[$doc:meta])* $name:ident,)*) => {
        /// A part of the interface. Where a generation has `OpaqueEntries`, Rust code sees
        /// `cfg(has = "opaque_entries")` and C code sees `DICT_RS_HAS_OPAQUE_ENTRIES`.
        #[derive(Clone, Copy, Debug, PartialEq)]
        pub enum Capability {
            $($(#[$doc])* $name,)*
        }

        impl Capability {
            /// Every capability.
            pub const ALL: &[Self] = &[$(Self::$name,)*];
        }
    };
}

capabilities! {
    /// The dict has a `privdata` for its callbacks, and two `dictht` structs. Otherwise
    /// callbacks get the dict, and it records its tables' sizes as exponents.
    Privdata,
    /// `dictUnlink` and `dictFreeUnlinkedEntry`, in place of `dictDeleteNoFree`.
    Unlink,
    /// `dictAddOrFind`, and a `dictAddRaw` that gives an existing entry, in place of `dictReplaceRaw`.
    AddOrFind,
    /// `dictScan` takes a callback for each bucket.
    BucketScan,
    /// The dict counts its safe iterators in an `unsigned long`.
    LongIterators,
    /// A type can copy values with `valDup`.
    ValDup,
    /// The macro `dictHashKey`.
    HashMacro,
    /// Three resize modes, pausing, `dictTryExpand`, the fair draw, and a type's say in resizing.
    ResizeModes,
    /// A type can ask for bytes after each entry.
    EntryMetadata,
    /// Entries are used through functions. Such generations also have `dictScanDefrag`, iterators
    /// on the stack, brief statistics, and bytes after the dict.
    OpaqueEntries,
    /// A type can make its dict a set, whose entries have no value.
    Sets,
    /// Deleting in two phases.
    TwoPhaseUnlink,
    /// `dictFindEntryByPtrAndHash`.
    FindByPointer,
    /// `dictFindByHashAndPtr`, which is a later name for `dictFindEntryByPtrAndHash`.
    FindByHashAndPointer,
    /// Deletes shrink a sparse table, and a type hears when rehashing starts and ends.
    AutoShrink,
    /// Statistics as objects that can be added together.
    StatsObjects,
    /// `dictTypeAddMeta`, and a type's `userdata` and `onDictRelease`.
    AddedMetadata,
    /// A type has a second hash and comparison, for keys in the form that entries hold.
    StoredKeys,
    /// A type has a callback that turns a stored key into a key for lookups.
    KeyFromStored,
    /// An even key of a set needs no entry, as an odd one does not. Also `dictForEach`.
    EvenKeys,
    /// Finding and adding with a known hash, and comparing keys whose lengths are known.
    FindByHash,
    /// Adding, replacing and deleting through links, and a cache for comparisons.
    Links,
    /// Entries begin with `next`.
    NextFirstEntries,
    /// The count of pauses is an `unsigned`.
    WidePauses,
    /// A type has the flag `force_full_rehash`.
    ForceFullRehash,
    /// A type has two callbacks for the server's own prefetching.
    PrefetchCallbacks,
    /// `dictGetNext`.
    GetNext,
    /// A type can have its keys copied into its entries.
    EmbeddedKeys,
    /// The callbacks for keys and values get neither `privdata` nor the dict.
    BareCallbacks,
}

/// A set of capabilities.
#[derive(Clone, Copy)]
pub struct Capabilities(u32);

impl Capabilities {
    /// The empty set.
    pub const NONE: Self = Self(0);

    /// This set with `more` added.
    pub const fn with(self, more: &[Capability]) -> Self {
        match more {
            [first, rest @ ..] => Self(self.0 | 1 << *first as u32).with(rest),
            [] => self,
        }
    }

    /// This set without `fewer`, each of which it must have.
    pub const fn without(self, fewer: &[Capability]) -> Self {
        let fewer = Self::NONE.with(fewer).0;
        assert!(self.0 & fewer == fewer);
        Self(self.0 & !fewer)
    }

    /// Whether the set has a capability.
    pub const fn has(self, capability: Capability) -> bool {
        self.0 & 1 << capability as u32 != 0
    }
}
