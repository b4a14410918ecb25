//! dict.c as of Redis 7.0: a smaller struct, callbacks that get the dict, and metadata on entries.

use super::capability::Capability::{EntryMetadata, Privdata};
use super::redis_6_2::GENERATION as PARENT;
use super::rules::Generation;

pub const GENERATION: Generation = Generation {
    name: "7.0",
    capabilities: PARENT.capabilities.with(&[EntryMetadata]).without(&[Privdata]),

    ..PARENT
};

#[cfg(generation = "7.0")]
check_layout!(dictType, size 64, hashFunction 0, keyDup 8, valDup 16, keyCompare 24,
    keyDestructor 32, valDestructor 40, expandAllowed 48, dictEntryMetadataBytes 56);
#[cfg(generation = "7.0")]
check_layout!(dict, size 56, r#type 0, ht_table 8, ht_used 24, rehashidx 40, pauserehash 48,
    ht_size_exp 50);
