//! Reading a `dictType`. The generations' structs differ, but agree in these members' names.

/// The callbacks in a `dictType`, with the veto if it has one.
macro_rules! callbacks {
    ($type:expr, veto: $veto:expr) => {
        $crate::dict::table::Callbacks {
            hash: $type.hashFunction,
            hash_stored: $type.hashFunction,
            compare: $type.keyCompare,
            dup_key: $type.keyDup,
            dup_value: $type.valDup,
            drop_key: $type.keyDestructor,
            drop_value: $type.valDestructor,
            allow_resize: $veto,
        }
    };
}

/// A copy of a dict's type. Inlining reduces it to a load of the members in use.
macro_rules! type_of {
    ($d:expr) => {{
        let pointer = $d.fields(|d: &dict| d.r#type);
        // SAFETY: a dict's type outlives it, by `Dict::new`'s contract.
        unsafe { pointer.read() }
    }};
}
