//! dict.c as of Valkey 8.1: the callbacks for keys and values no longer get the dict.

use super::capability::Capability::BareCallbacks;
use super::rules::Generation;
use super::valkey_8_0::GENERATION as PARENT;

pub const GENERATION: Generation = Generation {
    name: "valkey-8.1",
    capabilities: PARENT.capabilities.with(&[BareCallbacks]),

    ..PARENT
};

#[cfg(generation = "valkey-8.1")]
check_layout!(dictType, size 88, hashFunction 0, keyDup 8, keyCompare 16, keyDestructor 24,
    valDestructor 32, resizeAllowed 40, rehashingStarted 48, rehashingCompleted 56,
    dictMetadataBytes 64, embedKey 72, flags 80);
#[cfg(generation = "valkey-8.1")]
check_layout!(dict, size 56, r#type 0, ht_table 8, ht_used 24, rehashidx 40, pauserehash 48,
    ht_size_exp 50, pauseAutoResize 52, metadata 56);
