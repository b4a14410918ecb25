//! The commonest case of each call, in as few instructions as can be: an integer or a short string,
//! in a dict that is not rehashing, and a bucket that has not overflowed.
//! The fewer there are, the more lookups the processor has waiting for memory at once.
//!
//! Anything else goes to `calls`, before anything has changed.

#[allow(unused_imports)]
use {
    crate::dict::{
        abi::*,
        generations::Resizing,
        table::{
            self,
            prefetch::{Pointees, SPAN},
            *,
        },
    },
    core::ffi::c_int,
};

use super::Packed;
use super::group::{Group, Tag};
use super::index::Groups;
use super::keys::{Kind, Probe, SHORT};
use super::slabs::{Class, Slabs};
use super::slot::Slot;

/// Calls the copy of a quick method for the dict's kind, or else evaluates `$otherwise`.
macro_rules! quickly {
    ($d:ident . $method:ident $(::<$($extra:tt),*>)? ($($argument:expr),*), $otherwise:expr) => {
        match ($d.slabs(), $d.own().kind) {
            (Some(slabs), Kind::STRING) if !$d.is_rehashing() => $d.$method::<true $($(, $extra)*)?>(slabs, $($argument),*),
            (Some(slabs), Kind::INTEGER) if !$d.is_rehashing() => $d.$method::<false $($(, $extra)*)?>(slabs, $($argument),*),
            _ => $otherwise,
        }
    };
}

/// What a glance at a key's group shows.
enum Glance<'a> {
    /// The key is at this index.
    Present(Group, usize, Slot),
    /// The key, whose hash this is, is not in the dict.
    Absent(Group, Probe<'a>, u64),
    Unsure,
}

type Found = Option<Entry>;

/// A key's hash, as far as the caller knows it. Each type gets code of its own.
trait Known: Copy {
    fn hash(self) -> Option<u64>;
}

#[derive(Clone, Copy)]
struct Unhashed;

impl Known for Unhashed {
    #[inline(always)]
    fn hash(self) -> Option<u64> {
        None
    }
}

impl Known for u64 {
    #[inline(always)]
    fn hash(self) -> Option<u64> {
        Some(self)
    }
}

impl Packed {
    #[inline(always)]
    fn quick_probe<'a, const STRINGS: bool>(key: Key) -> Probe<'a> {
        // SAFETY: the key belongs with this dict, by `Dict::new`'s contract, and that is its kind.
        unsafe { if STRINGS { Kind::STRING } else { Kind::INTEGER }.probe(key) }
    }

    #[inline(always)]
    fn glance<'a, const STRINGS: bool>(
        self,
        slabs: Slabs,
        key: Key,
        known: impl Known,
    ) -> Glance<'a> {
        let probe = Self::quick_probe::<STRINGS>(key);
        if probe.bytes.len() > SHORT {
            return Glance::Unsure;
        }
        let hash = slabs.with_secrets(
            #[inline(always)]
            |secrets| match known.hash() {
                Some(hash) => hash,
                None => probe.quick_hash(secrets),
            },
        );
        // SAFETY: a dict that has slabs is indexed.
        let group = unsafe { self.table(Side::Main).group(hash) };
        for index in group.matching(Tag::of(hash)) {
            let slot = slabs.slot(group.place(index));
            if slot.holds_short(probe) {
                return Glance::Present(group, index, slot);
            }
        }
        if group.has_overflowed() { Glance::Unsure } else { Glance::Absent(group, probe, hash) }
    }

    /// The hash of a key.
    #[inline(always)]
    pub(super) fn hash_in_batch(self, key: Key) -> u64 {
        quickly!(self.hash_quickly(key), self.hash(key))
    }

    #[inline(always)]
    fn hash_quickly<const STRINGS: bool>(self, slabs: Slabs, key: Key) -> u64 {
        let probe = Self::quick_probe::<STRINGS>(key);
        slabs.with_secrets(
            #[inline(always)]
            |secrets| {
                if probe.bytes.len() > SHORT {
                    probe.hash(secrets)
                } else {
                    probe.quick_hash(secrets)
                }
            },
        )
    }

    /// The entry for `key`.
    #[inline(always)]
    pub fn find(self, key: Key) -> Option<Entry> {
        quickly!(self.find_quickly::<Found>(key, Unhashed), self.find_any(key))
    }

    /// The same, given its hash.
    #[inline(always)]
    pub(super) fn find_hashed(self, key: Key, hash: u64) -> Option<Entry> {
        quickly!(self.find_quickly::<Found>(key, hash), self.find_any(key))
    }

    /// The value for `key`, or null.
    #[inline(always)]
    pub fn fetch(self, key: Key) -> Value {
        quickly!(self.find_quickly::<Value>(key, Unhashed), self.find_slowly(key))
    }

    #[inline(never)]
    fn find_quickly<const STRINGS: bool, A: Lookup>(
        self,
        slabs: Slabs,
        key: Key,
        known: impl Known,
    ) -> A {
        match self.glance::<STRINGS>(slabs, key, known) {
            Glance::Present(_, _, slot) => A::of(Some(slot.entry())),
            Glance::Absent(..) => A::of(None),
            Glance::Unsure => self.find_slowly(key),
        }
    }

    #[inline(never)]
    fn find_slowly<A: Lookup>(self, key: Key) -> A {
        A::of(self.find_any(key))
    }

    /// Adds `key` and `value`, unless the key is present.
    #[inline(always)]
    pub fn add(self, key: Key, value: Value) -> c_int {
        quickly!(self.insert_quickly::<c_int>(key, value, Unhashed), self.insert_slowly(key, value))
    }

    /// The same, given its hash.
    #[inline(always)]
    pub(super) fn add_hashed(self, key: Key, hash: u64, value: Value) -> c_int {
        quickly!(self.insert_quickly::<c_int>(key, value, hash), self.insert_slowly(key, value))
    }

    /// Adds `key`, with a zero value, unless it is present.
    #[inline(always)]
    pub fn add_key(self, key: Key) -> Added {
        self.insert(key, core::ptr::null_mut())
    }

    #[inline(always)]
    pub(super) fn insert(self, key: Key, value: Value) -> Added {
        quickly!(self.insert_quickly::<Added>(key, value, Unhashed), self.insert_any(key, value))
    }

    #[inline(never)]
    fn insert_slowly<A: From<Added>>(self, key: Key, value: Value) -> A {
        self.insert_any(key, value).into()
    }

    #[inline(never)]
    fn insert_quickly<const STRINGS: bool, A: From<Added>>(
        self,
        slabs: Slabs,
        key: Key,
        value: Value,
        known: impl Known,
    ) -> A {
        match self.glance::<STRINGS>(slabs, key, known) {
            Glance::Present(_, _, slot) => return Added::Existing(slot.entry()).into(),
            Glance::Absent(group, probe, hash)
                if self.used(Side::Main) < self.table(Side::Main).size() * Groups::LOAD =>
            {
                if let Some(index) = group.first_vacant()
                    && let Some((place, slot)) = slabs.take(Class::of(probe.inline_size()))
                {
                    // SAFETY: the slot has the size that the key calls for.
                    unsafe { slot.fill(probe, value, None) };
                    slot.mark_indexed(probe.bytes.len(), hash);
                    group.set(index, Tag::of(hash), place);
                    self.count_in(Side::Main);
                    return Added::New(slot.entry()).into();
                }
            }
            _ => {}
        }
        self.insert_slowly(key, value)
    }

    /// Removes `key` and destroys its entry, if it is there.
    #[inline(always)]
    pub fn delete(self, key: Key) -> c_int {
        quickly!(self.delete_quickly(key), self.delete_any(key))
    }

    #[inline(never)]
    fn delete_quickly<const STRINGS: bool>(self, slabs: Slabs, key: Key) -> c_int {
        match self.glance::<STRINGS>(slabs, key, Unhashed) {
            Glance::Present(group, index, slot) => {
                let (place, value) = (group.place(index), slot.entry().value());
                group.vacate(index);
                self.count_out(Side::Main);
                let is_sparse = self.used(Side::Main) <= self.table(Side::Main).size();
                // SAFETY: the entry has just left the index, held the value, and has a short key.
                unsafe {
                    if is_sparse || self.own().destructor.is_some() || !slabs.free_simply(place) {
                        return self.finish_deleting(slabs, place, value);
                    }
                }
                DICT_OK
            }
            Glance::Absent(..) => DICT_ERR,
            Glance::Unsure => self.delete_any(key),
        }
    }

    /// # Safety
    /// The entry at `place` has just left the index, held `value`, and has its key inside.
    #[inline(never)]
    unsafe fn finish_deleting(self, slabs: Slabs, place: u32, value: Value) -> c_int {
        // SAFETY: the caller gives up the slot and the value.
        unsafe {
            slabs.free(place);
            self.tidy(slabs);
            self.drop_value(value);
        }
        DICT_OK
    }
}
