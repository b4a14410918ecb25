//! dict.c as of Valkey 9.0 and 9.1: without what only the keyspace needed, which is no longer a dict.

use super::capability::Capability::{EmbeddedKeys, Sets, StatsObjects, TwoPhaseUnlink};
use super::rules::Generation;
use super::valkey_8_1::GENERATION as PARENT;

pub const GENERATION: Generation = Generation {
    name: "valkey-9.0",
    capabilities: PARENT.capabilities.without(&[EmbeddedKeys, Sets, StatsObjects, TwoPhaseUnlink]),

    full_rehash_flag: None,
    ..PARENT
};

#[cfg(generation = "valkey-9.0")]
check_layout!(dictType, size 72, hashFunction 0, keyDup 8, keyCompare 16, keyDestructor 24,
    valDestructor 32, resizeAllowed 40, rehashingStarted 48, rehashingCompleted 56,
    dictMetadataBytes 64);
#[cfg(generation = "valkey-9.0")]
check_layout!(dict, size 56, r#type 0, ht_table 8, ht_used 24, rehashidx 40, pauserehash 48,
    ht_size_exp 50, pauseAutoResize 52, metadata 56);
