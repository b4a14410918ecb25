//! dict.c as of Redis 8.0: any key of a set can do without an entry, and finds can use lengths.

use super::capability::Capability::{
    EvenKeys, FindByHash, FindByHashAndPointer, FindByPointer, ForceFullRehash,
};
use super::redis_7_4::GENERATION as PARENT;
use super::rules::Generation;

pub const GENERATION: Generation = Generation {
    name: "8.0",
    capabilities: PARENT
        .capabilities
        .with(&[EvenKeys, ForceFullRehash, FindByHash, FindByHashAndPointer])
        .without(&[FindByPointer]),
    full_rehash_flag: Some(2),
    reports_progress_at_start: false,
    ..PARENT
};

#[cfg(generation = "8.0")]
check_layout!(dictType, size 136, hashFunction 0, keyDup 8, valDup 16, keyCompare 24,
    keyDestructor 32, valDestructor 40, resizeAllowed 48, rehashingStarted 56,
    rehashingCompleted 64, dictMetadataBytes 72, userdata 80, flags 88, storedHashFunction 96,
    storedKeyCompare 104, onDictRelease 112, keyLen 120, keyCompareWithLen 128);
#[cfg(generation = "8.0")]
check_layout!(dict, size 56, r#type 0, ht_table 8, ht_used 24, rehashidx 40, pause_bits 48,
    ht_size_exp 50, pauseAutoResize 52, metadata 56);
