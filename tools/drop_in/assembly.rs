//! The library as a file that dict.c includes.
//!
//! It is rustc's assembly language, in `__asm__` statements. So the library is part of dict.o, and
//! goes wherever that goes: into any program, static library or module, under any build system.
//! Its own symbols are hidden, and [`crate::exports`] gives the host C functions that call them.

use std::collections::{BTreeMap, BTreeSet};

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

/// The macros that fit the assembly language to the host's flags.
///
/// Rust marks no function as a target of indirect branches, and the host's compiler may claim that
/// everything in dict.o is, so each function gets a landing pad. And under `-masm=intel`, which no
/// macro reveals, GCC's own code after ours needs that syntax back: there `push 1` takes two bytes.
const ADAPTERS: &str = r#"#if defined(__CET__) && defined(__x86_64__)
#define DICT_RS_PAD "endbr64\n"
#elif defined(__CET__)
#define DICT_RS_PAD "endbr32\n"
#elif defined(__ARM_FEATURE_BTI_DEFAULT) && defined(__aarch64__)
#define DICT_RS_PAD "hint 34\n"
#else
#define DICT_RS_PAD ""
#endif
#if !defined(__x86_64__) && !defined(__i386__)
#define DICT_RS_ENTER ""
#define DICT_RS_LEAVE ""
#elif defined(__clang__)
#define DICT_RS_ENTER ".att_syntax\n"
#define DICT_RS_LEAVE ""
#else
#define DICT_RS_ENTER ".pushsection .dict_rs_syntax,\"e\"\n1: push 1\n.set .Lrs_push, . - 1b\n.popsection\n.att_syntax\n"
#define DICT_RS_LEAVE ".if .Lrs_push == 2\n.intel_syntax noprefix\n.endif\n"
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

/// What the library's own symbol for a name of the host's is.
pub fn hidden_name(spelt: &str) -> String {
    format!("{spelt}_rs")
}

/// On aarch64, a function's landing pad accepts a tail call only through x16 or x17.
fn through_x16(line: &Line) -> Option<String> {
    (line.first == "br" && line.subject.starts_with('x') && !["x16", "x17"].contains(&line.subject))
        .then(|| format!("mov x16, {}\nbr x16", line.subject))
}

/// The library as C text, and the plain names of the functions in it. Its variables get the host's
/// `names`, and its functions the [`hidden_name`]s of those.
pub fn library(assembly: &str, target: &str, names: &Names) -> (String, BTreeSet<String>) {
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
    let is_variable = |name: &str| name.starts_with("dictType") && name != "dictTypeAddMeta";
    let (live, symbols) = reachable(&lines, &exports);

    // Our other symbols share a file with the compiler's labels, and perhaps with a second copy.
    let rename = |symbol: &str| match in_c(symbol) {
        _ if !exports.contains(symbol) => format!("{symbol}.{}rs", names.prefix()),
        name if is_variable(&name) => format!("{underscore}{}", names.spell(&name)),
        name => format!("{underscore}{}", hidden_name(&names.spell(&name))),
    };
    let quoted = |text: &str| {
        let escaped = text.replace('\\', "\\\\").replace('"', "\\\"").replace('?', "\\?");
        format!("\"{}\\n\"\n", escaped.replace('\t', " ").replace('\n', "\\n"))
    };
    let rename_word = |word: &str| {
        let (dollar, symbol) = word.split_at(usize::from(word.starts_with('$')));
        // Only glibc has backtraces, so that call goes through C.
        let backtrace = (symbol == "backtrace").then(|| hidden_name(&names.spell("dictBacktrace")));
        symbols
            .contains(symbol)
            .then(|| rename(symbol))
            .or(backtrace)
            .map(|new| format!("{dollar}{new}"))
    };
    let mut body = String::new();
    for line in live {
        body += &quoted(&match line.subject {
            // Older assemblers lack the flags that rustc gives this section, which needs none.
            ".init_array" => ".section .init_array,\"aw\"".into(),
            _ if line.is_text() => line.text.into(),
            _ => through_x16(line)
                .unwrap_or_else(|| replace_words(line.text, is_symbol_part, rename_word)),
        });
        if line.label().is_some_and(|label| functions.contains(label)) {
            body += "DICT_RS_PAD\n";
        }
    }
    let hide = if is_apple { ".private_extern" } else { ".hidden" };
    for export in exports.iter().map(|export| rename(export)) {
        body += &quoted(&format!(".globl {export}\n{hide} {export}"));
    }
    let text = format!(
        "/* The compiled library, for {target}. Its source is dict-rs, and NOTICES has its licences. */\n{ADAPTERS}\
         __asm__(DICT_RS_ENTER \".pushsection {}\\n\"\n{body}\".popsection\\n\" DICT_RS_LEAVE);\n",
        if is_apple { "__TEXT,__text" } else { ".text" },
    );
    (text, exports.into_iter().map(in_c).filter(|name| !is_variable(name)).collect())
}
