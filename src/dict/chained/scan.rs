//! Reporting the entries of the chains that a scan visits. `cursor` chooses the buckets.

use super::bucket::Link;
use super::entry::Entry;
use super::handle::Chained;
use crate::dict::abi::{GENERATION, has};
use crate::dict::generations::Capability::Links;
use crate::dict::generations::Scanning;

impl Chained {
    /// Reports the entries at `cursor`, each with its link, showing each bucket to `on_bucket`
    /// first. Returns the next cursor.
    #[inline(always)]
    pub fn scan(
        self,
        cursor: usize,
        on_bucket: impl Fn(Link) + Copy,
        on_entry: impl Fn(Entry, Link) + Copy,
    ) -> usize {
        self.scan_buckets(
            cursor,
            #[inline(always)]
            move |side, cursor| {
                let bucket = || self.table(side).try_bucket(cursor as u64);
                bucket().into_iter().for_each(on_bucket);
                let Some(mut link) = bucket() else { return };
                let mut current = link.get();
                while let Some(entry) = current {
                    current = entry.next();
                    on_entry(entry, link);
                    let Some(next) = current else { return };
                    if GENERATION.scanning == Scanning::ReadsNextLate {
                        current =
                            bucket().and_then(|bucket| Self::resume_after(bucket, entry, next));
                    } else if has(Links) && link.get() == Some(entry) {
                        link = entry.link().unwrap_or(link);
                    }
                }
            },
        )
    }

    /// Where to go on in a chain from which `entry`, its successor `next` or both may have been
    /// deleted, and perhaps added again at its head. Neither is read unless it is still there.
    #[inline(always)]
    fn resume_after(bucket: Link, entry: Entry, next: Entry) -> Option<Entry> {
        if bucket.get() == Some(entry) && entry.next() == Some(next) {
            return Some(next);
        }
        let (mut after_entry, mut has_next) = (None, false);
        for found in bucket.entries() {
            if found == entry {
                after_entry = Some(entry.next());
            } else if found == next && after_entry.is_some() {
                return Some(next);
            } else {
                has_next |= found == next;
            }
        }
        after_entry.unwrap_or(if has_next { Some(next) } else { bucket.get() })
    }
}
