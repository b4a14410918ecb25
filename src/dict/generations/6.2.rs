//! dict.c as of Redis 6.2: resize modes and pauses. It is the last with `privdata`.

use super::capability::Capability::{LongIterators, ResizeModes};
use super::redis_5_0::GENERATION as PARENT;
use super::rules::{Generation, Resizing, Scanning};

pub const GENERATION: Generation = Generation {
    name: "6.2",
    capabilities: PARENT.capabilities.with(&[ResizeModes]).without(&[LongIterators]),
    resizing: Resizing::FITTING,
    scanning: Scanning::Pauses,
    titles_empty_stats: true,
    ..PARENT
};

#[cfg(generation = "6.2")]
check_layout!(dictType, size 56, hashFunction 0, keyDup 8, valDup 16, keyCompare 24,
    keyDestructor 32, valDestructor 40, expandAllowed 48);
#[cfg(generation = "6.2")]
check_layout!(dict, size 96, r#type 0, privdata 8, ht 16, rehashidx 80, pauserehash 88);
