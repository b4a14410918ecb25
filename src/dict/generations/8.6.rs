//! dict.c as of Redis 8.6: a callback gives the key by which a stored one is looked up.

use super::capability::Capability::{KeyFromStored, StoredKeys};
use super::redis_8_4::GENERATION as PARENT;
use super::rules::Generation;

pub const GENERATION: Generation = Generation {
    name: "8.6",
    capabilities: PARENT.capabilities.with(&[KeyFromStored]).without(&[StoredKeys]),

    ..PARENT
};

#[cfg(generation = "8.6")]
check_layout!(dictType, size 120, hashFunction 0, keyDup 8, valDup 16, keyCompare 24,
    keyDestructor 32, valDestructor 40, resizeAllowed 48, rehashingStarted 56,
    rehashingCompleted 64, bucketChanged 72, dictMetadataBytes 80, userdata 88, flags 96,
    keyFromStoredKey 104, onDictRelease 112);
#[cfg(generation = "8.6")]
check_layout!(dict, size 56, r#type 0, ht_table 8, ht_used 24, rehashidx 40, pauserehash 48,
    ht_size_exp 52, pauseAutoResize 54, metadata 56);
