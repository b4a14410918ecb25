//! What a typed dict knows of the user's struct, and where it keeps its options.

use core::ptr::NonNull;

use super::options::Options;
use crate::dict::grouped::{Grouped, SHORT, path};
use crate::runtime::heap::{Heap, OwnAllocator};

/// What follows a dict's own block. Most dicts have no options, and so spend no memory on them.
#[derive(Clone, Copy, PartialEq)]
#[repr(u8)]
pub enum Extra {
    Nothing,
    Options,
    OptionsAndAllocator,
}

/// The most that follows a dict's own block.
#[repr(C)]
pub(super) struct Extras {
    pub options: Options,
    pub allocator: OwnAllocator,
}

/// A typed dict's own settings. Whoever makes them vouches that they describe a struct.
#[derive(Clone, Copy)]
#[repr(C)]
pub struct Settings {
    /// Counts the changes that end a run of entries, so that an iterator can tell when to look again.
    pub(super) changes: usize,
    size: u32,
    key_offset: u32,
    key_size: u32,
    alignment: u16,
    /// The value of `Keyed::own_hash_path`.
    pub(super) own_hash_path: u8,
    pub(super) extra: Extra,
}

/// A live typed dict.
pub type Typed = Grouped<Settings>;

impl Settings {
    /// The settings for a struct whose key lies inside it. `key_size` is 0 if keys are strings.
    pub fn new(size: u32, alignment: u16, key_offset: u32, key_size: u32) -> Self {
        Self {
            changes: 0,
            size,
            key_offset,
            key_size,
            alignment,
            own_hash_path: path::ANY,
            extra: Extra::Nothing,
        }
    }

    /// The struct's size.
    pub fn size(self) -> usize {
        self.size as usize
    }

    /// The struct's alignment, and at least that of a slot.
    pub fn alignment(self) -> usize {
        self.alignment.into()
    }

    pub fn key_offset(self) -> usize {
        self.key_offset as usize
    }

    /// The bytes in a key, or 0 if keys are strings.
    pub fn key_size(self) -> usize {
        self.key_size as usize
    }

    /// The path that suits these keys, if they are compared as bytes and a string may be of any length.
    pub(super) fn path(self) -> u8 {
        match self.key_size() {
            0 => path::STRING,
            4 => path::FOUR_BYTES,
            8 => path::WORD,
            size if size <= SHORT => path::SHORT_BYTES,
            _ => path::ANY,
        }
    }
}

impl Typed {
    /// The dict's settings.
    pub fn settings(self) -> Settings {
        self.own().format
    }

    /// The dict's options.
    pub fn options(&self) -> &Options {
        match self.settings().extra {
            Extra::Nothing => &Options::NONE,
            // SAFETY: such a dict's block ends with its options, which never change.
            _ => unsafe { &*self.extra().cast() },
        }
    }

    /// Where the dict's memory comes from.
    pub(super) fn heap(self) -> Heap {
        match self.settings().extra {
            // SAFETY: such a dict's block ends with its allocator, for which the dict's creator vouches.
            Extra::OptionsAndAllocator => unsafe {
                Heap::new(NonNull::new_unchecked(
                    &raw mut (*self.extra().cast::<Extras>()).allocator,
                ))
            },
            _ => Heap::PROCESS,
        }
    }
}
