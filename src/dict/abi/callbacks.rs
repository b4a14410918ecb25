//! Calling a `dictType`'s callbacks. The generations' structs differ, but agree in these members'
//! names, which only a macro can make use of. Each expands to some items of `Generation`.
//!
//! `Dict::new`'s contract, that the type's callbacks can be called, is what every call here needs.

/// A copy of a dict's type. Inlining reduces it to a load of the members in use.
macro_rules! type_of {
    ($d:expr) => {{
        let pointer = $d.fields(|d: &dict| d.r#type);
        // SAFETY: a dict's type outlives it, by `Dict::new`'s contract.
        unsafe { pointer.read() }
    }};
}

/// Calls a callback with the dict's context, where the generation passes one, and the arguments.
macro_rules! call {
    ($callback:expr, $d:ident $(, $argument:expr)*) => {
        $callback(#[cfg(not(part = "bare_callbacks"))] $crate::dict::abi::context($d) $(, $argument)*)
    };
}

/// Copying and destroying. Name the member that copies values, if there is one.
macro_rules! ownership {
    ($($dup_value:ident)?) => {
        #[inline(always)]
        fn dup_key(d: Dict, key: Key) -> Key {
            // SAFETY: the key suits the type's callbacks.
            type_of!(d).keyDup.map_or(key, |dup| unsafe { call!(dup, d, key) })
        }

        $(
            #[inline(always)]
            fn dup_value(d: Dict, value: Value) -> Value {
                // SAFETY: the value suits the type's callbacks.
                type_of!(d).$dup_value.map_or(value, |dup| unsafe { call!(dup, d, value) })
            }
        )?

        #[inline(always)]
        fn destructors(d: Dict) -> [bool; 2] {
            [type_of!(d).keyDestructor.is_some(), type_of!(d).valDestructor.is_some()]
        }

        #[inline(always)]
        unsafe fn drop_key(d: Dict, key: Key) {
            // SAFETY: the key is the dict's to destroy.
            type_of!(d).keyDestructor.into_iter().for_each(|f| unsafe { call!(f, d, key.cast_mut()) });
        }

        #[inline(always)]
        unsafe fn drop_value(d: Dict, value: Value) {
            // SAFETY: the value is the dict's to destroy.
            type_of!(d).valDestructor.into_iter().for_each(|f| unsafe { call!(f, d, value) });
        }
    };
}

/// For a generation without `valDup`: the one ready-made type that copies values still does.
macro_rules! copies_only_string_values {
    () => {
        #[inline(always)]
        fn dup_value(d: Dict, value: Value) -> Value {
            use super::string_values::{copy_string, free_copied_value};
            let copies = type_of!(d).valDestructor == Some(free_copied_value);
            // SAFETY: such a type's values are C strings or null.
            if copies { unsafe { call!(copy_string, d, value) } } else { value }
        }
    };
}

/// A member of the type, or its stand-in while callers pass keys in the form that entries hold.
macro_rules! for_callers_keys {
    ($d:ident, $member:ident) => {
        type_of!($d).$member
    };
    ($d:ident, $member:ident, $stored:ident) => {
        type_of!($d).$stored.filter(|_| $d.fields(dict::uses_stored_keys)).or(type_of!($d).$member)
    };
}

/// Hashing. Name the member that hashes stored keys, if there is one.
macro_rules! hashing {
    ($($stored:ident)?) => {
        #[inline(always)]
        fn hash_function(d: Dict) -> HashFunction<Self> {
            for_callers_keys!(d, hashFunction $(, $stored)?)
        }

        $(
            #[inline(always)]
            fn stored_hash_function(d: Dict) -> HashFunction<Self> {
                type_of!(d).$stored.or(type_of!(d).hashFunction)
            }
        )?
    };
}

/// Comparing with a context. Name the member that compares stored keys, if there is one.
macro_rules! comparing {
    ($($stored:ident)?) => {
        #[inline(always)]
        fn compares(d: Dict) -> bool {
            for_callers_keys!(d, keyCompare $(, $stored)?).is_some()
        }

        #[inline(always)]
        fn matcher(d: Dict, key: Key, _: Purpose) -> impl FnMut(Key) -> bool {
            #[inline(always)]
            move |stored| {
                let compare = for_callers_keys!(d, keyCompare $(, $stored)?);
                // SAFETY: both keys suit the type's callbacks.
                stored == key || compare.is_some_and(|f| unsafe { call!(f, d, key, stored) } != 0)
            }
        }
    };
}

/// Comparing by the struct's own `key_compare`, with a cache that lasts for one search.
macro_rules! comparing_with_cache {
    () => {
        #[inline(always)]
        fn matcher(d: Dict, key: Key, _: Purpose) -> impl FnMut(Key) -> bool {
            let (compare, mut cache) = (Self::key_compare(d), dictCmpCache::EMPTY);
            #[inline(always)]
            move |stored| {
                let stored = Self::lookup_key(d, stored);
                // SAFETY: both keys suit the type's callbacks.
                let equal = |f: CachingCompare| unsafe { f(&raw mut cache, key, stored) } != 0;
                stored == key || compare.is_some_and(equal)
            }
        }
    };
}

/// The veto on resizing, by the name of its member.
macro_rules! veto {
    ($member:ident) => {
        fn allows_resize(d: Dict, bytes: usize, load: f64) -> bool {
            // SAFETY: the type's callbacks can be called.
            type_of!(d).$member.is_none_or(|allow| unsafe { allow(bytes, load) } != 0)
        }
    };
}

/// The size of an entry's metadata.
macro_rules! entry_metadata {
    () => {
        #[inline(always)]
        fn entry_metadata_size(d: Dict) -> usize {
            // SAFETY: the type's callbacks can be called.
            type_of!(d).dictEntryMetadataBytes.map_or(0, |size| unsafe { size(d.as_ptr()) })
        }
    };
}

/// The size of the dict's metadata, and the events. Name the members for the optional two.
macro_rules! metadata_and_events {
    ($(releasing: $releasing:ident)? $(, buckets: $buckets:ident)?) => {
        fn metadata_size(d: Dict) -> usize {
            // SAFETY: the type's callbacks can be called, and this one expects null from dictCreate.
            type_of!(d).dictMetadataBytes.map_or(0, |size| unsafe { size(core::ptr::null_mut()) })
        }

        #[inline(always)]
        #[allow(unreachable_patterns, reason = "some generations have every event")]
        fn notify(d: Dict, event: Event) {
            let (of_type, d) = (type_of!(d), d.as_ptr());
            // SAFETY: the type's callbacks can be called.
            unsafe {
                match event {
                    Event::RehashStarted => of_type.rehashingStarted.map(|tell| tell(d)),
                    Event::RehashCompleted => of_type.rehashingCompleted.map(|tell| tell(d)),
                    $(Event::Releasing => of_type.$releasing.map(|tell| tell(d)),)?
                    $(Event::BucketsChanged(by) => of_type.$buckets.map(|tell| tell(d, by)),)?
                    _ => None,
                };
            }
        }
    };
}

/// What the type's flags ask for. All begin `no_value : 1, keys_are_odd : 1`. Give the place of the
/// flag for rehashing at once, if there is one, and `embedKey` if the third flag is for that.
macro_rules! flags {
    ($(at_once: $at_once:literal)? $(, embed: $embed:ident)?) => {
        #[inline(always)]
        fn entry_kind(d: Dict) -> EntryKind {
            let flag = |place| bit_fields::flag(type_of!(d).flags, place);
            match flag(0) {
                true if Self::RULES.entries.even_keys || flag(1) => EntryKind::BareKeys,
                true => EntryKind::KeyOnly,
                $(false if flag(2) => type_of!(d).$embed.map_or(EntryKind::Full, EntryKind::Embedded),)?
                false => EntryKind::Full,
            }
        }

        $(
            fn rehashes_at_once(d: Dict) -> bool {
                bit_fields::flag(type_of!(d).flags, $at_once)
            }
        )?

        $(
            fn check_type(d: Dict) {
                let of_type = type_of!(d);
                let embeds = bit_fields::flag(of_type.flags, 2);
                let owns_keys = of_type.keyDup.is_some() || of_type.keyDestructor.is_some();
                if embeds != of_type.$embed.is_some() || embeds && owns_keys {
                    misuse(
                        "dictCreate: embedded_entry and embedKey go together, \
                         and leave no work for keyDup or keyDestructor",
                    );
                }
            }
        )?
    };
}
