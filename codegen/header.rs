//! Assembles the headers. A header is a prologue and a list of sections.
//!
//! cbindgen declares what a section's `.rs` file exports: the types that it defines or passes on
//! with `pub use`, and its functions and statics. The section's `.h` file, if any, is copied.
//! In a doc comment, a line ``In C: `...` `` replaces the declaration that follows it.

use std::fs;
use std::path::{Path, PathBuf};

use cbindgen::{Builder, Config, ItemType};

use crate::generation::{DEFAULT, Generation, files, stem};

/// Writes every header under `out`, as `include/` has them.
pub fn write_all(out: &Path) {
    let save = |name: &str, text: String| {
        let path = out.join(name);
        fs::create_dir_all(path.parent().expect("a folder")).expect("OUT_DIR is writable");
        fs::write(path, text).expect("OUT_DIR is writable");
    };
    for generation in Generation::all(Path::new("")) {
        let folder = if generation.name == DEFAULT { "." } else { &generation.name };
        save(&format!("{folder}/dict.h"), dict_h(&generation));
    }
    let sds = sections("src/sds/ffi", "prologue room text variadic");
    save("sds.h", assemble("sds.h: the strings", "__SDS_H", "", &sds));
    let list = sections("src/list", "prologue ffi");
    save("adlist.h", assemble("adlist.h: the doubly linked list", "__ADLIST_H__", "", &list));
}

fn dict_h(generation: &Generation) -> String {
    let Generation { name, file, parts } = generation;
    let number: String = name.matches(char::is_numeric).collect();
    let mut facts = format!("/** This generation, {name}, and its parts of the interface. */\n");
    facts += &format!("#define DICT_RS_ABI {number}\n#define DICT_RS_ABI_NAME \"{name}\"\n");
    facts += &format!("#define DICT_RS_MARK {}\n", generation.link_symbol());
    facts.extend(
        parts.iter().map(|p| format!("#define DICT_RS_HAS_{} 1\n", stem(p).to_uppercase())),
    );
    let ffi = |names| sections("src/dict/ffi", names);
    let common = ffi("prologue lifetime keys iterate sample resize hash macros");
    let additions = ffi("ready_made packed batch prefetch extras host link_check");
    let all = [&common, &vec![file.clone()], parts, &additions].map(Vec::clone).concat();
    assemble(
        &format!("dict.h, generation {name}: the hash table"),
        "__DICT_H",
        &(facts + "\n"),
        &all,
    )
}

fn sections(folder: &str, names: &str) -> Vec<PathBuf> {
    names.split(' ').map(|name| Path::new(folder).join(name)).collect()
}

fn assemble(title: &str, guard: &str, facts: &str, sections: &[PathBuf]) -> String {
    let having = |kind| sections.iter().map(move |s| s.with_extension(kind)).filter(|f| f.exists());
    let mut c_text = having("h").map(|file| read(&file) + "\n");
    let prologue = c_text.next().expect("a prologue");
    let macros: String = c_text.collect();
    let functions: String = having("rs").map(|file| declare_exports(&file)).collect();
    let (renames, [functions, macros]) = unprefix([functions, macros]);
    let mut types: Vec<_> = having("rs").flat_map(|file| declare_types(&file)).collect();
    if facts.contains("OPEN_METADATA") {
        let metadata =
            "*next;\n    /** See dictMetadata. */\n    DICT_RS_EXTENSION void *metadata[];";
        types.iter_mut().for_each(|text| *text = text.replace("*next;", metadata));
    }
    // Aliases first, since structs use them, and before those a name for each struct.
    types.sort_by_key(|text| !text.contains("\ntypedef "));
    let types = types.concat();
    let names = types.lines().filter_map(|line| line.strip_prefix("struct ")?.strip_suffix(" {"));
    let names = names.map(|name| format!("typedef struct {name} {name};\n"));
    let names: String = names.filter(|line| !prologue.contains(line)).collect();
    format!(
        "/* {title} of dict-rs. SPDX-License-Identifier: BSD-3-Clause\n \
         * Generated from the Rust source by `make headers`. */\n\n\
         #ifndef {guard}\n#define {guard}\n\n{prologue}{facts}{renames}\
         #ifdef __cplusplus\nextern \"C\" {{\n#endif\n\n\
         /* ---- Types ---- */\n\n{names}\n{types}{functions}\
         /* ==== Macros. They may evaluate an argument more than once. ==== */\n\n{macros}\
         #ifdef __cplusplus\n}}\n#endif\n\n#endif\n"
    )
}

/// Declares each symbol that has our prefix by its plain name, and returns macros that add it.
fn unprefix(texts: [String; 2]) -> (String, [String; 2]) {
    const PREFIX: &str = "dict_rs_";
    let words =
        texts.iter().flat_map(|text| text.split(|c: char| !c.is_alphanumeric() && c != '_'));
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
    (renames, texts.map(|text| text.replace(PREFIX, "")))
}

/// The types that a file defines or passes on, if they are spelt as C.
fn declare_types(file: &Path) -> Vec<String> {
    let defined_by = |line: &str| match line.split(' ').collect::<Vec<_>>()[..] {
        ["pub", "struct" | "union" | "enum" | "type", name, ..] => Some(name.to_owned()),
        _ => None,
    };
    let defines = |file: &PathBuf, name: &str| {
        read(file).lines().any(|line| defined_by(line).is_some_and(|found| found == name))
    };
    let mut types = Vec::new();
    for line in read(file).lines() {
        if let Some(name) = defined_by(line) {
            types.push(declare_type(file, &name));
        } else if let Some(path) = line.strip_prefix("pub use ") {
            let last = path.trim_end_matches(';').rsplit(':').next().expect("a name");
            let (name, alias) = last.split_once(" as ").unwrap_or((last, last));
            let home = files(Path::new("src")).into_iter().find(|file| defines(file, name));
            let text = declare_type(&home.expect("one type to a `pub use`"), name);
            types.push(text.replace(&format!("{name} {{"), &format!("{alias} {{")));
        }
    }
    types
}

/// cbindgen adds the types that this one uses, so this picks it out.
fn declare_type(file: &Path, name: &str) -> String {
    let kinds = [ItemType::Structs, ItemType::Unions, ItemType::Enums, ItemType::Typedefs];
    let all = generate(file, &kinds, name);
    let marks = [" {", ";", ")("].map(|after| format!("{name}{after}"));
    let defines =
        |line: &str| !line.starts_with([' ', '/']) && marks.iter().any(|m| line.contains(m));
    let text = all.split("\n\n").find(|text| text.lines().any(defines)).expect("a declaration");
    if text.contains("\nenum ") {
        // C89 allows no comma after the last constant.
        return format!("{}\ntypedef enum {name} {name};\n\n", text.replace(",\n};", "\n};"));
    }
    format!("{text}\n\n")
}

fn declare_exports(file: &Path) -> String {
    let declarations = generate(file, &[ItemType::Globals, ItemType::Functions], "");
    if declarations.is_empty() {
        return declarations;
    }
    let source = read(file);
    let mut about = source.lines().map_while(|line| line.strip_prefix("//!"));
    let title = about.next().expect("a file starts with a comment");
    let about: String = about.map(|line| format!("\n *{line}")).collect();
    format!("/* ----{title} ----{about} */\n\n{declarations}\n\n")
}

fn read(path: &Path) -> String {
    fs::read_to_string(path).unwrap_or_else(|error| panic!("{path:?}: {error}"))
}

/// cbindgen's output, reworded for C readers.
fn generate(file: &Path, kinds: &[ItemType], wanted: &str) -> String {
    let mut config = Config::from_file("cbindgen.toml").expect("cbindgen.toml is valid");
    (config.export.item_types, config.export.include) = (kinds.into(), vec![wanted.into()]);
    let (builder, mut bytes) = (Builder::new().with_config(config).with_src(file), Vec::new());
    builder.generate().unwrap_or_else(|error| panic!("{file:?}: {error}")).write(&mut bytes);
    let text = String::from_utf8(bytes).expect("the source is UTF-8");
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
