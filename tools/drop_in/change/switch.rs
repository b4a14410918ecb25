//! The lines that let each build choose between the host's dict and ours.
//!
//! They are all that git needs to track. They include files from a folder `dict-rs/`, which the
//! compiler looks for first beside the host's own file, where `make drop-in` builds it, and then
//! where pkg-config points, where `make install` puts it.

use std::collections::BTreeSet;

use crate::c::names::Names;
use crate::judge::generation::Generation;

/// Hides our names that the host has a use of its own for, and gives the rest the host's spelling.
/// A drop-in's own header is written that way already. Returns what goes before and after ours.
fn respelling(
    ours: &Generation,
    names: &Names,
    yielded: &BTreeSet<String>,
    used: &BTreeSet<String>,
) -> [String; 2] {
    let spelt = |name: &String| {
        Some((name.clone(), names.spell(name))).filter(|(plain, spelt)| plain != spelt)
    };
    let shared = ours.interface.names.intersection(used).filter(|name| !yielded.contains(*name));
    let renames =
        shared.filter_map(spelt).map(|(plain, spelt)| format!("#define {spelt} {plain}\n"));
    let clashes = yielded.iter().filter(|_| names.prefix().is_empty());
    let hidden = clashes.clone().map(|name| format!("#define {name} {}\n", names.spell(name)));
    let shown = clashes.map(|name| format!("#undef {name}\n"));
    [renames.chain(hidden).collect::<String>(), shown.collect()].map(|lines| {
        if lines.is_empty() {
            lines
        } else {
            format!("#ifdef DICT_RS_IS_INSTALLED\n{lines}#endif\n")
        }
    })
}

/// What goes into dict.h, before the first thing that ours stands in for. `used` has the names in the
/// host's files.
pub fn for_header(
    ours: &Generation,
    names: &Names,
    (yielded, used): (&BTreeSet<String>, &BTreeSet<String>),
) -> String {
    let ([before, after], generation) = (respelling(ours, names, yielded, used), &ours.name);
    let mark = format!("{}dict_rs_is_in_only_some_files_so_run_make_clean", names.prefix());
    format!(
        r#"/* dict-rs stands in for this hash table where it is present and fits the build. -DUSE_DICT_RS=0
 * keeps it out, and -DUSE_DICT_RS=1 insists on it. Run `make clean` after changing that. */
#if (!defined(USE_DICT_RS) || USE_DICT_RS) && defined(__has_include)
#if __has_include("dict-rs/use-{generation}.h")
#include "dict-rs/use-{generation}.h"
#endif
#endif
#ifdef DICT_RS_IN_USE
{before}#include "dict-rs/table.h"
{after}#define DICT_RS_STORAGE __thread
#elif defined(USE_DICT_RS) && USE_DICT_RS
#error "dict-rs is absent, or was built for another target. In dict-rs run `make drop-in HOST=<this tree>`, with RUST_TARGET=<target> to cross-compile. Or compile with `pkg-config --cflags dict-rs-{generation}`."
#elif defined(USE_DICT_RS)
#define DICT_RS_STORAGE
#endif
/* A linker refuses a variable that is thread-local in only some files, and so a program in which only
 * some files have -DUSE_DICT_RS=0. A library's user, who has only this header, links with either dict. */
#if defined(DICT_RS_STORAGE) && defined(__GNUC__) && defined(__ELF__)
extern __attribute__((weak, visibility("hidden"))) DICT_RS_STORAGE char {mark};
__attribute__((used)) DICT_RS_STORAGE char {mark};
#endif
#undef DICT_RS_STORAGE
"#
    )
}

/// What goes after [`for_header`] if the host's `dictType` lacks our last member.
pub const SHORT_TYPES_ARE_FINE: &str = r#"/* dictType has gained a last member, which initialisers may leave out. */
#ifdef __GNUC__
#pragma GCC diagnostic ignored "-Wmissing-field-initializers"
#endif
"#;

/// What goes last in the host's own `dictType` if that lacks our last member.
pub const LAST_MEMBER: &str = r#"    /* dict-rs reads this member, even in the types of a program that has only this header. */
    int (*expandAllowed)(size_t moreMem, double usedRatio);
"#;

/// What goes at the end of dict.c, given the user's `choices` and the host's `settings` for the glue.
/// `idle` are the static functions and variables that stay, but that an ordinary build no longer uses.
pub fn for_source(choices: &str, settings: &str, idle: &[String]) -> String {
    let uses: String = idle.iter().map(|name| format!("    (void){name};\n")).collect();
    let uses = match &*uses {
        "" => uses,
        _ => format!(
            "/* Only tests use these now, if anything does. Naming them here keeps the compiler from warning. */\n\
             __attribute__((unused)) static void dictHostLeftovers(void) {{\n{uses}}}\n"
        ),
    };
    format!("{choices}#ifdef DICT_RS_IN_USE\n{uses}{settings}#include \"dict-rs/glue.h\"\n#endif\n")
}

/// What goes into a file that makes these `calls` of the read-ahead. With our dict it gets the `setup`
/// lines, and with the host's the calls do nothing.
pub fn for_caller(setup: &str, calls: &BTreeSet<&str>) -> String {
    let nothing: String =
        calls.iter().map(|call| format!("#define {call}(...) ((void)0)\n")).collect();
    format!("#ifdef DICT_RS_IN_USE\n{setup}#else\n{nothing}#endif\n")
}
