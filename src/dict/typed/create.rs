//! Creating, reserving, copying, clearing and releasing a typed dict.

use core::ptr::NonNull;

use super::fields::Tables;
use super::options::Options;
use super::settings::{Extra, Extras, Settings, Typed};
use crate::dict::grouped::{Format, Keyed, Own, START, SameEntry, Slot, path};
use crate::runtime::alloc::{NoMemory, OnFailure};
use crate::runtime::checkers;
use crate::runtime::heap::{Heap, OwnAllocator};

impl Typed {
    /// Creates an empty dict. A `seed` of 0 has it keyed from the system.
    ///
    /// # Safety
    /// The settings describe a struct, and the options' functions can be called on its keys and entries. The
    /// allocator's can be called for as long as the dict lasts.
    #[inline(always)]
    pub unsafe fn create(
        mut settings: Settings,
        options: &Options,
        allocator: Option<OwnAllocator>,
        seed: u64,
        on_failure: OnFailure,
    ) -> Result<Self, NoMemory> {
        let mut path = if options.allow_a_path() && !checkers::are_watching() {
            settings.path()
        } else {
            path::ANY
        };
        if options.hash.is_some() {
            settings.own_hash_path = core::mem::replace(&mut path, path::ANY);
        }
        settings.extra = match allocator {
            Some(_) => Extra::OptionsAndAllocator,
            None if options.are_usual() => Extra::Nothing,
            None => Extra::Options,
        };
        let own = Own {
            flags_and_secret: Self::flags_and_secret_for(seed, options.uses_siphash, path),
            format: settings,
        };
        // SAFETY: the caller vouches for all three, and `extra` has just been set from them.
        unsafe { Self::create_from(own, options, allocator, on_failure) }
    }

    /// # Safety
    /// As [`Self::create`], and the settings' `extra` says which of the options and the allocator to keep.
    #[inline(always)]
    unsafe fn create_from(
        own: Own<Settings>,
        options: &Options,
        mut allocator: Option<OwnAllocator>,
        on_failure: OnFailure,
    ) -> Result<Self, NoMemory> {
        let (shape, kept) = (own.format.shape(checkers::are_watching()), allocator);
        // SAFETY: the allocator outlasts this call, and the dict's block has the extra bytes that `extra` says.
        unsafe {
            let heap =
                allocator.as_mut().map_or(Heap::PROCESS, |own| Heap::new(NonNull::from(own)));
            Self::create_with((Tables::NONE, own, shape), heap, on_failure, |extra| match kept {
                Some(allocator) => {
                    extra.cast::<Extras>().write(Extras { options: *options, allocator })
                }
                None if own.format.extra == Extra::Options => {
                    extra.cast::<Options>().write(*options)
                }
                None => {}
            })
            .inspect(|d| d.start_index())
        }
    }

    /// Destroys an entry of a dict that is being emptied.
    ///
    /// # Safety
    /// The entry has just been unlinked, and is not used again.
    unsafe fn destroy_entry(self, slot: Slot) {
        // SAFETY: the caller gives the entry up, and no destructor can free an entry that has left the dict.
        unsafe {
            self.options().destroy(slot.address);
            self.free_slot(slot, false);
        }
    }

    /// Destroys every entry, and keeps the memory that they were using.
    pub fn empty(self) {
        // SAFETY: emptying passes each entry once, when it has just been unlinked.
        self.clear(
            self.options().destructor.and(Some(&|slot| unsafe { self.destroy_entry(slot) })),
        );
    }

    /// Destroys every entry, and frees all but the dict's own block.
    #[inline]
    pub fn tear_down(self) {
        // SAFETY: emptying passes each entry once, when it has just been unlinked. No other is unlinked but one
        // whose destructor has left by `longjmp`.
        unsafe {
            self.destroy_all(self.options().destructor.and(Some(&|slot| self.destroy_entry(slot))))
        };
    }

    /// Gives the index room for so many entries, and keeps it from shrinking below that.
    pub fn reserve(self, entries: usize) -> Result<(), NoMemory> {
        let reserved = entries.try_into().map_err(|_| NoMemory)?;
        self.make_room_for(entries)?;
        // SAFETY: the reserve only limits shrinking, and no invariant mentions it.
        unsafe { self.update(|tables| tables.reserved = reserved) };
        Ok(())
    }

    /// A dict with the same settings and a copy of each entry, which `copier`'s function has adopted.
    /// If that or an allocation fails, the copies that were adopted are destroyed.
    ///
    /// # Safety
    /// `copier`'s function can be called on a copy of any of the dict's entries.
    pub unsafe fn duplicate(self, copier: &Options) -> Result<Self, NoMemory> {
        // SAFETY: the copy is made from what this dict was made from.
        let copy = unsafe {
            Self::create_from(self.own(), self.options(), self.heap().own(), OnFailure::Report)
        }?;
        let fill = || {
            copy.make_room_for(self.len())?;
            let mut position = START;
            while let Some(original) = self.entry_below(&mut position).map(|slot| slot.address) {
                // SAFETY: a walk gives a live entry, and its copy has the same size.
                unsafe {
                    let hash = Settings::hash_of(self, original);
                    let added = self.with_key_in(original, |key| {
                        let (new, is_new) = copy.add_in_general(
                            Settings::for_any(self, key),
                            hash,
                            OnFailure::Report,
                        );
                        is_new.then(|| (new, self.settings().body_size(key.len())))
                    });
                    let (new, size) = added.ok_or(NoMemory)?;
                    new.copy_from_nonoverlapping(original, size);
                    if !copier.adopt(new) {
                        // The function may have spoilt the new entry's key, so that is not read again.
                        copy.remove(SameEntry(new), hash, false);
                        return Err(NoMemory);
                    }
                }
            }
            Ok(copy)
        };
        fill().inspect_err(|_| {
            copy.tear_down();
            // SAFETY: a copy that failed is given to nobody.
            unsafe { copy.free() }
        })
    }

    /// Where the count of changes is, which lasts as long as the dict, and its value now.
    pub fn changes(self) -> (*const usize, usize) {
        // SAFETY: by `Dict::new`'s contract the dict's block is live, and the settings are in it.
        (unsafe { &raw const (*self.own_ptr()).format.changes }, self.settings().changes)
    }
}

#[cfg(test)]
mod tests {
    use super::{OnFailure, Options, Settings, Typed};
    use crate::dict::typed::RawKey;

    /// C cannot see which hash a dict uses.
    #[test]
    fn a_typed_dict_uses_siphash_only_when_asked() {
        for (key_size, uses_siphash) in
            [0, 4, 8, 12, 40].into_iter().flat_map(|size| [(size, false), (size, true)])
        {
            let (settings, options) = (
                Settings::new(40, 8, 0, key_size as u32),
                Options { uses_siphash, ..Options::NONE },
            );
            let key = &[b'k'; 40][..if key_size == 0 { 9 } else { key_size }];
            // SAFETY: the settings describe a struct, and have no functions.
            let d = unsafe { Typed::create(settings, &options, None, 1, OnFailure::Stop) }.unwrap();
            let siphash = d.secret().siphash(key, |word| word);
            // SAFETY: the slice has the bytes of a key of this dict.
            let key = unsafe { RawKey::new(key.as_ptr().cast(), key.len()) };
            assert_eq!(d.hash(key) == siphash, uses_siphash);
            // SAFETY: the dict is empty, and is not used again.
            unsafe { d.free() };
        }
    }
}
