//! The library as a file that dict.c includes.
//!
//! It is rustc's assembly language, in `__asm__` statements. So the library is part of dict.o, and
//! goes wherever that goes: into any program, static library or module, under any build system.

use std::collections::{BTreeMap, BTreeSet};
use std::process::Command;

use crate::Result;
use crate::disk;
use crate::names::Names;
use crate::source::replace_words;

/// Directives for a file that is assembled alone, for debugging, or for an unwinder that we lack.
const DROPPED: [&str; 13] = [
    ".file",
    ".loc",
    ".ident",
    ".addrsig",
    ".addrsig_sym",
    ".cfi_sections",
    ".cfi_personality",
    ".cfi_lsda",
    ".eabi_attribute",
    ".attribute",
    ".build_version",
    ".macosx_version_min",
    ".subsections_via_symbols",
];

/// Directives that say who sees a symbol, which is decided afresh.
const VISIBILITIES: [&str; 4] = [".globl", ".hidden", ".protected", ".private_extern"];

/// Rust marks no function as a target of indirect branches, and the host's compiler may claim that
/// everything in dict.o is.
const LANDING_PAD: &str = r#"#if defined(__CET__) && defined(__x86_64__)
#define PAD "endbr64\n"
#elif defined(__CET__)
#define PAD "endbr32\n"
#elif defined(__ARM_FEATURE_BTI_DEFAULT) && defined(__aarch64__)
#define PAD "hint 34\n"
#else
#define PAD ""
#endif
"#;

fn is_symbol_part(c: char) -> bool {
    c.is_ascii_alphanumeric() || matches!(c, '_' | '.' | '$')
}

struct Line<'a> {
    text: &'a str,
    /// The directive or instruction, and its first operand.
    first: &'a str,
    subject: &'a str,
    /// The number of section directives up to here.
    section: usize,
}

impl<'a> Line<'a> {
    fn is_text(&self) -> bool {
        [".ascii", ".asciz", ".string", ".section"].contains(&self.first)
    }

    fn label(&self) -> Option<&'a str> {
        self.first.strip_suffix(':')
    }

    /// The symbol, if the line defines one that is in no section of its own.
    fn assigned(&self) -> Option<&'a str> {
        match (self.first, self.subject) {
            (".set" | ".comm" | ".lcomm", symbol) | (symbol, "=") => Some(symbol),
            _ => None,
        }
    }

    /// The symbol that the line is about, if it stands or falls with that and not with its section.
    fn owner(&self) -> Option<&'a str> {
        let describes = [".type", ".size", ".local"].contains(&self.first);
        self.assigned().or(describes.then_some(self.subject))
    }

    /// On x86 an immediate operand is a symbol with `$` before it.
    fn symbols(&self) -> impl Iterator<Item = &'a str> {
        let text = if self.is_text() { "" } else { self.text };
        text.split(|c| !is_symbol_part(c)).map(|word| word.trim_start_matches('$'))
    }
}

fn parse(assembly: &str) -> Vec<Line<'_>> {
    let mut section = 0;
    let line = |text| {
        let mut words = str::split(text, [' ', '\t', ',']).filter(|word| !word.is_empty());
        let (first, subject) = (words.next()?, words.next().unwrap_or_default());
        section += usize::from([".section", ".text", ".data", ".bss"].contains(&first));
        (!DROPPED.contains(&first)).then_some(Line { text: text.trim(), first, subject, section })
    };
    assembly.lines().filter_map(line).collect()
}

/// The lines that the exports and constructors need, and the symbols that those define.
fn reachable<'l, 'a>(
    lines: &'l [Line<'a>],
    exports: &BTreeSet<&'a str>,
) -> (Vec<&'l Line<'a>>, BTreeSet<&'a str>) {
    let sections: Vec<_> = lines.chunk_by(|a, b| a.section == b.section).collect();
    let mut homes = BTreeMap::new();
    for section in &sections {
        for (index, line) in section.iter().enumerate() {
            homes.extend(line.label().map(|label| (label, *section)));
            homes.extend(line.assigned().map(|symbol| (symbol, &section[index..=index])));
        }
    }
    let is_constructor = |section: &&[Line]| {
        section[0].text.contains("init_array") || section[0].text.contains("mod_init_func")
    };
    let mut due: Vec<_> = sections.iter().copied().filter(is_constructor).collect();
    due.extend(exports.iter().filter_map(|export| homes.get(export)));
    let (mut live_sections, mut live_symbols) = (BTreeSet::from([0]), BTreeSet::new());
    while let Some(home) = due.pop() {
        let content: Vec<_> = match home {
            [line] if line.assigned().is_some() => Vec::from_iter(
                line.assigned().filter(|&symbol| live_symbols.insert(symbol)).map(|_| line),
            ),
            _ if live_sections.insert(home[0].section) => home
                .iter()
                .filter(|line| line.owner().is_none() && !VISIBILITIES.contains(&line.first))
                .collect(),
            _ => continue,
        };
        live_symbols.extend(content.iter().filter_map(|line| line.label()));
        due.extend(
            content.iter().flat_map(|line| line.symbols()).filter_map(|symbol| homes.get(symbol)),
        );
    }
    let is_live = |line: &&Line| match line.owner() {
        Some(symbol) => live_symbols.contains(symbol),
        None => live_sections.contains(&line.section) && !VISIBILITIES.contains(&line.first),
    };
    (lines.iter().filter(is_live).collect(), live_symbols)
}

/// The condition, in C, that code is being compiled for a Rust target.
fn condition(target: &str) -> String {
    let processor = match target.split('-').next().unwrap_or_default() {
        "x86_64" => "defined(__x86_64__) && defined(__LP64__)".into(),
        "i586" | "i686" => "defined(__i386__)".into(),
        "powerpc" => "defined(__powerpc__) && !defined(__LP64__)".into(),
        "powerpc64" | "powerpc64le" => "defined(__powerpc64__)".into(),
        arm if arm.starts_with("arm") || arm.starts_with("thumb") => "defined(__arm__)".into(),
        riscv if riscv.starts_with("riscv") => "defined(__riscv)".into(),
        other => format!(
            "defined(__{}__)",
            other.trim_end_matches("el").replace("loongarch64", "loongarch")
        ),
    };
    let systems = [
        ("linux", "linux"),
        ("apple", "APPLE"),
        ("freebsd", "FreeBSD"),
        ("netbsd", "NetBSD"),
        ("openbsd", "OpenBSD"),
    ];
    let system =
        systems.iter().find(|(name, _)| target.contains(name)).map_or("GNUC", |system| system.1);
    format!("{processor} && defined(__{system}__)")
}

/// The C text of the library, whose exports get the host's `names`. `dictCreate` is exported as
/// `dictRsCreate`, for the glue to wrap.
pub fn library(assembly: &str, target: &str, names: &Names) -> String {
    let (lines, is_apple) = (parse(assembly), target.contains("apple"));
    let underscore = if is_apple { "_" } else { "" };
    let in_c = |symbol: &'_ str| symbol.strip_prefix(underscore).unwrap_or(symbol).to_owned();
    let subjects = |is_wanted: &dyn Fn(&Line) -> bool| -> BTreeSet<_> {
        lines.iter().filter(|line| is_wanted(line)).map(|line| line.subject).collect()
    };
    // Only what dict.h declares is of any use to the host.
    let is_dicts = |name: String| {
        name.starts_with("dict") && !name.starts_with("dict_") && !name.starts_with("dictTyped")
    };
    let exports = subjects(&|line| line.first == ".globl" && is_dicts(in_c(line.subject)));
    let functions = subjects(&|line| line.first == ".type" && line.text.ends_with("function"));
    let (live, symbols) = reachable(&lines, &exports);

    // Our other symbols share a file with the compiler's labels, and perhaps with a second copy.
    let rename = |symbol: &str| match in_c(symbol) {
        _ if !exports.contains(symbol) => format!("{symbol}.{}rs", names.prefix()),
        name if name == "dictCreate" => format!("{underscore}{}", names.spell("dictRsCreate")),
        name => format!("{underscore}{}", names.spell(&name)),
    };
    let quoted = |text: &str| {
        let escaped = text.replace('\\', "\\\\").replace('"', "\\\"").replace('?', "\\?");
        format!("\"{}\\n\"\n", escaped.replace('\t', " "))
    };
    let mut body = String::new();
    for line in live {
        let rename_word = |word: &str| {
            let (dollar, symbol) = word.split_at(usize::from(word.starts_with('$')));
            symbols.contains(symbol).then(|| format!("{dollar}{}", rename(symbol)))
        };
        body += &quoted(&match line.subject {
            // Older assemblers lack the flags that rustc gives this section, which needs none.
            ".init_array" => ".section .init_array,\"aw\"".into(),
            _ if line.is_text() => line.text.into(),
            _ => replace_words(line.text, is_symbol_part, rename_word),
        });
        body +=
            if line.label().is_some_and(|label| functions.contains(label)) { "PAD\n" } else { "" };
    }
    for &export in &exports {
        body += &quoted(&format!(".globl {}", rename(export)));
        // A module must use its own copy, even inside a server that exports the same names.
        if !is_apple && functions.contains(export) {
            body += &quoted(&format!(".protected {}", rename(export)));
        } else if !is_apple && !names.prefix().is_empty() && rename(export) == export {
            body += &quoted(&format!(".hidden {export}"));
        }
    }
    format!(
        "/* The compiled library, for {target}. Its source is dict-rs. SPDX-License-Identifier: BSD-3-Clause */\n\
         #if !({})\n\
         #error \"dict-rs was dropped in for {target}. Run `make drop-in HOST=<this tree>` in dict-rs on this \
         machine, with RUST_TARGET=<target> if you cross-compile.\"\n\
         #else\n#pragma push_macro(\"PAD\")\n#undef PAD\n{LANDING_PAD}\
         __asm__(\".pushsection {}\\n\"\n{body}\".popsection\\n\");\n#pragma pop_macro(\"PAD\")\n#endif\n",
        condition(target),
        if is_apple { "__TEXT,__text" } else { ".text" },
    )
}

/// Makes sure that a C compiler takes the library, so that the host's build is not the first to try.
pub fn check(library: &str, compiler: &str) -> Result<()> {
    let mut shell = Command::new("sh");
    shell.arg("-c").arg(format!("{compiler} -x c -c - -o /dev/null"));
    match disk::pipe(&mut shell, library)? {
        Some(0) => Ok(()),
        _ => Err(format!(
            "{compiler} cannot assemble the library. Set CC to the host's compiler, and RUST_TARGET to its \
             target, or follow the manual steps in docs/drop-in.md"
        )),
    }
}
