//! A server's dicts, and which of their buckets some prefetches were for.

use std::ffi::c_void;

use super::api::*;

const BUCKETS: usize = 64;

/// The index of a dict, and that of one of its buckets.
pub type Bucket = (usize, usize);

/// The bucket of a dict in which a server looks a key up.
pub fn bucket_of(table: usize, key: &[u8]) -> Bucket {
    (table, unsafe { dictGenHashFunction(key.as_ptr().cast(), key.len() as _) } as usize % BUCKETS)
}

extern "C" fn identity(key: *const c_void) -> dictHashValue {
    key as dictHashValue
}

/// Three dicts, each with an entry in every bucket.
pub struct Tables {
    pub dicts: [*mut dict; 3],
    _type: Box<dictType>,
}

impl Tables {
    pub fn new() -> Self {
        super::memory::start();
        let mut of_type =
            Box::new(dictType { hashFunction: Some(identity), ..unsafe { std::mem::zeroed() } });
        let dicts = [(); 3].map(|()| create(&raw mut *of_type));
        for d in dicts {
            unsafe { dictExpand(d, BUCKETS as _) };
            (0..BUCKETS).for_each(|key| _ = unsafe { dictAdd(d, key as _, std::ptr::null_mut()) });
        }
        Self { dicts, _type: of_type }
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
