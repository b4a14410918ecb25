//! Which builds of a host the compiled library suits.

use std::process::Command;

use crate::Result;
use crate::disk;

/// The condition, in C, that code is being compiled for a Rust target.
fn condition(target: &str) -> String {
    let machine = target.split('-').next().unwrap_or_default();
    let is_hard_float = target.ends_with("hf");
    let processor = match machine {
        "i586" | "i686" => "defined(__i386__)".into(),
        "powerpc64" | "powerpc64le" => "defined(__powerpc64__)".into(),
        arm if arm.starts_with("arm") || arm.starts_with("thumb") => format!(
            "defined(__arm__) && __ARM_ARCH >= {} && {}defined(__ARM_PCS_VFP)",
            if arm.contains("v7") { 7 } else { 5 },
            if is_hard_float { "" } else { "!" }
        ),
        riscv if riscv.starts_with("riscv") => "defined(__riscv)".into(),
        other => format!(
            "defined(__{}__)",
            other.trim_end_matches("el").replace("loongarch64", "loongarch")
        ),
    };
    let is_wide = machine.contains("64") || machine == "s390x";
    let is_big_endian =
        ["powerpc", "powerpc64", "mips", "mips64", "s390x", "sparc64"].contains(&machine);
    let systems = [
        ("linux", "linux"),
        ("apple", "APPLE"),
        ("freebsd", "FreeBSD"),
        ("netbsd", "NetBSD"),
        ("openbsd", "OpenBSD"),
    ];
    let system =
        systems.iter().find(|(name, _)| target.contains(name)).map_or("GNUC", |system| system.1);
    // With 32 bits, the C libraries of Linux differ in the size of a file's offset and of a time.
    let library = match (system, is_wide, target.contains("gnu")) {
        ("linux", false, true) => " && defined(__GLIBC__)",
        ("linux", false, false) => " && !defined(__GLIBC__)",
        _ => "",
    };
    format!(
        "{processor} && __SIZEOF_POINTER__ == {} && __BYTE_ORDER__ == __ORDER_{}_ENDIAN__ && defined(__{system}__){library}",
        if is_wide { 8 } else { 4 },
        if is_big_endian { "BIG" } else { "LITTLE" },
    )
}

/// The text of fits.h, which defines `DICT_RS_FITS` in a build that can use the library.
pub fn fits(target: &str) -> String {
    format!(
        "/* The library was compiled for {target}. */\n#include <limits.h>\n#if defined(__GNUC__) && {}\n#define DICT_RS_FITS\n#endif\n",
        condition(target)
    )
}

/// Makes sure that a C compiler takes the library, so that the host's build is not the first to try.
/// Returns whether the library fits that compiler's target.
pub fn check(library: &str, target: &str, compiler: &str) -> Result<bool> {
    let compiles = |text: &str, redirection: &str| -> Result<bool> {
        let command = format!("{compiler} -x c -c - -o /dev/null {redirection}");
        let text =
            format!("{}#ifdef DICT_RS_FITS\n{text}#endif\ntypedef int nonempty;\n", fits(target));
        Ok(disk::pipe(Command::new("sh").arg("-c").arg(command), &text)? == Some(0))
    };
    if !compiles(
        &format!("#pragma GCC diagnostic ignored \"-Woverlength-strings\"\n{library}"),
        "",
    )? {
        return Err(format!(
            "{compiler} cannot assemble the library. Set CC to the host's compiler, and RUST_TARGET to its target"
        ));
    }
    Ok(!compiles("#error it fits\n", "2>/dev/null")?)
}
