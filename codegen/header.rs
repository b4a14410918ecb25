//! Renders a header from its template in `codegen/templates/`.
//!
//! A template is C, for what cbindgen cannot express, with directives on lines of their own:
//!
//! | Directive | Effect |
//! |---|---|
//! | `//@ since 7.0` or `before` or `abi`, to `//@ end` | Keeps the lines between if that holds. |
//! | `//@ types FILE NAME...` | These types from a Rust file, in this order. |
//! | `//@ exports FILE` | Its functions and statics, headed by its `//!` comment. |
//! | `//@ include FILE` | Another template. |
//!
//! In a doc comment, a line ``In C: `...` `` replaces the declaration that follows it.

use std::fs;

use cbindgen::ir::Cfg;
use cbindgen::{Builder, Config, ItemType};

use crate::generation::Generation;

/// The text of one header.
pub fn render(name: &str, generation: Generation) -> String {
    let template = read(&format!("codegen/templates/{name}"))
        .replace("@ABI@", generation.name)
        .replace("@ABI_NUMBER@", &generation.name.replace('.', ""))
        .replace("@ABI_FILE@", &format!("src/abi/v{}.rs", generation.name.replace('.', "_")))
        .replace("@ABI_SYMBOL@", &generation.link_symbol());
    let (mut header, mut conditions) = (String::new(), Vec::new());
    for line in template.lines() {
        let words: Vec<_> = line.split_whitespace().collect();
        match words[..] {
            ["//@", condition @ ("since" | "before" | "abi"), other] => {
                conditions.push(generation.satisfies(condition, other));
            }
            ["//@", "end"] => drop(conditions.pop()),
            _ if conditions.contains(&false) => {}
            ["//@", "types", file, ref names @ ..] => {
                header.extend(names.iter().map(|name| generation.declare_type(file, name)));
            }
            ["//@", "exports", file] => header += &generation.declare_exports(file),
            ["//@", "include", file] => header += &render(file, generation),
            ["//@", ..] => panic!("{name}: unknown directive {line}"),
            _ => header += &format!("{line}\n"),
        }
    }
    header
}

impl Generation {
    /// The symbol that ties this generation's header to its library.
    pub fn link_symbol(self) -> String {
        format!("dict_h_is_{0}_so_link_libdict_rs_{0}", self.name.replace('.', "_"))
    }

    fn declare_type(self, file: &str, name: &str) -> String {
        let mut config = config(&[ItemType::Structs, ItemType::Unions, ItemType::Typedefs]);
        config.export.include = vec![name.into()];
        if self.satisfies("abi", "7.0") {
            let metadata = "    /** See dictMetadata. */\n    DICT_RS_EXTENSION void *metadata[];";
            config.export.body.insert("dictEntry".into(), metadata.into());
        }
        let mut bindings = generate(file, config);
        bindings.items.retain(|item| item.deref().export_name() == name);
        assert!(bindings.items.len() == 1, "{file} does not define {name} once");
        write(&bindings)
    }

    fn declare_exports(self, file: &str) -> String {
        let mut bindings = generate(file, config(&[ItemType::Globals, ItemType::Functions]));
        bindings.functions.retain(|function| function.cfg.iter().all(|cfg| self.holds(cfg)));
        let declarations = write(&bindings);
        if declarations.is_empty() {
            return declarations;
        }
        let source = read(file);
        let mut about = source.lines().map_while(|line| line.strip_prefix("//!"));
        let title = about.next().expect("a file starts with a comment");
        let title = if file.contains("/abi/") { " Only in this generation" } else { title };
        let about: String = about.map(|line| format!("\n *{line}")).collect();
        format!("/* ----{title} ----{about} */\n\n{declarations}")
    }

    /// cbindgen reads `#[cfg]` but does not evaluate it.
    fn holds(self, cfg: &Cfg) -> bool {
        match cfg {
            Cfg::Named(condition, other) => self.satisfies(condition, other),
            Cfg::All(all) => all.iter().all(|cfg| self.holds(cfg)),
            Cfg::Any(any) => any.iter().any(|cfg| self.holds(cfg)),
            other => panic!("an export cannot depend on {other}"),
        }
    }
}

fn read(path: &str) -> String {
    fs::read_to_string(path).unwrap_or_else(|error| panic!("{path}: {error}"))
}

fn config(item_types: &[ItemType]) -> Config {
    let mut config = Config::from_file("cbindgen.toml").expect("cbindgen.toml is valid");
    config.export.item_types = item_types.into();
    config
}

fn generate(file: &str, config: Config) -> cbindgen::Bindings {
    let builder = Builder::new().with_config(config).with_src(file);
    builder.generate().unwrap_or_else(|error| panic!("{file}: {error}"))
}

/// cbindgen's output, reworded for C readers and followed by a blank line.
fn write(bindings: &cbindgen::Bindings) -> String {
    let mut bytes = Vec::new();
    bindings.write(&mut bytes);
    let text = String::from_utf8(bytes).expect("the source is UTF-8");
    let text = substitute_hand_written(&text).replace(" * # Safety\n * ", " * Requires: ");
    let text = shorten_comments(text.trim());
    if text.is_empty() { text } else { text + "\n\n" }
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
