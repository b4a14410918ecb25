//! Size classes. All the slots of one slab are of one class.

/// Sizes and offsets are multiples of this many bytes.
pub const UNIT: usize = 8;

/// Up to this size there is a class for every unit.
pub const LARGEST_EXACT: usize = 256;

/// Above [`LARGEST_EXACT`] there are this many classes for each doubling, so a slot wastes under 7%.
const STEPS: usize = 16;

/// Anything larger than this is never in a slab.
const LARGEST: usize = 64 << 10;

/// A class, and the size that was asked for.
#[derive(Clone, Copy)]
pub struct Class {
    pub index: usize,
    pub size: usize,
}

impl Class {
    /// The index of the one class whose slots are not entries.
    pub const GROUPS: usize = 0;

    /// The index for a size that is too large for any slab.
    pub const HUGE: usize = u8::MAX as usize;

    /// The class for overflow groups of this size.
    pub const fn of_groups(size: usize) -> Self {
        Self { index: Self::GROUPS, size }
    }

    /// The class for entries that all have this size, which is a whole number of units.
    pub fn only(size: usize) -> Self {
        Self { index: if size <= LARGEST { 1 } else { Self::HUGE }, size }
    }

    /// The class for an entry of this size, which is not 0, among entries of other sizes.
    pub fn of(size: usize) -> Self {
        let index =
            if size <= LARGEST_EXACT { size.div_ceil(UNIT) } else { Self::index_of_large(size) };
        Self { index, size }
    }

    #[cold]
    fn index_of_large(size: usize) -> usize {
        if size > LARGEST {
            return Self::HUGE;
        }
        let doublings = ((size - 1) / LARGEST_EXACT).ilog2() as usize;
        LARGEST_EXACT / UNIT + doublings * STEPS + (size.div_ceil(step(size)) - STEPS)
    }

    /// The size of a slot that every size of the class fits in. `is_only` says that there is one size.
    pub fn stride(self, is_only: bool) -> usize {
        self.size.next_multiple_of(if is_only || self.size <= LARGEST_EXACT {
            UNIT
        } else {
            step(self.size)
        })
    }
}

/// The distance between the classes near a large size.
fn step(size: usize) -> usize {
    (1 << (size - 1).ilog2()) / STEPS
}

#[cfg(test)]
mod tests {
    use super::{Class, LARGEST, STEPS, UNIT};

    #[test]
    fn each_class_has_one_stride_that_its_sizes_nearly_fill() {
        let mut last = (0, 0);
        for size in 1..=LARGEST {
            let (index, stride) = (Class::of(size).index, Class::of(size).stride(false));
            assert!(stride >= size && stride - size < UNIT.max(size / STEPS + 1), "{size}");
            assert!((index, stride) == last || index == last.0 + 1 && stride > last.1, "{size}");
            last = (index, stride);
        }
        assert!(last.0 < Class::HUGE && Class::of(LARGEST + 1).index == Class::HUGE);
    }
}
