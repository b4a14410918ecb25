//! Assembles the headers. A header is a prologue, its types, and a list of topics.
//!
//! cbindgen declares what a topic's `.rs` file exports, and its `.h` file, if any, follows. Both are
//! written for every generation at once, with `#if`s, which are then resolved for each in turn.
//! In a doc comment, a line ``In C: `...` `` replaces the declaration that follows it.

#[path = "conditions.rs"]
mod conditions;

use std::fs;
use std::path::Path;

use cbindgen::{Builder, Config, ItemType};

use crate::codegen::generations::{ALL, Capability, DEFAULT, Generation};
use crate::codegen::{link_symbol, name_of};

/// The files whose types come first in dict.h, because several topics use them.
const DICT_TYPES: [&str; 7] = [
    "dict/abi/entry",
    "dict/abi/dict_type",
    "dict/abi/dict_struct",
    "dict/abi/bytes",
    "runtime/alloc",
    "dict/read_ahead/server",
    "dict/read_ahead/file",
];

/// The topics of dict.h in order. Fatal errors come first, because macros report them.
const DICT_TOPICS: &str = "errors create add find delete entries iterate scan resize draw stats hash \
                           ready_made packed batch prefetch read_ahead extras memory version link_check";

/// Opens sds.h. A host's clients ask for `<sds.h>` and mean hiredis's, which our `-I` would hide.
const GIVE_WAY_TO_HIREDIS: &str = "\
#ifdef HIREDIS_SDS_COMPAT /* the program has given sds's names to hiredis, and wants that sds.h */
#pragma GCC system_header
#include_next <sds.h>
#elif !defined(__SDS_H)
";

/// Comes before a header's structs.
const USUAL_PACKING: &str = "\
/* The structs keep the library's layout, whatever packing another header has left in force. */
#pragma pack(push, 8)

";

/// Writes every header under `out`, as `include/` has them.
pub fn write_all(out: &Path) {
    println!("cargo::rerun-if-changed=src\ncargo::rerun-if-changed=cbindgen.toml");
    let save = |name: &str, text: String| {
        let path = out.join(name);
        fs::create_dir_all(path.parent().expect("a folder")).expect("OUT_DIR is writable");
        fs::write(path, text).expect("OUT_DIR is writable");
    };
    let dict = Parts::read("src/dict/ffi", "prologue.h", &DICT_TYPES, DICT_TOPICS);
    for generation in ALL {
        let folder = if generation.name == DEFAULT.name { "." } else { generation.name };
        save(&format!("{folder}/dict.h"), dict_h(generation, &dict));
    }
    let typed = Parts::read(
        "src/dict/ffi/typed",
        "prologue.h",
        &["dict/typed/options"],
        "create calls walk macros",
    );
    save(
        "dict_typed.h",
        typed.assemble("dict_typed.h: the typed hash table", "DICT_RS_TYPED_H", ""),
    );
    let sds = Parts::read("src/sds/ffi", "prologue.h", &[], "room text variadic");
    let sds = sds.assemble("sds.h: the strings", "__SDS_H", "");
    save("sds.h", sds.replacen("#ifndef __SDS_H\n", GIVE_WAY_TO_HIREDIS, 1));
    let list = Parts::read("src/list", "prologue.h", &["list/mod"], "ffi");
    save("adlist.h", list.assemble("adlist.h: the doubly linked list", "__ADLIST_H__", ""));
}

fn dict_h(generation: &Generation, parts: &Parts) -> String {
    let (name, macros) = (generation.name, conditions::macros(generation));
    let number: String = name.matches(char::is_numeric).collect();
    let mut facts = format!("/** This generation, {name}, and what its interface has. */\n");
    facts += &format!("#define DICT_RS_ABI {number}\n#define DICT_RS_ABI_NAME \"{name}\"\n");
    facts += &format!("#define DICT_RS_MARK {}\n", link_symbol(generation));
    facts.extend(macros.iter().map(|name| format!("#define {name} 1\n")));

    let has = |capability| generation.capabilities.has(capability);
    let context = if has(Capability::Privdata) { "void *privdata" } else { "dict *d" };
    let mut types =
        conditions::resolve(&parts.types, &macros).replace("dictContext context", context);
    if has(Capability::OpaqueEntries) {
        // Only the inline accessors may see inside an entry.
        types = types.replace("struct dictEntry {", "struct dictRsEntry {");
    }
    let topics = conditions::resolve(&parts.topics, &macros).replace("@GENERATION@", name);
    let parts = Parts { prologue: parts.prologue.clone(), types, topics };
    parts.assemble(
        &format!("dict.h, generation {name}: the hash table"),
        "__DICT_H",
        &(facts + "\n"),
    )
}

/// The text of a header.
struct Parts {
    prologue: String,
    types: String,
    topics: String,
}

impl Parts {
    fn read(folder: &str, prologue: &str, types: &[&str], topics: &str) -> Self {
        let types = types
            .iter()
            .map(|name| declare_types(&Path::new("src").join(name).with_extension("rs")));
        Self {
            prologue: read(&Path::new(folder).join(prologue)) + "\n",
            types: types.collect(),
            topics: topics.split(' ').map(|name| topic(&Path::new(folder).join(name))).collect(),
        }
    }

    fn assemble(&self, title: &str, guard: &str, facts: &str) -> String {
        let Self { prologue, types, topics } = self;
        let (renames, topics) = unprefix(topics);
        // Each struct gets its name first, so that any of them can point to any other.
        let lines = types.lines().chain(topics.lines());
        let names = lines.filter_map(|line| line.strip_prefix("struct ")?.strip_suffix(" {"));
        let names = names
            .filter(|name| !name.contains(' '))
            .map(|name| format!("typedef struct {name} {name};\n"));
        let names: String = names.filter(|line| !prologue.contains(line)).collect();
        let types = if names.is_empty() {
            names
        } else {
            format!("/* ---- Types ---- */\n\n{names}\n{types}")
        };
        format!(
            "/* {title} of dict-rs. SPDX-License-Identifier: BSD-3-Clause\n \
             * Generated from the Rust source by `make headers`. */\n\n\
             #ifndef {guard}\n#define {guard}\n\n{prologue}{facts}{renames}\
             #ifdef __cplusplus\nextern \"C\" {{\n#endif\n\n{USUAL_PACKING}{types}{topics}#pragma pack(pop)\n\n\
             #ifdef __cplusplus\n}}\n#endif\n\n#endif\n"
        )
    }
}

/// A topic's heading, which is the comment that its file starts with, and its declarations and macros.
fn topic(path: &Path) -> String {
    let (rust, c) = (path.with_extension("rs"), path.with_extension("h"));
    let macros = if c.exists() { read(&c) + "\n" } else { String::new() };
    if !rust.exists() {
        return macros;
    }
    let source = read(&rust);
    let mut about = source.lines().map_while(|line| line.strip_prefix("//!"));
    let title = about.next().expect("a file starts with a comment");
    let about: String = about.map(|line| format!("\n *{line}")).collect();
    let mut exports = generate(&rust, &[ItemType::Globals, ItemType::Functions], Vec::new());
    if path.ends_with("entries") {
        // The condition is on the module, where cbindgen does not see it.
        exports =
            format!("#if {}\n{exports}\n#endif", conditions::macro_of(Capability::OpaqueEntries));
    }
    format!("/* ----{title} ----{about} */\n\n{}{exports}\n\n{macros}", declare_types(&rust))
}

/// Declares each symbol that has our prefix by its plain name, and returns macros that add it.
fn unprefix(text: &str) -> (String, String) {
    const PREFIX: &str = "dict_rs_";
    let words = text.split(|c: char| !c.is_alphanumeric() && c != '_');
    let names = words.filter_map(|word| word.strip_prefix(PREFIX));
    let mut renames: String =
        names.map(|name| format!("#define {name} {PREFIX}{name}\n")).collect();
    if !renames.is_empty() {
        renames = format!(
            "/* The symbols have a prefix, so that another library's functions of these names stay its own.\n \
             * Define DICT_RS_NO_LINK_CHECK to use this header with another implementation. */\n\
             #ifndef DICT_RS_NO_LINK_CHECK\n{renames}#endif\n\n"
        );
    }
    (renames, text.replace(PREFIX, ""))
}

/// The public types of a file whose names are spelt as C, which is with a small first letter.
fn declare_types(file: &Path) -> String {
    let defined_by = |line: &str| match line.split(' ').collect::<Vec<_>>()[..] {
        ["pub", "struct" | "union" | "enum" | "type", name, ..] => Some(name.to_owned()),
        _ => None,
    };
    let mut names: Vec<_> = read(file).lines().filter_map(defined_by).collect();
    names.retain(|name| name.starts_with(char::is_lowercase));
    if names.is_empty() {
        return String::new();
    }
    let kinds = [ItemType::Structs, ItemType::Unions, ItemType::Enums, ItemType::Typedefs];
    let name_enum =
        |text: &str| match text.split_once("\nenum ").and_then(|(_, rest)| rest.split_once(' ')) {
            // C89 allows no comma after the last constant.
            Some((name, _)) => {
                text.replace(",\n};", &format!("\n}};\ntypedef enum {name} {name};")) + "\n\n"
            }
            None => format!("{text}\n\n"),
        };
    generate(file, &kinds, names).split("\n\n").map(name_enum).collect()
}

fn read(path: &Path) -> String {
    fs::read_to_string(path).unwrap_or_else(|error| panic!("{path:?}: {error}"))
}

/// cbindgen's output, reworded for C readers.
fn generate(file: &Path, kinds: &[ItemType], wanted: Vec<String>) -> String {
    let mut config = Config::from_file("cbindgen.toml").expect("cbindgen.toml is valid");
    (config.export.item_types, config.export.include) = (kinds.into(), wanted);
    let define =
        |&capability| (format!("has = {}", name_of(capability)), conditions::macro_of(capability));
    config.defines.extend(Capability::ALL.iter().map(define));
    config.defines.insert("hashing = siphash".into(), format!("{}SIPHASH", conditions::PREFIX));
    let (builder, mut bytes) = (Builder::new().with_config(config).with_src(file), Vec::new());
    builder.generate().unwrap_or_else(|error| panic!("{file:?}: {error}")).write(&mut bytes);
    let text = String::from_utf8(bytes).expect("the source is UTF-8");
    // cbindgen ends a conditional member after its `#endif`.
    let text = text.replace("\n#endif\n    ;", ";\n#endif");
    let text = substitute_hand_written(&text).replace(" * # Safety\n * ", " * Requires: ");
    shorten_comments(text.trim())
}

fn substitute_hand_written(text: &str) -> String {
    let Some((before, rest)) = text.split_once("* In C: `") else { return text.into() };
    let (declaration, rest) = rest.split_once('`').expect("a closing backquote");
    let (_, rest) = rest.split_once("*/\n").expect("the end of the comment");
    let (generated, rest) = rest.split_once(';').expect("a declaration");
    let indent = &generated[..generated.len() - generated.trim_start().len()];
    format!("{before}*/\n{indent}{declaration}{}", substitute_hand_written(rest))
}

/// Puts a comment that has one line of text on one line.
fn shorten_comments(text: &str) -> String {
    let lines: Vec<_> = text.lines().collect();
    let (mut short, mut rest) = (Vec::new(), &lines[..]);
    loop {
        rest = match rest {
            [open, line, close, rest @ ..] if open.trim() == "/**" && close.trim() == "*/" => {
                short.push(format!("{open}{} */", line.trim().trim_start_matches('*')));
                rest
            }
            [line, rest @ ..] => {
                short.push(line.to_string());
                rest
            }
            [] => return short.join("\n"),
        };
    }
}
