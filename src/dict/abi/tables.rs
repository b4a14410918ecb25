//! A dict's tables and counters. The generations' structs differ, but agree in these fields' names.

/// The `Generation` items for `rehashidx` and for a pause count in a plain integer field.
macro_rules! progress_fields {
    ($($pauses:ident)?) => {
        #[inline(always)]
        fn rehash_index(&self) -> isize {
            self.rehashidx as isize
        }

        #[inline(always)]
        fn set_rehash_index(&mut self, index: isize) {
            self.rehashidx = index as _;
        }

        $(
            #[inline(always)]
            fn pauses(&self) -> isize {
                self.$pauses as isize
            }

            #[inline(always)]
            fn set_pauses(&mut self, pauses: isize) {
                self.$pauses = pauses as _;
            }
        )?
    };
}

/// The items for a pause count that shares `pause_bits` with a flag.
macro_rules! pauses_in_bits {
    () => {
        #[inline(always)]
        fn pauses(&self) -> isize {
            count_and_flag::count(self.pause_bits) as isize
        }

        #[inline(always)]
        fn set_pauses(&mut self, pauses: isize) {
            self.pause_bits = count_and_flag::join(pauses as u16, self.uses_stored_keys());
        }
    };
}

/// The items for `pauseAutoResize` as a plain integer field.
macro_rules! auto_resize_pauses {
    () => {
        #[inline(always)]
        fn auto_resize_paused(&self) -> bool {
            self.pauseAutoResize > 0
        }

        fn clear_pauses(&mut self) {
            self.set_pauses(0);
            self.pauseAutoResize = 0;
        }
    };
}

/// The `Generation` items for a dict with `privdata` and `dictht ht[2]`.
macro_rules! dictht_tables {
    () => {
        type Hash = dictHashValue;

        #[inline(always)]
        fn table(&self, side: Side) -> Table<Self> {
            let ht = &self.ht[side as usize];
            // SAFETY: a live dict keeps the buckets invariant.
            unsafe { Table::new(ht.table, ht.size as usize) }
        }

        #[inline(always)]
        fn set_table(&mut self, side: Side, table: Table<Self>) {
            let ht = &mut self.ht[side as usize];
            (ht.table, ht.size) = (table.slots(), table.size() as _);
            ht.sizemask = ht.size.saturating_sub(1);
        }

        #[inline(always)]
        fn used(&self, side: Side) -> usize {
            self.ht[side as usize].used as usize
        }

        #[inline(always)]
        fn set_used(&mut self, side: Side, used: usize) {
            self.ht[side as usize].used = used as _;
        }
    };
}

/// The `Generation` items for a dict with `ht_table`, `ht_used` and `ht_size_exp`.
macro_rules! exponent_tables {
    () => {
        type Hash = dictHashValue;

        #[inline(always)]
        fn table(&self, side: Side) -> Table<Self> {
            // The exponent of no table is -1, which shifts the one into the bit that is masked off.
            let exponent = self.ht_size_exp[side as usize] as u32;
            let size = 1_usize.wrapping_shl(exponent) & (usize::MAX >> 1);
            // SAFETY: a live dict keeps the buckets invariant.
            unsafe { Table::new(self.ht_table[side as usize], size) }
        }

        #[inline(always)]
        fn set_table(&mut self, side: Side, table: Table<Self>) {
            self.ht_table[side as usize] = table.slots();
            self.ht_size_exp[side as usize] = table.size().checked_ilog2().map_or(-1, |n| n as _);
        }

        #[inline(always)]
        fn used(&self, side: Side) -> usize {
            self.ht_used[side as usize] as usize
        }

        #[inline(always)]
        fn set_used(&mut self, side: Side, used: usize) {
            self.ht_used[side as usize] = used as _;
        }
    };
}

/// One table of buckets.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct dictht {
    /// The buckets, or NULL.
    pub table: *mut *mut super::dictEntry,
    /// How many buckets: 0 or a power of two.
    pub size: core::ffi::c_ulong,
    /// size - 1, or 0.
    pub sizemask: core::ffi::c_ulong,
    /// How many entries.
    pub used: core::ffi::c_ulong,
}

check_layout!(dictht, size 32, table 0, size 8, sizemask 16, used 24);
