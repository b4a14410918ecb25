//! Which builds of a host the compiled library suits.

/// The condition, in C, that code is being compiled for a Rust target.
fn condition(target: &str) -> String {
    let machine = target.split('-').next().unwrap_or_default();
    let is_hard_float = target.ends_with("hf");
    let processor = match machine {
        "i586" | "i686" => "defined(__i386__)".into(),
        "aarch64" | "arm64" => "defined(__aarch64__) && defined(__ARM_NEON)".into(),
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
