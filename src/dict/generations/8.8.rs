//! dict.c as of Redis 8.8: a type has two more callbacks, which only the server calls.

use super::capability::Capability::PrefetchCallbacks;
use super::redis_8_6::GENERATION as PARENT;
use super::rules::Generation;

pub const GENERATION: Generation = Generation {
    name: "8.8",
    capabilities: PARENT.capabilities.with(&[PrefetchCallbacks]),

    ..PARENT
};

#[cfg(generation = "8.8")]
check_layout!(dictType, size 136, hashFunction 0, keyDup 8, valDup 16, keyCompare 24,
    keyDestructor 32, valDestructor 40, resizeAllowed 48, rehashingStarted 56,
    rehashingCompleted 64, bucketChanged 72, dictMetadataBytes 80, userdata 88, flags 96,
    keyFromStoredKey 104, onDictRelease 112, prefetchEntryKey 120, prefetchEntryValue 128);
#[cfg(generation = "8.8")]
check_layout!(dict, size 56, r#type 0, ht_table 8, ht_used 24, rehashidx 40, pauserehash 48,
    ht_size_exp 52, pauseAutoResize 54, metadata 56);
