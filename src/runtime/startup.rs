//! What runs when the library is loaded, and the version that this keeps in every program.

use core::hint::black_box;

use super::random;

/// The release and the generation, as a C string.
pub const VERSION: &str =
    concat!("dict-rs ", env!("CARGO_PKG_VERSION"), " (generation ", env!("DICT_ABI"), ")\0");

#[used]
#[cfg_attr(target_vendor = "apple", unsafe(link_section = "__DATA,__mod_init_func"))]
#[cfg_attr(not(target_vendor = "apple"), unsafe(link_section = ".init_array"))]
static CONSTRUCTOR: extern "C" fn() = start;

extern "C" fn start() {
    // No linker discards a constructor, or the text that one refers to.
    black_box(VERSION.as_ptr());
    // A program may fork before its first call to the library.
    random::watch_for_forks();
}
