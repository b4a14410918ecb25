//! Loading what lookups of known hashes will touch.

use super::look_ahead::{self, Reach};
use super::{Dict, Generation};

/// Loads the buckets and then the chains for at most half a span of lookups, each a dict that has
/// a table and a hash.
#[inline(never)]
pub fn prefetch_lookups<G: Generation>(
    lookups: impl Iterator<Item = (Dict<G>, u64)> + Clone,
    reach: Reach,
) {
    let mut any_rehashing = false;
    for (d, hash) in lookups.clone() {
        d.prefetch_buckets(hash);
        any_rehashing |= d.is_rehashing();
    }
    let in_newest = lookups.clone().map(|(d, hash)| d.table(d.newest()).bucket(hash));
    let rehashing = any_rehashing.then_some(lookups).into_iter().flatten();
    let in_main =
        rehashing.filter(|(d, _)| d.is_rehashing()).map(|(d, hash)| d.draining_bucket(hash));
    look_ahead::fetch(in_newest.chain(in_main), reach);
}
