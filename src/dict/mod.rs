//! The hash table. Imports run one way, from each module here to those below it.
//!
//! | Module | Job |
//! |---|---|
//! | [`ffi`] | The C functions, by topic |
//! | `checked` | Naming misuse, in the checked build |
//! | `read_ahead` | Loading what a server's next requests will look up |
//! | `packed`, `typed` | Each one's entry format, its calls, and its creation and release |
//! | `grouped` | The groups, index, lookups and slabs that those two share |
//! | `chained` | The ordinary dict: the port of dict.c. Read this first. |
//! | `engine` | Resizing, rehashing, scanning, sampling and statistics, for any layout |
//! | [`abi`] | The structs that C sees |
//! | `generations` | What each generation has and does |

/// Asserts at compile time that a struct is laid out as the original's is on 64-bit targets.
macro_rules! check_layout {
    ($type:ident, size $size:literal $(, $field:ident $offset:literal)*) => {
        #[cfg(target_pointer_width = "64")]
        const _: () = {
            assert!(size_of::<$crate::dict::abi::$type>() == $size);
            $(assert!(core::mem::offset_of!($crate::dict::abi::$type, $field) == $offset);)*
        };
    };
}

#[allow(unused_imports, reason = "no one generation has every member")]
pub mod abi;
#[allow(dead_code, unused_imports, reason = "no one generation uses every algorithm")]
mod chained;
mod checked;
#[allow(dead_code, unused_imports, reason = "no one generation uses every algorithm")]
mod engine;
#[allow(unused_imports, reason = "no one generation has every function")]
pub mod ffi;
#[allow(dead_code, unused_imports, reason = "the build script uses the rest")]
mod generations;
mod grouped;
#[allow(dead_code, unused_imports, reason = "no one generation has every call")]
mod packed;
mod read_ahead;
mod typed;
