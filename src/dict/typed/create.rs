//! Creating, reserving, copying, clearing and releasing a typed dict.

use super::settings::{Structs, Typed};
use crate::dict::grouped::{Format, Keyed, START, SameEntry, Secret, path};
use crate::runtime::alloc::{NoMemory, OnFailure};
use crate::runtime::checkers;

impl Typed {
    /// Creates an empty dict. A `seed` of 0 has it keyed from the system.
    ///
    /// # Safety
    /// The settings describe a struct, and their functions can be called on its keys and entries.
    pub unsafe fn create(
        settings: Structs,
        seed: u64,
        on_failure: OnFailure,
    ) -> Result<Self, NoMemory> {
        let path = if checkers::are_watching() { path::ANY } else { settings.path() };
        let (path, own_hash_path) =
            if settings.hash.is_some() { (path::ANY, path) } else { (path, path::ANY) };
        let secret = Self::secret_for(seed, settings.uses_siphash, path);
        Self::with_secret(Structs { own_hash_path, ..settings }, secret, on_failure)
    }

    fn with_secret(
        settings: Structs,
        secret: Secret,
        on_failure: OnFailure,
    ) -> Result<Self, NoMemory> {
        // SAFETY: every field of a `dict` is a number or a raw pointer.
        let d = Self::create_with(unsafe { core::mem::zeroed() }, secret, settings, on_failure)?;
        // The dict has no `dictType`. A debugger cannot tell the generation, and so the size of a `dict`,
        // and finds the dict's own fields through this first word instead.
        d.update(|fields| fields.r#type = d.own_ptr().cast());
        Ok(d)
    }

    /// Destroys the entry of a dict that is being emptied.
    fn destroy_entry(self, entry: *mut u8) {
        // SAFETY: emptying passes each entry once, after it has left the dict.
        unsafe { self.settings().destroy(entry) }
    }

    /// Destroys every entry, and keeps the memory that they were using.
    pub fn empty(self) {
        self.clear(self.settings().destructor.and(Some(&|entry| self.destroy_entry(entry))));
    }

    /// Destroys every entry, and frees all but the dict's own block.
    pub fn tear_down(self) {
        self.destroy_all(self.settings().destructor.and(Some(&|entry| self.destroy_entry(entry))));
    }

    /// Gives the index room for so many entries, and keeps it from shrinking below that.
    pub fn reserve(self, entries: usize) -> Result<(), NoMemory> {
        self.make_room_for(entries)?;
        self.edit_own(|own| own.format.reserved = entries);
        Ok(())
    }

    /// A dict with the same settings and a copy of each entry, which `copier`'s function has adopted.
    /// If that or an allocation fails, the copies that were adopted are destroyed.
    pub fn duplicate(self, copier: Structs) -> Result<Self, NoMemory> {
        let settings = Structs { reserved: 0, ..self.settings() };
        let copy = Self::with_secret(settings, self.own().secret, OnFailure::Report)?;
        let fill = || {
            copy.make_room_for(self.len())?;
            let mut position = START;
            while let Some(original) = self.entry_below(&mut position).map(|slot| slot.address) {
                // SAFETY: a walk gives a live entry, and its copy has the same size.
                unsafe {
                    let (key, hash) = (self.key_in(original), Structs::hash_of(self, original));
                    let (new, _) =
                        copy.add_entry(Structs::for_any(self, key), hash, OnFailure::Report)?;
                    new.copy_from_nonoverlapping(original, settings.body_size(key.1));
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

    /// Where the count of changes is, which lasts as long as the dict.
    pub fn changes(self) -> *const usize {
        // SAFETY: the fields are live.
        unsafe { &raw const (*self.own_ptr()).format.changes }
    }
}

#[cfg(test)]
mod tests {
    use super::{OnFailure, Structs, Typed};
    use crate::dict::typed::RawKey;

    /// C cannot see which hash a dict uses.
    #[test]
    fn a_typed_dict_uses_siphash_only_when_asked() {
        for (key_size, uses_siphash) in
            [0, 4, 8, 12, 40].into_iter().flat_map(|size| [(size, false), (size, true)])
        {
            let settings = Structs {
                size: 40,
                slot_size: 40,
                alignment: 8,
                key_offset: 0,
                key_size,
                longest_key: usize::MAX,
                changes: 0,
                reserved: 0,
                privdata: core::ptr::null_mut(),
                destructor: None,
                hash: None,
                compare: None,
                copy: None,
                uses_siphash,
                has_text_keys: false,
                ignores_case: false,
                own_hash_path: 0,
            };
            let key = &[b'k'; 40][..if key_size == 0 { 9 } else { key_size }];
            // SAFETY: the settings describe a struct, and have no functions.
            let d = unsafe { Typed::create(settings, 1, OnFailure::Stop) }.unwrap();
            let siphash = d.own().secret.siphash(key, |word| word);
            assert_eq!(d.hash(RawKey(key.as_ptr().cast(), key.len())) == siphash, uses_siphash);
            // SAFETY: the dict is empty, and is not used again.
            unsafe { d.free() };
        }
    }
}
