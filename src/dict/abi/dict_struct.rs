//! `dict`, with the fields of every generation, and one way to read and write each.

use core::ffi::{c_int, c_long, c_schar, c_uint, c_ulong, c_void};

#[cfg(has = "stored_keys")]
use super::bit_fields::CountAndFlag;
use super::{dictEntry, dictType};

/// One table of buckets.
#[cfg(has = "privdata")]
#[repr(C)]
#[derive(Clone, Copy)]
pub struct dictht {
    /// The buckets, or NULL.
    pub table: *mut *mut dictEntry,
    /// How many buckets: 0 or a power of two.
    pub size: c_ulong,
    /// The mask that turns a hash into an index: size - 1, or 0 with no table.
    pub sizemask: c_ulong,
    /// How many entries the table has.
    pub used: c_ulong,
}

/// A hash table. Programs may read these fields; the macros cover most needs.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct dict {
    /// The dict's callbacks.
    pub r#type: *mut dictType,
    /// The first argument of the dict's callbacks.
    #[cfg(has = "privdata")]
    pub privdata: *mut c_void,
    /// The main table, and the one being rehashed into.
    #[cfg(has = "privdata")]
    pub ht: [dictht; 2],
    /// The buckets of the main table, and of the one being rehashed into.
    #[cfg(not(has = "privdata"))]
    pub ht_table: [*mut *mut dictEntry; 2],
    /// The number of entries in each of the two tables.
    #[cfg(not(has = "privdata"))]
    pub ht_used: [c_ulong; 2],
    /// The next bucket to rehash, or -1.
    pub rehashidx: c_long,
    /// Rehashing is paused while this is positive.
    #[cfg(not(any(has = "long_iterators", has = "resize_modes")))]
    pub iterators: c_int,
    /// Rehashing is paused while this is positive.
    #[cfg(has = "long_iterators")]
    pub iterators: c_ulong,
    /// Rehashing is paused while this is positive.
    #[cfg(all(has = "resize_modes", not(has = "stored_keys"), not(has = "wide_pauses")))]
    pub pauserehash: i16,
    /// Rehashing is paused while this is positive.
    #[cfg(has = "wide_pauses")]
    pub pauserehash: c_uint,
    /// Rehashing is paused while pauserehash is positive. dictUseStoredKeyApi sets useStoredKeyApi.
    /// In C: `unsigned pauserehash : 15, useStoredKeyApi : 1;`
    #[cfg(all(has = "stored_keys", not(has = "wide_pauses")))]
    pub pause_bits: CountAndFlag,
    /// Each table has 2 to this power of buckets; -1 means no table.
    #[cfg(not(has = "privdata"))]
    pub ht_size_exp: [c_schar; 2],
    /// Adds and deletes start no resize while this is positive.
    #[cfg(all(has = "auto_shrink", not(all(has = "stored_keys", has = "wide_pauses"))))]
    pub pauseAutoResize: i16,
    /// Adds and deletes start no resize while pauseAutoResize is positive. dictUseStoredKeyApi
    /// sets useStoredKeyApi.
    /// In C: `signed pauseAutoResize : 15; unsigned useStoredKeyApi : 1;`
    #[cfg(all(has = "stored_keys", has = "wide_pauses"))]
    pub resize_pause_bits: CountAndFlag,
    /// The bytes that dictMetadataBytes asked for.
    /// In C: `DICT_RS_EXTENSION void *metadata[];`
    #[cfg(has = "opaque_entries")]
    pub metadata: [*mut c_void; 0],
}

#[cfg(has = "privdata")]
check_layout!(dictht, size 32, table 0, size 8, sizemask 16, used 24);

/// Which of a dict's two tables.
#[derive(Clone, Copy, PartialEq)]
pub enum Side {
    /// `ht[0]`: the only table, or the one being drained.
    Main,
    /// `ht[1]`: the table being rehashed into.
    Target,
}

impl Side {
    /// The side that C numbers `index`.
    pub fn from_index(index: c_int) -> Self {
        if index == 0 { Self::Main } else { Self::Target }
    }
}

/// The tables. A size is 0 or a power of two.
impl dict {
    /// Turns zeroed fields into those of a dict with no tables.
    pub(crate) fn make_empty(&mut self) {
        self.set_table(Side::Main, core::ptr::null_mut(), 0);
        self.set_table(Side::Target, core::ptr::null_mut(), 0);
        self.rehashidx = -1;
    }

    pub(crate) fn table(&self, side: Side) -> (*mut *mut dictEntry, usize) {
        #[cfg(has = "privdata")]
        return (self.ht[side as usize].table, self.ht[side as usize].size as usize);
        #[cfg(not(has = "privdata"))]
        {
            // The exponent of no table is -1, which shifts the one into the bit that is masked off.
            let exponent = self.ht_size_exp[side as usize] as u32;
            (self.ht_table[side as usize], 1_usize.wrapping_shl(exponent) & (usize::MAX >> 1))
        }
    }

    pub(crate) fn set_table(&mut self, side: Side, buckets: *mut *mut dictEntry, size: usize) {
        #[cfg(has = "privdata")]
        {
            let ht = &mut self.ht[side as usize];
            (ht.table, ht.size, ht.sizemask) = (buckets, size as _, size.saturating_sub(1) as _);
        }
        #[cfg(not(has = "privdata"))]
        {
            self.ht_table[side as usize] = buckets;
            self.ht_size_exp[side as usize] = size.checked_ilog2().map_or(-1, |n| n as _);
        }
    }

    /// The entries in one table.
    pub(crate) fn used(&self, side: Side) -> usize {
        #[cfg(has = "privdata")]
        return self.ht[side as usize].used as usize;
        #[cfg(not(has = "privdata"))]
        return self.ht_used[side as usize] as usize;
    }

    pub(crate) fn set_used(&mut self, side: Side, used: usize) {
        #[cfg(has = "privdata")]
        let field = &mut self.ht[side as usize].used;
        #[cfg(not(has = "privdata"))]
        let field = &mut self.ht_used[side as usize];
        *field = used as _;
    }
}

/// The counts of pauses, and the stored-key flag, which shares a word with a count.
#[allow(dead_code, reason = "no one generation needs every method")]
impl dict {
    /// The most pauses of rehashing that can be counted.
    pub(crate) const MAX_PAUSES: isize = if cfg!(has = "long_iterators") {
        isize::MAX
    } else if cfg!(all(has = "resize_modes", not(has = "wide_pauses"))) {
        i16::MAX as isize
    } else {
        c_int::MAX as isize
    };

    /// How many times rehashing is paused. Unbalanced calls in a host may make it negative.
    pub(crate) fn pauses(&self) -> isize {
        #[cfg(not(has = "resize_modes"))]
        return self.iterators as isize;
        #[cfg(all(has = "stored_keys", not(has = "wide_pauses")))]
        return self.pause_bits.count() as isize;
        #[cfg(all(has = "resize_modes", any(not(has = "stored_keys"), has = "wide_pauses")))]
        return self.pauserehash as isize;
    }

    pub(crate) fn set_pauses(&mut self, pauses: isize) {
        #[cfg(not(has = "resize_modes"))]
        return self.iterators = pauses as _;
        #[cfg(all(has = "stored_keys", not(has = "wide_pauses")))]
        return self.pause_bits.set_count(pauses as u16);
        #[cfg(all(has = "resize_modes", any(not(has = "stored_keys"), has = "wide_pauses")))]
        return self.pauserehash = pauses as _;
    }

    /// Whether the host has suspended growing and shrinking.
    pub(crate) fn is_auto_resize_paused(&self) -> bool {
        #[cfg(not(has = "auto_shrink"))]
        return false;
        // The count is signed, so its top bit is moved to where the sign of an `i16` is.
        #[cfg(all(has = "stored_keys", has = "wide_pauses"))]
        return (self.resize_pause_bits.count() << 1) as i16 > 0;
        #[cfg(all(has = "auto_shrink", not(all(has = "stored_keys", has = "wide_pauses"))))]
        return self.pauseAutoResize > 0;
    }

    /// Forgets every pause, of either kind.
    pub(crate) fn clear_pauses(&mut self) {
        self.set_pauses(0);
        #[cfg(all(has = "stored_keys", has = "wide_pauses"))]
        self.resize_pause_bits.set_count(0);
        #[cfg(all(has = "auto_shrink", not(all(has = "stored_keys", has = "wide_pauses"))))]
        {
            self.pauseAutoResize = 0;
        }
    }

    /// Whether callers are passing keys in the form that entries hold.
    #[cfg(has = "stored_keys")]
    pub(crate) fn uses_stored_keys(&self) -> bool {
        #[cfg(not(has = "wide_pauses"))]
        return self.pause_bits.flag();
        #[cfg(has = "wide_pauses")]
        return self.resize_pause_bits.flag();
    }

    /// Sets whether callers pass keys in the form that entries hold, in a generation that allows it.
    pub(crate) fn use_stored_keys(&mut self, _stored: bool) {
        #[cfg(all(has = "stored_keys", not(has = "wide_pauses")))]
        self.pause_bits.set_flag(_stored);
        #[cfg(all(has = "stored_keys", has = "wide_pauses"))]
        self.resize_pause_bits.set_flag(_stored);
    }
}
