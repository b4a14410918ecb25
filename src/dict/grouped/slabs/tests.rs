use std::collections::BTreeMap;

use super::{Class, FEWEST_SLOTS, MOST_ALIGNMENT, START, Shape, Slabs, Slot, SlotId};
use crate::runtime::alloc::OnFailure;
use crate::runtime::random::Random;

fn allocate(slabs: &mut Slabs, class: Class) -> Slot {
    slabs.allocate(class, OnFailure::Stop, |moved| *slabs = moved).unwrap()
}

/// Takes and frees slots at random, filling each with its own byte, and checks them against a map.
fn exercise(alignment: usize, lead: u8, sizes: &[usize], is_watched: bool) {
    let mut slabs =
        Slabs::new(Shape::new(alignment, lead, sizes.len() == 1, is_watched), OnFailure::Stop)
            .unwrap();
    let (mut random, mut taken) = (Random::new(), BTreeMap::new());
    let class_of = |size| if sizes.len() == 1 { Class::only(size) } else { Class::of(size) };
    for target in [3, 40, 9000, 100, 3000, 1, 0] {
        while taken.len() != target {
            if taken.len() < target && random.below(4) > 0 || taken.is_empty() {
                let size = sizes[random.below(sizes.len())];
                let slot = allocate(&mut slabs, class_of(size));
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
        let walked: Vec<_> = slabs.slots().map(|slot| (slot.id.0, slot.address)).collect();
        assert_eq!(walked, taken.iter().rev().map(|(&id, slot)| (id, slot.0)).collect::<Vec<_>>());
        assert!(
            (0..=taken.len())
                .map_while(|n| slabs.nth_slot(n))
                .map(|slot| slot.id.0)
                .eq(taken.keys().copied())
        );
    }
    slabs = slabs.trimmed(0);
    assert!(
        slabs
            .every_slab()
            .all(|(_, slab)| slab.read(|slab| usize::from(slab.capacity) <= FEWEST_SLOTS))
    );
    // SAFETY: nothing is used again.
    unsafe { slabs.release() };
}

#[test]
fn slots_are_apart_aligned_and_walked_once_each() {
    for is_watched in [false, true] {
        exercise(8, 0, &[8], is_watched);
        exercise(64, 0, &[192], is_watched);
        exercise(8, 16, &[9, 24, 31, 256, 257, 1000], is_watched);
        exercise(MOST_ALIGNMENT, 16, &[MOST_ALIGNMENT, 3 * MOST_ALIGNMENT], is_watched);
    }
}

#[test]
fn cleared_slabs_are_used_again() {
    let mut slabs = Slabs::new(Shape::new(8, 0, true, false), OnFailure::Stop).unwrap();
    (0..5000).for_each(|_| _ = allocate(&mut slabs, Class::only(16)));
    // SAFETY: no slot is used again, and at the end nor are the slabs.
    unsafe {
        slabs = slabs.keep_those_used();
        assert!(slabs.slot_below(START).is_none());
        assert!((0..4980).all(|_| slabs.take(Class::only(16)).is_some()));
        slabs.release();
    }
}
