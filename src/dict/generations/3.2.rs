//! dict.c as of Redis 3.2, from which every other generation descends.

use super::capability::Capabilities;
use super::capability::Capability::{HashMacro, Privdata, ValDup};
use super::rules::{Generation, Hashing, Resizing, Scanning, Stepping};

pub const GENERATION: Generation = Generation {
    name: "3.2",
    capabilities: Capabilities::NONE.with(&[Privdata, ValDup, HashMacro]),
    hashing: Hashing::Murmur2,
    full_rehash_flag: None,
    resizing: Resizing::DOUBLING,
    stepping: Stepping { on_empty_delete: true, twice_on_replace: true, ..Stepping::NEXT_BUCKET },
    scanning: Scanning::ReadsNextLate,
    titles_empty_stats: false,
    reports_progress_at_start: true,
};

#[cfg(generation = "3.2")]
check_layout!(dictType, size 48, hashFunction 0, keyDup 8, valDup 16, keyCompare 24,
    keyDestructor 32, valDestructor 40);
#[cfg(generation = "3.2")]
check_layout!(dict, size 96, r#type 0, privdata 8, ht 16, rehashidx 80, iterators 88);
