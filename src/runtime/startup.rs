//! What the loader sees: a constructor, the version that this keeps in every program, and a mark for hardening.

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

// Rust's code suits a shadow stack but does not say so, and one object without this note would cost a whole
// program that protection. The note is of type 5, GNU's properties, and has the x86 feature 2, SHSTK.
#[cfg(all(target_os = "linux", any(target_arch = "x86", target_arch = "x86_64")))]
core::arch::global_asm!(
    ".section .note.gnu.property, \"a\", @note",
    ".p2align {alignment}",
    ".long 4, {size}, 5",
    ".asciz \"GNU\"",
    ".long 0xc0000002, 4, 2",
    ".p2align {alignment}",
    ".text",
    alignment = const size_of::<usize>().ilog2(),
    size = const 12_usize.next_multiple_of(size_of::<usize>()),
);
