//! dict.c as of Redis 7.2: opaque entries, and sets.

use super::capability::Capability::{
    BucketScan, FindByPointer, OpaqueEntries, Sets, TwoPhaseUnlink,
};
use super::redis_7_0::GENERATION as PARENT;
use super::rules::Generation;

pub const GENERATION: Generation = Generation {
    name: "7.2",
    capabilities: PARENT
        .capabilities
        .with(&[OpaqueEntries, Sets, TwoPhaseUnlink, FindByPointer])
        .without(&[BucketScan]),

    ..PARENT
};

#[cfg(generation = "7.2")]
check_layout!(dictType, size 88, hashFunction 0, keyDup 8, valDup 16, keyCompare 24,
    keyDestructor 32, valDestructor 40, expandAllowed 48, flags 56, dictEntryMetadataBytes 64,
    dictMetadataBytes 72, afterReplaceEntry 80);
#[cfg(generation = "7.2")]
check_layout!(dict, size 56, r#type 0, ht_table 8, ht_used 24, rehashidx 40, pauserehash 48,
    ht_size_exp 50, metadata 56);
