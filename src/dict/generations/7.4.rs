//! dict.c as of Redis 7.4: a dict shrinks by itself, and tells its type about rehashing.

use super::capability::Capability::{
    AddedMetadata, AutoShrink, EntryMetadata, HashMacro, StatsObjects, StoredKeys,
};
use super::redis_7_2::GENERATION as PARENT;
use super::rules::{Generation, Resizing, Stepping};

pub const GENERATION: Generation = Generation {
    name: "7.4",
    capabilities: PARENT
        .capabilities
        .with(&[AutoShrink, StatsObjects, AddedMetadata, StoredKeys])
        .without(&[EntryMetadata, HashMacro]),
    resizing: Resizing::AUTOMATIC,
    stepping: Stepping::OWN_BUCKET,
    ..PARENT
};

#[cfg(generation = "7.4")]
check_layout!(dictType, size 120, hashFunction 0, keyDup 8, valDup 16, keyCompare 24,
    keyDestructor 32, valDestructor 40, resizeAllowed 48, rehashingStarted 56,
    rehashingCompleted 64, dictMetadataBytes 72, userdata 80, flags 88, storedHashFunction 96,
    storedKeyCompare 104, onDictRelease 112);
#[cfg(generation = "7.4")]
check_layout!(dict, size 56, r#type 0, ht_table 8, ht_used 24, rehashidx 40, pause_bits 48,
    ht_size_exp 50, pauseAutoResize 52, metadata 56);
