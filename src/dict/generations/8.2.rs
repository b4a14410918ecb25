//! dict.c as of Redis 8.2: hosts add and delete through links.

use super::capability::Capability::{FindByHash, GetNext, Links};
use super::redis_8_0::GENERATION as PARENT;
use super::rules::Generation;

pub const GENERATION: Generation = Generation {
    name: "8.2",
    // Redis 8.2.0 dropped dictFindByHashAndPtr, and a later patch release brought it back.
    capabilities: PARENT.capabilities.with(&[Links, GetNext]).without(&[FindByHash]),

    ..PARENT
};

#[cfg(generation = "8.2")]
check_layout!(dictType, size 128, hashFunction 0, keyDup 8, valDup 16, keyCompare 24,
    keyDestructor 32, valDestructor 40, resizeAllowed 48, rehashingStarted 56,
    rehashingCompleted 64, bucketChanged 72, dictMetadataBytes 80, userdata 88, flags 96,
    storedHashFunction 104, storedKeyCompare 112, onDictRelease 120);
#[cfg(generation = "8.2")]
check_layout!(dict, size 56, r#type 0, ht_table 8, ht_used 24, rehashidx 40, pause_bits 48,
    ht_size_exp 50, pauseAutoResize 52, metadata 56);
