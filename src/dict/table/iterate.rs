//! Iterators: every entry once, in bucket order, main table first.

use core::ffi::{c_int, c_long, c_ulonglong, c_void};
use core::ptr;

use super::look_ahead::{self, Reach};
use super::{Dict, Entry, Generation, Side, dictEntry};
use crate::host::fatal::misuse;

/// A position in a dict. See `dictGetIterator` and `dictGetSafeIterator`.
#[repr(C)]
pub struct dictIterator {
    /// The dict.
    /// In C: `dict *d;`
    pub d: *mut c_void,
    /// The current bucket, or -1 before the first dictNext.
    pub index: c_long,
    /// The current table, 0 or 1.
    pub table: c_int,
    /// Whether this is a safe iterator.
    pub safe: c_int,
    /// The entry last returned.
    pub entry: *mut dictEntry,
    /// Its successor, read early so that `entry` may be deleted.
    pub nextEntry: *mut dictEntry,
    /// What a plain iterator saw of the dict when it started.
    pub fingerprint: c_ulonglong,
}

impl dictIterator {
    /// An iterator that has not started. `d` is not touched, and may be null.
    pub(crate) fn new<G>(d: *mut G, safe: bool) -> Self {
        Self {
            d: d.cast(),
            index: -1,
            table: 0,
            safe: safe.into(),
            entry: ptr::null_mut(),
            nextEntry: ptr::null_mut(),
            fingerprint: 0,
        }
    }

    #[inline(always)]
    pub(crate) fn has_started(&self) -> bool {
        self.index != -1
    }

    /// The next entry. It calls nothing of the host's, so `&mut self` is sound.
    ///
    /// # Safety
    /// `self.d` is fit for `Dict::<G>::new`, and `nextEntry` has not been deleted.
    #[inline(always)]
    pub(crate) unsafe fn next<G: Generation>(&mut self) -> Option<Entry<G>> {
        // SAFETY: the caller vouches for both.
        let (d, successor) = unsafe { (Dict::<G>::new(self.d.cast()), Entry::new(self.nextEntry)) };
        if let Some(entry) = successor {
            return Some(self.stand_on(entry));
        }
        // The common case: another occupied bucket in this span.
        let from = (self.index + 1) as usize;
        let table = d.table(Side::from_index(self.table));
        match table.first_occupied(from..from.next_multiple_of(look_ahead::SPAN)) {
            Some((index, entry)) => {
                self.index = index as c_long;
                Some(self.stand_on(entry))
            }
            None => self.next_span(d),
        }
    }

    #[inline(always)]
    fn stand_on<G: Generation>(&mut self, entry: Entry<G>) -> Entry<G> {
        self.entry = entry.as_ptr();
        self.nextEntry = Entry::into_raw(entry.next());
        entry
    }

    /// Starts the iterator, or carries it on to a later span, the other table or the end.
    #[inline(never)]
    fn next_span<G: Generation>(&mut self, d: Dict<G>) -> Option<Entry<G>> {
        let starting = !self.has_started();
        if starting {
            if self.safe != 0 { d.pause() } else { self.fingerprint = fingerprint(d) }
        }
        let mut from = if starting { d.drained() } else { self.index as usize + 1 };
        loop {
            let table = d.table(Side::from_index(self.table));
            if let Some((index, entry)) = table.first_occupied(from..table.size()) {
                // A caller who wants only the first entry should not pay for a span of them.
                if !starting {
                    look_ahead::along(d, table, index, Reach::contents(d));
                }
                self.index = index as c_long;
                return Some(self.stand_on(entry));
            }
            if self.table != 0 || !d.is_rehashing() {
                self.index = from.max(table.size()) as c_long;
                self.entry = ptr::null_mut();
                return None;
            }
            (self.table, from) = (1, 0);
        }
    }

    /// Lets go of the dict and rewinds, so that a second reset finds nothing to do.
    ///
    /// # Safety
    /// If the iterator has started, `self.d` is fit for `Dict::<G>::new`.
    pub(crate) unsafe fn reset<G: Generation>(&mut self) {
        if self.has_started() {
            // SAFETY: the caller vouches for the dict.
            let d = unsafe { Dict::<G>::new(self.d.cast()) };
            if self.safe != 0 {
                d.resume();
            } else if self.fingerprint != fingerprint(d) {
                Self::dict_changed();
            }
        }
        *self = Self::new(self.d, self.safe != 0);
    }

    #[cold]
    pub(crate) fn dict_changed() -> ! {
        misuse(
            "dictReleaseIterator or dictResetIterator: the dict changed under a plain iterator; \
             use dictGetSafeIterator to add, find or delete while iterating",
        )
    }
}

/// A digest of what any insert, delete or rehash step changes. Each step is a bijection, so a
/// change to any one field always shows.
fn fingerprint<G: Generation>(d: Dict<G>) -> u64 {
    let facts = |side| [d.table(side).slots().addr(), d.table(side).size(), d.used(side)];
    let mix = |digest: u64, &fact: &usize| {
        (digest.rotate_left(23) ^ fact as u64).wrapping_mul(0x9e37_79b9_7f4a_7c15)
    };
    [facts(Side::Main), facts(Side::Target)].as_flattened().iter().fold(0, mix)
}
