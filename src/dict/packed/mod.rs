//! Packed dicts, which own their keys and their memory.
//!
//! Entries sit side by side in slabs, each with its key inside, and nothing calls back. A bucket
//! is a [`group`] that fills one cache line with twelve places and a byte of each one's hash. So a
//! lookup reads one line of the index, seldom an entry that it does not want, and takes much the
//! same branches every time, which lets the processor overlap successive lookups.
//!
//! | State | The main table | The entries |
//! |---|---|---|
//! | Empty | none | |
//! | Small | has size 1, and its pointer is the first entry | are a list of blocks, as cheap as an ordinary dict's |
//! | Indexed | is an array of groups | are in the [`slabs`], where each of those first blocks is a slab of one |
//!
//! # Invariants
//! - **One home:** while rehashing, a key is in the target if its main bucket is drained, and
//!   otherwise in the main table.
//! - **Places:** an indexed dict has its slabs, and every place in a group is a live slot of them.

mod batch;
mod calls;
mod clear;
mod group;
mod index;
mod keys;
mod quick;
mod slabs;
mod slot;
mod small;
mod walk;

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

use core::ffi::c_void;
use core::ptr::{self, NonNull};

pub use keys::{KeyKind, Kind};
#[cfg(has = "get_next")]
pub use slot::is_no_link;
pub use small::CAPACITY as SMALL;

use self::index::Groups;
use self::slabs::Slabs;
use crate::hash::Seed;
use crate::runtime::{alloc, fatal::misuse, random};

/// A live packed dict.
pub type Packed = table::Dict<Groups>;

/// Destroys a value.
pub type Destructor = Option<unsafe extern "C" fn(Value)>;

/// What follows the `dict` in its block. It is no larger than an ordinary dict's first table.
#[repr(C)]
#[derive(Clone, Copy)]
struct Own {
    slabs: Option<Slabs>,
    destructor: Destructor,
    seed: [u8; 15],
    kind: Kind,
}

#[repr(C)]
struct Block(dict, Own);

/// The type of every packed dict. Only the header's macros call through it.
static mut TYPE: dictType = dictType {
    hashFunction: Some(no_hash),
    keyDup: Some(no_key_dup),
    #[cfg(not(has = "links"))]
    keyCompare: Some(compare),
    #[cfg(not(has = "bare_callbacks"))]
    valDestructor: Some(destroy_value),
    // SAFETY: every member is an optional function, a raw pointer or a number.
    ..unsafe { core::mem::zeroed() }
};

extern "C" fn no_hash(_: Key) -> dictHashValue {
    misuse("dictHashKey cannot work on a packed dict, which has its own seed; use dictGetHash")
}

extern "C" fn no_key_dup(
    #[cfg(not(has = "bare_callbacks"))] _: super::abi::dictContext,
    _: Key,
) -> *mut c_void {
    misuse("dictSetKey cannot work on a packed dict, whose keys are part of their entries")
}

/// # Safety
/// `d` is a packed dict, and the keys are of its kind.
#[cfg(all(not(has = "links"), not(has = "bare_callbacks")))]
unsafe extern "C" fn compare(d: super::abi::dictContext, a: Key, b: Key) -> core::ffi::c_int {
    // SAFETY: a packed dict is its own context.
    unsafe { Packed::new(d.cast()) }.equal(a, b).into()
}

#[cfg(has = "bare_callbacks")]
extern "C" fn compare(_: Key, _: Key) -> core::ffi::c_int {
    misuse("dictCompareKeys cannot work on a packed dict where callbacks do not get the dict")
}

/// # Safety
/// `d` is a packed dict, which owns `value` and holds it no longer.
#[cfg(not(has = "bare_callbacks"))]
unsafe extern "C" fn destroy_value(d: super::abi::dictContext, value: Value) {
    // SAFETY: a packed dict is its own context, and the value is its to destroy.
    unsafe { Packed::new(d.cast()).drop_value(value) }
}

/// The seed of each dict that is given none.
fn system_seed() -> [u8; 16] {
    static SEED: Seed = Seed::new();
    let known = SEED.get();
    if known[..4] != [0; 4] && known[12..] != [0; 4] {
        return known;
    }
    // Threads that race here each get a seed as good as any, and every dict keeps its own copy.
    let seed = random::entropy().unwrap_or_else(|| expand(random::circumstances()));
    SEED.set(seed);
    seed
}

fn expand(seed: u64) -> [u8; 16] {
    let mut random = random::Random::from_seed(seed);
    (u128::from(random.next()) << 64 | u128::from(random.next())).to_le_bytes()
}

impl Packed {
    /// Creates an empty dict.
    ///
    /// # Safety
    /// The destructor can be called with any value that is stored.
    pub unsafe fn create(kind: Kind, destructor: Destructor, seed: Option<u64>) -> Self {
        let [seed @ .., _] = seed.map_or_else(system_seed, expand);
        // SAFETY: every field is a number or a raw pointer.
        let mut fields = dict { r#type: &raw mut TYPE, ..unsafe { core::mem::zeroed() } };
        <Dict>::initialise(&mut fields);
        alloc::mark_in_use();
        let block = alloc::boxed(Block(fields, Own { slabs: None, destructor, seed, kind }));
        // SAFETY: the block starts with an empty packed dict.
        let d = unsafe { Self::new(block.as_ptr().cast()) };
        #[cfg(has = "privdata")]
        d.update(|fields| fields.privdata = block.as_ptr().cast());
        d
    }

    /// The handle, if the dict is a packed one.
    ///
    /// # Safety
    /// As `Dict::new`, for either layout.
    #[inline(always)]
    pub unsafe fn recognise(d: *mut dict) -> Option<Self> {
        // SAFETY: the dict is live, and only `create` gives out this type.
        unsafe { ptr::eq((*d).r#type, &raw const TYPE).then(|| Self::new(d)) }
    }

    #[inline(always)]
    fn own_place(self) -> NonNull<Own> {
        // SAFETY: a packed dict is the start of a live `Block`.
        unsafe { NonNull::new_unchecked(&raw mut (*self.as_ptr().cast::<Block>()).1) }
    }

    #[inline(always)]
    fn own(self) -> Own {
        // SAFETY: the place is live.
        unsafe { self.own_place().read() }
    }

    fn set_slabs(self, slabs: Option<Slabs>) {
        // SAFETY: the place is live.
        unsafe { (*self.own_place().as_ptr()).slabs = slabs }
    }

    /// The slabs, unless the dict is empty or small.
    #[inline(always)]
    fn slabs(self) -> Option<Slabs> {
        self.own().slabs
    }

    /// # Safety
    /// The dict owns `value`, and no entry in it holds that value any more.
    #[inline(always)]
    unsafe fn drop_value(self, value: Value) {
        // SAFETY: `create`'s caller vouches for the destructor.
        self.own().destructor.into_iter().for_each(|destroy| unsafe { destroy(value) });
    }

    /// Whether two keys are equal.
    pub fn equal(self, a: Key, b: Key) -> bool {
        let kind = self.own().kind;
        // SAFETY: both keys belong with this dict, by `Dict::new`'s contract.
        unsafe { kind.probe(a).matches(kind.probe(b)) }
    }

    /// The bytes in the index, the room for entries, and the keys.
    pub fn memory(self) -> usize {
        match self.slabs() {
            Some(slabs) => slabs.bytes() + self.buckets() * group::SIZE,
            None => self.listed().map(|slot| slot.probe(self.own().kind).inline_size()).sum(),
        }
    }
}
