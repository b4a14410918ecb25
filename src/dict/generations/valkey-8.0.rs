//! dict.c as of Valkey 8.0: entries can hold their keys, and values are never copied.

use super::capability::Capability::{
    AddedMetadata, EmbeddedKeys, FindByPointer, GetNext, HashMacro, StoredKeys, ValDup,
};
use super::redis_7_4::GENERATION as PARENT;
use super::rules::Generation;

pub const GENERATION: Generation = Generation {
    name: "valkey-8.0",
    capabilities: PARENT.capabilities.with(&[EmbeddedKeys, GetNext, HashMacro]).without(&[
        ValDup,
        AddedMetadata,
        StoredKeys,
        FindByPointer,
    ]),

    full_rehash_flag: Some(3),
    ..PARENT
};

#[cfg(generation = "valkey-8.0")]
check_layout!(dictType, size 88, hashFunction 0, keyDup 8, keyCompare 16, keyDestructor 24,
    valDestructor 32, resizeAllowed 40, rehashingStarted 48, rehashingCompleted 56,
    dictMetadataBytes 64, embedKey 72, flags 80);
#[cfg(generation = "valkey-8.0")]
check_layout!(dict, size 56, r#type 0, ht_table 8, ht_used 24, rehashidx 40, pauserehash 48,
    ht_size_exp 50, pauseAutoResize 52, metadata 56);
