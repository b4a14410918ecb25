//! The library as a file that dict.c includes.
//!
//! It is rustc's assembly language, in `__asm__` statements. So the library is part of dict.o, and
//! goes wherever that goes: into any program, static library or module, under any build system.
//! Its own symbols are hidden, and [`crate::change::exports`] gives the host C functions that call them.
//!
//! The rewriting stops at anything that it does not know, since the result might assemble and be wrong.

use std::collections::{BTreeMap, BTreeSet};

use crate::Result;
use crate::c::names::Names;
use crate::c::source::replace_words;
use crate::change::exports::STAND_INS;

/// Directives for a file that is assembled alone, for debugging, for Apple's linker, or for an unwinder that we lack. The
/// host's flags choose the processor's features, for its own code after ours as well.
const DROPPED: &str = ".file .loc .ident .addrsig .addrsig_sym .cfi_sections .cfi_personality .cfi_lsda \
    .eabi_attribute .attribute .fpu .build_version .macosx_version_min .subsections_via_symbols .loh .no_dead_strip";

/// Directives that put data in their section.
const DATA: &str = ".byte .short .hword .half .word .long .quad .xword .dword .uleb128 .sleb128 .zero .space \
    .ascii .asciz .string";

/// The other directives that mean the same inside a host's file, as do all that start with `.cfi_`.
/// The second line is for 32-bit ARM.
const KEPT: &str = ".section .text .data .bss .p2align .type .size .weak .local .set .comm .lcomm .zerofill \
    .syntax .code .thumb_func .inst .fnstart .fnend .cantunwind .save .vsave .pad .setfp";

/// What the names of the sections that the library needs start with.
const SECTIONS: &str = ".text .rodata .data .bss .init_array .got2 __TEXT __DATA";

fn is_among(word: &str, list: &str) -> bool {
    list.split_whitespace().any(|listed| listed == word)
}

/// Directives that say who sees a symbol, which is decided afresh.
const VISIBILITIES: [&str; 4] = [".globl", ".hidden", ".protected", ".private_extern"];

/// The macros that fit the assembly language to the host's flags.
///
/// Rust marks no function as a target of indirect branches, and the host's compiler may claim that
/// everything in dict.o is, so each function gets a landing pad.
///
/// The compiler's own code after ours needs its instruction set or syntax back. No macro reveals
/// `-masm=intel`, but in that syntax `fword` is a keyword for a size, whatever a symbol of that name is.
const ADAPTERS: &str = r#"#if defined(__CET__) && defined(__x86_64__)
#define DICT_RS_PAD "endbr64\n"
#elif defined(__CET__)
#define DICT_RS_PAD "endbr32\n"
#elif defined(__ARM_FEATURE_BTI_DEFAULT) && defined(__aarch64__)
#define DICT_RS_PAD "hint 34\n"
#else
#define DICT_RS_PAD ""
#endif
#if defined(__thumb__)
#define DICT_RS_ENTER ""
#define DICT_RS_LEAVE ".thumb\n"
#elif !defined(__x86_64__) && !defined(__i386__)
#define DICT_RS_ENTER ""
#define DICT_RS_LEAVE ""
#else
#define DICT_RS_ENTER ".set fword, 0\n.if fword\n.set .Lrs_is_intel, 1\n.endif\n.att_syntax\n"
#define DICT_RS_LEAVE ".ifdef .Lrs_is_intel\n.intel_syntax noprefix\n.endif\n"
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
            // Mach-O's form names a segment and a section first.
            (".zerofill", _) => self.text.split(',').nth(2),
            _ => None,
        }
    }

    /// The symbol that the line defines or describes. Such a line is kept if the symbol is, whatever
    /// happens to its section.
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
        (!is_among(first, DROPPED)).then_some(Line { text: text.trim(), first, subject, section })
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

/// Fails at the first of the `lines` that the rewriting does not know. `live` are those that it keeps,
/// and `symbols` what those define.
fn check(lines: &[Line], live: &[&Line], symbols: &BTreeSet<&str>) -> Result<()> {
    let is_known = |line: &&Line| {
        let is_directive =
            line.first.starts_with('.') && line.label().is_none() && line.subject != "=";
        !is_directive
            || line.first.starts_with(".cfi_")
            || VISIBILITIES.contains(&line.first)
            || [DATA, KEPT].iter().any(|list| is_among(line.first, list))
    };
    let fault = |line: &Line| {
        let section = line.subject.trim_start_matches('"');
        // The addresses of a function's blocks are data only in a jump table, whatever that is called.
        let is_of_table = |symbol: &str| {
            symbol.contains("LJTI") || is_among(line.first, DATA) && symbol.contains("LBB")
        };
        let is_rusts = |symbol: &str| {
            let mangled =
                symbol.strip_prefix("__").or(symbol.strip_prefix('_')).unwrap_or_default();
            mangled.starts_with("ZN") || mangled.starts_with('R')
        };
        if line.first == ".section" && !SECTIONS.split(' ').any(|start| section.starts_with(start))
        {
            Some("a section that dict-rs does not know")
        } else if line.symbols().any(is_of_table) {
            Some("a jump table, whose targets would have no landing pads")
        } else if line.symbols().any(|symbol| is_rusts(symbol) && !symbols.contains(symbol)) {
            Some("a use of something that was compiled apart")
        } else {
            None
        }
    };
    let unknown = lines.iter().find(|line| !is_known(line));
    let unknown = unknown.map(|line| (line, "a directive that dict-rs does not know"));
    match unknown.or_else(|| live.iter().find_map(|line| Some((*line, fault(line)?)))) {
        None => Ok(()),
        Some((line, fault)) => Err(format!(
            "rustc's assembly language has {fault}:\n    {}\nWith this Rust and this target, use an installed library, \
             as docs/drop-in.md describes",
            line.text
        )),
    }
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
pub fn library(assembly: &str, target: &str, names: &Names) -> Result<(String, BTreeSet<String>)> {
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
    check(&lines, &live, &symbols)?;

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
        let stand_in = STAND_INS.iter().find(|(of_glibc, _)| *of_glibc == symbol);
        let stand_in = stand_in.map(|(_, name)| hidden_name(&names.spell(name)));
        let renamed = symbols.contains(symbol).then(|| rename(symbol)).or(stand_in);
        renamed.map(|new| format!("{dollar}{new}"))
    };
    let mut body = String::new();
    for line in live {
        body += &quoted(&match line.subject {
            // Older assemblers lack the flags that rustc gives this section, which needs none.
            ".init_array" => ".section .init_array,\"aw\"".into(),
            // On PowerPC an object has one table of addresses, and all its code must count from the
            // start of that. GCC takes its own entries to be first, so ours go after them.
            ".got2" => format!("{}\n.subsection 1", line.text),
            "=" if line.first == ".LTOC" => format!("{} = .got2+32768", rename(line.first)),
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
    Ok((text, exports.into_iter().map(in_c).filter(|name| !is_variable(name)).collect()))
}

#[cfg(test)]
mod tests {
    fn rewritten(body: &str) -> crate::Result<String> {
        let assembly = format!(".section .text.dictAdd,\"ax\"\n.globl dictAdd\ndictAdd:\n{body}\n");
        let names = crate::c::names::Names::of("dict *dictCreate(void);").unwrap();
        super::library(&assembly, "aarch64-unknown-linux-gnu", &names).map(|library| library.0)
    }

    #[test]
    fn the_rewriting_stops_at_what_it_does_not_know() {
        assert!(
            rewritten("b .LBB0_1\n.LBB0_1:\n.cfi_negate_ra_state\nbr x2")
                .unwrap()
                .contains("br x16")
        );
        for (body, fault) in [
            (".pushsection .data", "directive that dict-rs does not know:\n    .pushsection .data"),
            ("ret\n.section .text.unused\n.previous", "a directive"),
            ("adrp x0, state\n.section .tbss.state,\"awT\"\nstate:", "a section"),
            ("adrp x0, .LJTI0_0", "a jump table"),
            (".LBB0_1:\n.word .LBB0_1-dictAdd", "a jump table"),
            ("bl _ZN4core3fmt5write17h0E", "compiled apart"),
            ("bl _RNvNtCs0_4core3fmt5write", "compiled apart"),
        ] {
            assert!(rewritten(body).unwrap_err().contains(fault), "{body}");
        }
    }
}
