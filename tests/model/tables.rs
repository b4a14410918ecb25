//! A server's dicts, and which of their buckets some prefetches were for.

use std::ffi::c_void;
use std::sync::{Mutex, MutexGuard, PoisonError};

use super::api::*;

const BUCKETS: usize = 64;

/// Only one thread may read ahead at a time.
static READING_AHEAD: Mutex<()> = Mutex::new(());

/// The index of a dict, and that of one of its buckets.
pub type Bucket = (usize, usize);

/// The bucket of a dict in which a server looks a key up.
pub fn bucket_of(table: usize, key: &[u8]) -> Bucket {
    (table, unsafe { dictGenHashFunction(key.as_ptr().cast(), key.len() as _) } as usize % BUCKETS)
}

extern "C" fn identity(key: *const c_void) -> dictHashValue {
    key as dictHashValue
}

/// Four dicts, each with an entry in every bucket.
pub struct Tables {
    pub dicts: [*mut dict; 4],
    _type: Box<dictType>,
    _turn: MutexGuard<'static, ()>,
}

impl Tables {
    pub fn new() -> Self {
        super::memory::start();
        let mut of_type =
            Box::new(dictType { hashFunction: Some(identity), ..unsafe { std::mem::zeroed() } });
        let dicts = [(); 4].map(|()| create(&raw mut *of_type));
        for d in dicts {
            unsafe { dictExpand(d, BUCKETS as _) };
            (0..BUCKETS).for_each(|key| _ = unsafe { dictAdd(d, key as _, std::ptr::null_mut()) });
        }
        Self {
            dicts,
            _type: of_type,
            _turn: READING_AHEAD.lock().unwrap_or_else(PoisonError::into_inner),
        }
    }

    /// The buckets that `work` prefetches, in order.
    pub fn loaded_by(&self, work: impl FnOnce()) -> Vec<Bucket> {
        let arrays = self.dicts.map(|d| unsafe { *table(d, 0).0 }.addr());
        let bucket = |address: usize| {
            let indices = arrays.map(|array| address.wrapping_sub(array) / size_of::<usize>());
            indices.into_iter().enumerate().find(|&(_, index)| index < BUCKETS)
        };
        dict_rs::prefetches_of(work).into_iter().filter_map(bucket).collect()
    }
}

impl Drop for Tables {
    fn drop(&mut self) {
        self.dicts.into_iter().for_each(|d| unsafe { dictRelease(d) });
    }
}
