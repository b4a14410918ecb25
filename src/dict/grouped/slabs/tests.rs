use core::mem::MaybeUninit;
use core::ptr::NonNull;
use std::collections::{BTreeMap, BTreeSet};
use std::iter::successors;

use super::{Class, Header, MOST_ALIGNMENT, START, Shape, Sizes, Slabs, Slot, SlotId};
use crate::runtime::alloc::OnFailure;
use crate::runtime::heap::Heap;
use crate::runtime::random::Random;

fn with_slabs(shape: Shape, work: impl FnOnce(Slabs)) {
    let mut header = MaybeUninit::<Header>::uninit();
    // SAFETY: the header outlasts the handle and is started first, and no slot outlasts `work`.
    unsafe {
        let slabs = Slabs::new(NonNull::from(&mut header).cast(), Heap::PROCESS);
        slabs.start(shape);
        work(slabs);
        slabs.release();
    }
}

fn allocate(slabs: Slabs, class: Class) -> Slot {
    slabs.allocate(class, OnFailure::Stop).unwrap()
}

/// Takes and frees slots at random, filling each with its own byte, and checks them against a map.
fn exercise(slabs: Slabs, alignment: usize, sizes: &[usize], is_watched: bool) {
    let (mut random, mut taken) = (Random::new(), BTreeMap::new());
    let class_of = |size| if sizes.len() == 1 { Class::only(size) } else { Class::of(size) };
    for target in [3, 40, 10, 60, 9000, 100, 3000, 1, 0] {
        while taken.len() != target {
            if taken.len() < target && random.below(4) > 0 || taken.is_empty() {
                let size = sizes[random.below(sizes.len())];
                let slot = allocate(slabs, class_of(size));
                assert!(slot.address.addr().is_multiple_of(alignment) && slabs.has(slot));
                // SAFETY: the slot has that size.
                unsafe { slot.address.write_bytes(slot.id.0 as u8, size) };
                assert!(taken.insert(slot.id.0, (slot.address, size)).is_none());
                continue;
            }
            let from = random.below(*taken.last_key_value().unwrap().0 as usize + 1) as u32;
            let (&id, &(address, size)) = taken.range(from..).next().unwrap();
            taken.remove(&id);
            // SAFETY: the slot is taken and visible, and has that size.
            unsafe {
                assert!(
                    core::slice::from_raw_parts(address, size).iter().all(|&byte| byte == id as u8)
                );
                if is_watched || id % 2 == 0 || !slabs.try_hide_and_free(SlotId(id)) {
                    slabs.hide(SlotId(id));
                    slabs.free_entry(SlotId(id), size, Some(taken.len()));
                }
            }
        }
        let walk = successors(slabs.slot_below(START), |slot| slabs.slot_below(slot.id.0));
        assert!(
            walk.map(|slot| (slot.id.0, slot.address))
                .eq(taken.iter().rev().map(|(&id, slot)| (id, slot.0)))
        );
        let drawn = BTreeSet::from_iter(
            (0..=taken.len()).map_while(|n| slabs.nth_slot(n)).map(|slot| slot.id.0),
        );
        assert!(drawn.iter().eq(taken.keys()));
    }
    slabs.trim(0).unwrap();
    assert_eq!(slabs.blocks(), 0);
}

#[test]
fn slots_are_apart_aligned_and_walked_once_each() {
    let cases: [(usize, Sizes, &[usize]); 7] = [
        (8, Sizes::Equal, &[8]),
        (8, Sizes::Equal, &[40]),
        (64, Sizes::Equal, &[192]),
        (8, Sizes::Various, &[32, 41, 100, 256]),
        (16, Sizes::Prefixed, &[16, 48, 256]),
        (8, Sizes::Prefixed, &[8, 24, 31, 128, 257, 1000]),
        (MOST_ALIGNMENT, Sizes::Prefixed, &[MOST_ALIGNMENT, 3 * MOST_ALIGNMENT]),
    ];
    for (alignment, kind, sizes) in cases {
        for is_watched in [false, true] {
            let shape = Shape::new(alignment, kind, sizes[0], is_watched);
            with_slabs(shape, |slabs| exercise(slabs, alignment, sizes, is_watched));
        }
    }
}

#[test]
fn cleared_chunks_and_slabs_are_used_again() {
    with_slabs(Shape::new(8, Sizes::Equal, 16, false), |slabs| {
        (0..5000).for_each(|_| _ = allocate(slabs, Class::only(16)));
        let blocks = slabs.blocks();
        // SAFETY: no slot is used again.
        unsafe { slabs.free_all() };
        assert!(slabs.slot_below(START).is_none());
        (0..5000).for_each(|_| _ = allocate(slabs, Class::only(16)));
        assert_eq!(slabs.blocks(), blocks);
    });
}

/// The entries leave from the top, as they do when a program keeps taking the first. Some are only hidden.
#[test]
fn finding_the_first_entry_passes_few_blocks_whatever_has_left() {
    for (size, hidden_one_in) in [(4096, usize::MAX), (4096, 1), (4096, 3), (70_000, 2)] {
        with_slabs(Shape::new(8, Sizes::Equal, size, false), |slabs| {
            (0..(40 << 20) / size).for_each(|_| _ = allocate(slabs, Class::only(size)));
            for turn in 1.. {
                let mut passed = 0;
                let Some(first) = slabs.search_below(START, |number, kind, block, end| {
                    passed += 1;
                    slabs.in_block_below(number, kind, block, end)
                }) else {
                    return assert!(turn > 500 && passed <= 32);
                };
                assert!(passed <= 32, "{passed} blocks of {}", slabs.blocks());
                // SAFETY: a walk gives a visible slot, which is not used again.
                unsafe {
                    if turn % hidden_one_in == 0 {
                        slabs.hide(first.id);
                    } else if !slabs.try_hide_and_free(first.id) {
                        slabs.hide(first.id);
                        slabs.free_entry(first.id, size, Some(1000));
                    }
                }
            }
        });
    }
}
