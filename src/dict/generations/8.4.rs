//! dict.c as of Redis 8.4: entries begin with their link.

use super::capability::Capability::{NextFirstEntries, WidePauses};
use super::redis_8_2::GENERATION as PARENT;
use super::rules::Generation;

pub const GENERATION: Generation = Generation {
    name: "8.4",
    capabilities: PARENT.capabilities.with(&[NextFirstEntries, WidePauses]),

    ..PARENT
};

#[cfg(generation = "8.4")]
check_layout!(dictType, size 128, hashFunction 0, keyDup 8, valDup 16, keyCompare 24,
    keyDestructor 32, valDestructor 40, resizeAllowed 48, rehashingStarted 56,
    rehashingCompleted 64, bucketChanged 72, dictMetadataBytes 80, userdata 88, flags 96,
    storedHashFunction 104, storedKeyCompare 112, onDictRelease 120);
#[cfg(generation = "8.4")]
check_layout!(dict, size 56, r#type 0, ht_table 8, ht_used 24, rehashidx 40, pauserehash 48,
    ht_size_exp 52, resize_pause_bits 54, metadata 56);
