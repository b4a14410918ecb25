//! The memory of an indexed dict: slabs of equal slots, found through a directory.
//!
//! A *place* names a slot in 32 bits: the number of its slab, then its offset in units of 8 bytes.
//! That halves the index, and borrows no bits of any pointer. Each size of slot has a list of the
//! slabs with room. A slab that empties goes back, unless it is the last of its size with room.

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

use core::ptr::{self, NonNull};

use super::group;
use super::keys::Secrets;
use super::slot::{HEADER, MAX_SIZE, Slot};
use crate::runtime::{alloc, fatal::misuse};

const UNIT: usize = 8;
pub const OFFSET_BITS: u32 = 13;
const MAX_UNITS: usize = 1 << OFFSET_BITS;
const MAX_SLABS: usize = 1 << (u32::BITS - OFFSET_BITS);

/// The slots in the first slab of a size. Each later one doubles the total, up to [`MAX_UNITS`].
const FIRST_SLOTS: usize = 8;

const NONE: u32 = u32::MAX;

/// A kind of slot. For entries this is their size in units; smaller numbers are the rest.
#[derive(Clone, Copy, PartialEq)]
pub struct Class(u8);

impl Class {
    /// A group that a bucket has overflowed into.
    pub const GROUP: Self = Self(0);
    /// An entry from when the dict was small, whose block is its slab.
    const ALONE: Self = Self(1);
    const COUNT: usize = MAX_SIZE / UNIT + 1;

    /// For entries of `size` bytes, at most [`MAX_SIZE`].
    #[inline(always)]
    pub fn of(size: usize) -> Self {
        assert!((HEADER..=MAX_SIZE).contains(&size));
        Self(size.div_ceil(UNIT) as u8)
    }

    #[inline(always)]
    fn index(self) -> usize {
        // SAFETY: a class is one of the constants, or for a size of at most `MAX_SIZE`.
        unsafe { core::hint::assert_unchecked(usize::from(self.0) < Self::COUNT) };
        self.0.into()
    }

    #[inline(always)]
    fn units(self) -> usize {
        if self == Self::GROUP { group::SIZE / UNIT } else { self.0.into() }
    }
}

/// A line of the directory. A vacant one has no capacity, and `next` leads to another.
#[derive(Clone, Copy)]
struct Slab {
    /// Where place 0 would be, if every place were in this slab.
    origin: *mut u8,
    /// Its neighbours among the slabs of its class with room.
    previous: u32,
    next: u32,
    /// The place of the first free slot below `touched`.
    free: u32,
    /// Its slots: all, those that have ever been used, and those in use.
    capacity: u16,
    touched: u16,
    used: u16,
    class: Class,
}

struct Store {
    directory: *mut Slab,
    secrets: Secrets,
    len: u32,
    capacity: u32,
    vacant: u32,
    bytes: usize,
    /// Entries that are unlinked and not yet freed, and keys that have a block of their own.
    unlinked: usize,
    outside_keys: usize,
    with_room: [u32; Class::COUNT],
    slots: [u32; Class::COUNT],
}

/// The live slabs of a dict.
#[derive(Clone, Copy)]
pub struct Slabs(NonNull<Store>);

impl Slabs {
    pub fn new(secrets: Secrets) -> Self {
        Self(alloc::boxed(Store {
            directory: ptr::null_mut(),
            secrets,
            len: 0,
            capacity: 0,
            vacant: NONE,
            bytes: 0,
            unlinked: 0,
            outside_keys: 0,
            with_room: [NONE; Class::COUNT],
            slots: [0; Class::COUNT],
        }))
    }

    /// Reads or writes the store. `work` must not allocate or use a handle.
    #[inline(always)]
    fn store<T>(mut self, work: impl FnOnce(&mut Store) -> T) -> T {
        // SAFETY: the store is live, and the reference ends before anything else can reach it.
        work(unsafe { self.0.as_mut() })
    }

    /// The same for reading, which threads may do together.
    #[inline(always)]
    fn read<T>(self, work: impl FnOnce(&Store) -> T) -> T {
        // SAFETY: the store is live, and nothing changes it meanwhile.
        work(unsafe { self.0.as_ref() })
    }

    #[inline(always)]
    fn line(self, number: u32) -> *mut Slab {
        self.read(|store| store.directory).wrapping_add(number as usize)
    }

    #[inline(always)]
    fn slab(self, number: u32) -> Slab {
        // SAFETY: numbers come from places and from the store's lists, so are in the directory.
        unsafe { self.line(number).read() }
    }

    #[inline(always)]
    fn edit(self, number: u32, change: impl FnOnce(&mut Slab)) {
        // SAFETY: as in `slab`, and the reference ends before anything else can reach the line.
        change(unsafe { &mut *self.line(number) });
    }

    #[inline(always)]
    pub fn with_secrets<T>(self, work: impl FnOnce(&Secrets) -> T) -> T {
        self.read(
            #[inline(always)]
            |store| work(&store.secrets),
        )
    }

    /// The slot at a place.
    #[inline(always)]
    pub fn slot(self, place: u32) -> Slot {
        let origin = self.slab(place >> OFFSET_BITS).origin;
        // SAFETY: by the places invariant, that is a slot of a live slab.
        unsafe { Slot::new(origin.wrapping_add((place as usize).wrapping_mul(UNIT))) }
    }

    /// Takes a slot.
    pub fn allocate(self, class: Class) -> (u32, Slot) {
        self.take(class).unwrap_or_else(|| {
            self.add_slab(class);
            self.take(class).expect("a new slab has room")
        })
    }

    /// Takes a slot, if a slab has room.
    #[inline(always)]
    pub fn take(self, class: Class) -> Option<(u32, Slot)> {
        let number = Some(self.read(|store| store.with_room[class.index()]))
            .filter(|&number| number != NONE)?;
        let slab = self.slab(number);
        let fresh = slab.free == NONE;
        let place = if fresh {
            number << OFFSET_BITS | (usize::from(slab.touched) * class.units()) as u32
        } else {
            slab.free
        };
        let slot = self.slot(place);
        self.edit(number, |slab| {
            if fresh {
                slab.touched += 1
            } else {
                slab.free = slot.spare()
            }
            slab.used += 1;
        });
        if slab.used + 1 == slab.capacity {
            // It is first in its list, and the first's `previous` means nothing.
            self.store(|store| store.with_room[class.index()] = slab.next);
        }
        Some((place, slot))
    }

    /// Gives a slot back.
    ///
    /// # Safety
    /// The place is in use, no group has it, and it is not used again.
    #[inline(always)]
    pub unsafe fn free(self, place: u32) {
        // SAFETY: the contracts are the same.
        if !unsafe { self.free_simply(place) } {
            self.push_free(place);
            self.retire(place >> OFFSET_BITS);
        }
    }

    /// The same, unless it is its slab's last. Says whether it did.
    ///
    /// # Safety
    /// As [`Self::free`].
    #[inline(always)]
    pub unsafe fn free_simply(self, place: u32) -> bool {
        let slab = self.slab(place >> OFFSET_BITS);
        if slab.used == 1 {
            return false;
        }
        self.push_free(place);
        if slab.used == slab.capacity {
            self.join_list(place >> OFFSET_BITS, slab.class);
        }
        true
    }

    #[inline(always)]
    fn push_free(self, place: u32) {
        let (slot, next) = (self.slot(place), self.slab(place >> OFFSET_BITS).free);
        self.edit(place >> OFFSET_BITS, |slab| (slab.free, slab.used) = (place, slab.used - 1));
        slot.mark_free(next);
    }

    /// Frees a slab that has just become empty, unless it is the last of its class with room.
    #[cold]
    #[inline(never)]
    fn retire(self, number: u32) {
        let slab = self.slab(number);
        if slab.class != Class::ALONE {
            match (self.read(|store| store.with_room[slab.class.index()]) == number, slab.next) {
                (true, NONE) => return,
                (true, next) => self.store(|store| store.with_room[slab.class.index()] = next),
                (false, next) => self.edit(slab.previous, |previous| previous.next = next),
            }
            if slab.next != NONE {
                self.edit(slab.next, |next| next.previous = slab.previous);
            }
            self.store(|store| {
                store.slots[slab.class.index()] -= u32::from(slab.capacity);
                store.bytes -= usize::from(slab.capacity) * slab.class.units() * UNIT;
            });
        }
        let start = self.start_of(number);
        let next = self.store(|store| core::mem::replace(&mut store.vacant, number));
        self.edit(number, |line| *line = Slab { capacity: 0, touched: 0, next, ..slab });
        // SAFETY: the slab is from the allocator, and none of its slots is in use.
        unsafe { alloc::release(start) };
    }

    /// A slab's block, or null if the number is vacant.
    fn start_of(self, number: u32) -> *mut u8 {
        if self.slab(number).capacity == 0 {
            ptr::null_mut()
        } else {
            self.slot(number << OFFSET_BITS).as_ptr()
        }
    }

    #[inline(always)]
    fn join_list(self, number: u32, class: Class) {
        let next =
            self.store(|store| core::mem::replace(&mut store.with_room[class.index()], number));
        self.edit(number, |slab| slab.next = next);
        if next != NONE {
            self.edit(next, |slab| slab.previous = number);
        }
    }

    #[cold]
    #[inline(never)]
    fn add_slab(self, class: Class) {
        self.reserve(1);
        let index = class.index();
        let slots = self
            .read(|store| store.slots[index] as usize)
            .clamp(FIRST_SLOTS, MAX_UNITS / class.units());
        let bytes = slots * class.units() * UNIT;
        let number = self.enter(alloc::allocate(bytes).as_ptr().cast(), class, slots as u16, 0);
        self.store(|store| {
            (store.slots[index], store.bytes) =
                (store.slots[index] + slots as u32, store.bytes + bytes)
        });
        self.join_list(number, class);
    }

    /// Makes room in the directory for `more` slabs.
    pub fn reserve(self, more: usize) {
        let (old, len, capacity, vacant) = self.read(|store| {
            (store.directory, store.len as usize, store.capacity as usize, store.vacant)
        });
        if len + more <= capacity || more == 1 && vacant != NONE {
            return;
        } else if len + more >= MAX_SLABS {
            misuse("a packed dict holds at most 32 GiB of entries; split the keys over several");
        }
        let capacity = ((len + more) * 3 / 2 + 2).min(MAX_SLABS - 1);
        let size = capacity * size_of::<Slab>();
        let new = if old.is_null() {
            alloc::allocate(size)
        } else {
            // SAFETY: the old directory is from the allocator, and is replaced.
            unsafe { alloc::reallocate(old.cast(), size) }
        };
        self.store(|store| {
            (store.directory, store.capacity) = (new.as_ptr().cast(), capacity as u32)
        });
    }

    /// Gives a slab a number, for which there is room.
    fn enter(self, start: *mut u8, class: Class, capacity: u16, used: u16) -> u32 {
        let number = match self.read(|store| store.vacant) {
            NONE => self.store(|store| {
                let number = store.len;
                store.len += 1;
                number
            }),
            vacant => {
                let next = self.slab(vacant).next;
                self.store(|store| core::mem::replace(&mut store.vacant, next))
            }
        };
        let origin = start.wrapping_sub(((number << OFFSET_BITS) as usize).wrapping_mul(UNIT));
        let slab = Slab {
            origin,
            previous: NONE,
            next: NONE,
            free: NONE,
            capacity,
            touched: used,
            used,
            class,
        };
        // SAFETY: the number is below the directory's capacity.
        unsafe { self.line(number).write(slab) };
        number
    }

    /// Takes over an entry that is its own block, after [`Self::reserve`], and returns its place.
    pub fn adopt(self, slot: Slot) -> u32 {
        self.enter(slot.as_ptr(), Class::ALONE, 1, 1) << OFFSET_BITS
    }

    /// The first indexed entry from a position on, and the position after it. A position is like a
    /// place, but counts slots, so it stays valid if its slab goes and another takes the number.
    #[inline(always)]
    pub fn next_from(self, mut position: u32) -> Option<(Slot, u32)> {
        loop {
            let (number, index) = (position >> OFFSET_BITS, position as usize % MAX_UNITS);
            if number >= self.read(|store| store.len) {
                return None;
            }
            let slab = self.slab(number);
            if index >= slab.touched.into() || slab.class == Class::GROUP {
                position = (number + 1) << OFFSET_BITS;
                continue;
            }
            let slot = self.slot(number << OFFSET_BITS | (index * slab.class.index()) as u32);
            position += 1;
            if slot.is_indexed() {
                return Some((slot, position));
            }
        }
    }

    /// The position of an adopted entry that is still here, if `count` were adopted. One
    /// slab of groups may have come between them.
    pub fn position_of_adopted(self, slot: Slot, count: usize) -> Option<u32> {
        let mut numbers = 0..self.read(|store| store.len).min(count as u32 + 1);
        let is_it = |&number: &u32| {
            self.start_of(number) == slot.as_ptr() && self.slab(number).class == Class::ALONE
        };
        numbers.find(is_it).map(|number| number << OFFSET_BITS)
    }

    /// The bytes in the directory, the slabs other than adopted ones, and keys outside them.
    pub fn bytes(self) -> usize {
        self.read(|store| store.bytes + store.capacity as usize * size_of::<Slab>())
    }

    /// How many entries are unlinked and not yet freed.
    pub fn unlinked(self) -> usize {
        self.read(|store| store.unlinked)
    }

    pub fn count_unlinked(self, change: isize) {
        self.store(|store| store.unlinked = store.unlinked.wrapping_add_signed(change));
    }

    /// Whether any key has a block of its own.
    pub fn has_outside_keys(self) -> bool {
        self.read(|store| store.outside_keys > 0)
    }

    /// Records that such a block of `bytes` has come, or if that is negative, gone.
    pub fn count_outside_key(self, bytes: isize) {
        self.store(|store| {
            store.outside_keys = store.outside_keys.wrapping_add_signed(bytes.signum());
            store.bytes = store.bytes.wrapping_add_signed(bytes);
        });
    }

    /// Frees every slab.
    ///
    /// # Safety
    /// Neither the handle nor any slot is used again.
    pub unsafe fn release(self) {
        let (directory, len) = self.read(|store| (store.directory, store.len));
        let slabs = (0..len).map(|number| self.start_of(number));
        for block in
            slabs.chain([directory.cast(), self.0.as_ptr().cast()]).filter(|block| !block.is_null())
        {
            // SAFETY: each is from the allocator, and the directory goes after its last use.
            unsafe { alloc::release(block) };
        }
    }
}
