//! dict.c as of Redis 5.0: SipHash, and unlinking.

use super::capability::Capability::{AddOrFind, BucketScan, LongIterators, Unlink};
use super::redis_3_2::GENERATION as PARENT;
use super::rules::{Generation, Hashing, Scanning, Stepping};

pub const GENERATION: Generation = Generation {
    name: "5.0",
    capabilities: PARENT.capabilities.with(&[Unlink, AddOrFind, BucketScan, LongIterators]),
    hashing: Hashing::SipHash,
    stepping: Stepping::NEXT_BUCKET,
    scanning: Scanning::ReadsNextEarly,
    ..PARENT
};

#[cfg(generation = "5.0")]
check_layout!(dictType, size 48, hashFunction 0, keyDup 8, valDup 16, keyCompare 24,
    keyDestructor 32, valDestructor 40);
#[cfg(generation = "5.0")]
check_layout!(dict, size 96, r#type 0, privdata 8, ht 16, rehashidx 80, iterators 88);
