//! Field access that several generations share. Their structs differ but agree in these fields'
//! names, which only a macro can make use of.

/// Asserts at compile time that a struct is laid out as the original's is on 64-bit targets.
macro_rules! check_layout {
    ($type:ty, size $size:literal $(, $field:ident $offset:literal)*) => {
        #[cfg(target_pointer_width = "64")]
        const _: () = {
            assert!(size_of::<$type>() == $size);
            $(assert!(core::mem::offset_of!($type, $field) == $offset);)*
        };
    };
}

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

/// The callbacks in a `dictType`, with the veto if it has one.
macro_rules! callbacks {
    ($type:expr, veto: $veto:expr) => {
        $crate::table::Callbacks {
            hash: $type.hashFunction,
            hash_stored: $type.hashFunction,
            compare: $type.keyCompare,
            dup_key: $type.keyDup,
            dup_value: $type.valDup,
            drop_key: $type.keyDestructor,
            drop_value: $type.valDestructor,
            allow_resize: $veto,
        }
    };
}

/// A copy of a dict's type. Inlining reduces it to a load of the members in use.
macro_rules! type_of {
    ($d:expr) => {{
        let pointer = $d.fields(|d: &dict| d.r#type);
        // SAFETY: a dict's type outlives it, by `Dict::new`'s contract.
        unsafe { pointer.read() }
    }};
}

/// The `Generation` items for a dict with `privdata` and `dictht ht[2]`.
#[cfg(before = "7.0")]
macro_rules! dictht_tables {
    () => {
        type Context = dictContext;
        type Hash = dictHashValue;

        #[inline(always)]
        fn context(d: Dict) -> dictContext {
            d.fields(|d| d.privdata)
        }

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
#[cfg(since = "7.0")]
macro_rules! exponent_tables {
    () => {
        type Context = dictContext;
        type Hash = dictHashValue;

        #[inline(always)]
        fn context(d: Dict) -> dictContext {
            d.as_ptr()
        }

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
#[cfg(before = "7.0")]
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

#[cfg(before = "7.0")]
check_layout!(dictht, size 32, table 0, size 8, sizemask 16, used 24);

/// Where C compilers put a bit-field of `width` bits that starts `offset` bits into a unit.
#[cfg(since = "7.2")]
const fn bit_field_shift(unit: u32, offset: u32, width: u32) -> u32 {
    if cfg!(target_endian = "little") { offset } else { unit - offset - width }
}

/// What the bit-fields `no_value : 1, keys_are_odd : 1` ask for.
#[cfg(since = "7.2")]
#[inline(always)]
pub fn entry_kind(flags: core::ffi::c_uint) -> crate::table::EntryKind {
    use crate::table::EntryKind;
    let is_set = |offset| flags >> bit_field_shift(32, offset, 1) & 1 != 0;
    match (is_set(0), is_set(1)) {
        (false, _) => EntryKind::Full,
        (true, false) => EntryKind::KeyOnly,
        (true, true) => EntryKind::OddKeys,
    }
}

/// The bit-fields `pauserehash : 15, useStoredKeyApi : 1`.
#[cfg(since = "7.4")]
pub mod pause_bits {
    const COUNT: u32 = super::bit_field_shift(16, 0, 15);
    const STORED_KEYS: u16 = 1 << super::bit_field_shift(16, 15, 1);

    #[inline(always)]
    pub fn count(bits: u16) -> u16 {
        (bits & !STORED_KEYS) >> COUNT
    }

    #[inline(always)]
    pub fn with_count(bits: u16, count: u16) -> u16 {
        bits & STORED_KEYS | count << COUNT
    }

    #[inline(always)]
    pub fn uses_stored_keys(bits: u16) -> bool {
        bits & STORED_KEYS != 0
    }
}
