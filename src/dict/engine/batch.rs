//! Hashing many keys, loading what they will look up, and only then working on each.

use core::mem::MaybeUninit;
use core::slice;

/// The keys that are hashed and loaded together.
pub const BATCH: usize = 64;

/// Goes through `count` keys a batch at a time: hashes them, shows the hashes to `load`, and then
/// calls `work` with each one's index and hash.
pub fn in_batches(
    count: usize,
    hash: impl Fn(usize) -> u64,
    load: impl Fn(&[u64]),
    mut work: impl FnMut(usize, u64),
) {
    let mut buffer = [MaybeUninit::uninit(); BATCH];
    for start in (0..count).step_by(BATCH) {
        let len = BATCH.min(count - start);
        for (index, slot) in (start..).zip(&mut buffer[..len]) {
            slot.write(hash(index));
        }
        // SAFETY: the first `len` slots have just been written.
        let hashes = unsafe { slice::from_raw_parts(buffer.as_ptr().cast::<u64>(), len) };
        load(hashes);
        for (index, &hash) in (start..).zip(hashes) {
            work(index, hash);
        }
    }
}
