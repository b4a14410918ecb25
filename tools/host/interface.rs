//! What a header declares, with each type spelt one way: no qualifiers, aliases or parameter names.
//! A pointer to a function is `result(parameters)*`.

use std::collections::{BTreeMap, BTreeSet};

use crate::source::{Item, inside, is_name, items, split};

const INTEGER_WORDS: [&str; 6] = ["unsigned", "signed", "long", "short", "int", "char"];
const IGNORED: [&str; 13] = [
    "const",
    "volatile",
    "extern",
    "static",
    "inline",
    "typedef",
    "register",
    "restrict",
    "__stored_key",
    "__inline",
    "__extension__",
    "DICT_RS_EXTENSION",
    "DICT_RS_NORETURN",
];

/// A name and its type.
pub type Declaration = (String, String);

/// The declarations of a header.
#[derive(Default)]
pub struct Interface {
    pub structs: BTreeMap<String, Vec<Declaration>>,
    /// Functions and variables.
    pub symbols: BTreeMap<String, String>,
    /// Every name: those, and aliases, macros and constants.
    pub names: BTreeSet<String>,
    aliases: BTreeMap<String, String>,
}

impl Interface {
    /// Reads a header.
    pub fn of(header: &str) -> Self {
        let mut interface = Self::default();
        items(header).iter().for_each(|item| drop(interface.add(item)));
        interface
    }

    /// Takes in one item, and returns the names that it declares.
    pub fn add(&mut self, item: &Item) -> Vec<String> {
        let mut names: Vec<_> = item.macro_name().map(String::from).into_iter().collect();
        if item.tokens[0] != "#" {
            let end = if item.is_function() {
                item.tokens.iter().position(|&token| token == "{")
            } else {
                None
            };
            let tokens = without_noise(&item.tokens[..end.unwrap_or(item.tokens.len() - 1)]);
            for (name, of_type) in self.declarations(&tokens, &mut names) {
                if !item.tokens.contains(&"typedef") || item.is_function() {
                    self.symbols.insert(name.clone(), of_type);
                } else if let Some(members) = self.structs.remove("") {
                    self.structs.insert(name.clone(), members);
                } else {
                    self.aliases.insert(name.clone(), of_type);
                }
                names.push(name);
            }
        }
        names.retain(|name| !name.is_empty());
        self.names.extend(names.iter().cloned());
        names
    }

    /// What one statement declares. Any struct or constants that it defines go into `defined`.
    fn declarations(&mut self, tokens: &[&str], defined: &mut Vec<String>) -> Vec<Declaration> {
        let (base, rest) = self.base_type(tokens, defined);
        split(rest, ",")
            .into_iter()
            .map(|declarator| self.declarator(base.clone(), declarator))
            .collect()
    }

    fn base_type<'t, 'a>(
        &mut self,
        tokens: &'t [&'a str],
        defined: &mut Vec<String>,
    ) -> (String, &'t [&'a str]) {
        let words = tokens.iter().take_while(|word| INTEGER_WORDS.contains(word)).count();
        match tokens {
            [kind @ ("struct" | "union" | "enum"), rest @ ..] => {
                let (tag, mut rest) = match rest {
                    [tag, rest @ ..] if is_name(tag) => (*tag, rest),
                    _ => ("", rest),
                };
                if rest.first() == Some(&"{") {
                    let body = inside(rest);
                    rest = rest.get(body.len() + 2..).unwrap_or_default();
                    defined.push(tag.into());
                    if *kind == "struct" {
                        let members = split(body, ";")
                            .into_iter()
                            .flat_map(|member| self.declarations(member, defined))
                            .collect();
                        self.structs.insert(tag.into(), members);
                    } else if *kind == "enum" {
                        defined.extend(split(body, ",").iter().map(|constant| constant[0].into()));
                    }
                }
                (if *kind == "struct" { tag } else { kind }.into(), rest)
            }
            _ if words > 0 => {
                let spelt: Vec<_> =
                    tokens[..words].iter().copied().filter(|&word| word != "int").collect();
                (if spelt.is_empty() { "int".into() } else { spelt.join("_") }, &tokens[words..])
            }
            [name, rest @ ..] => (self.aliases.get(*name).cloned().unwrap_or((*name).into()), rest),
            [] => (String::new(), tokens),
        }
    }

    fn declarator(&mut self, mut of_type: String, mut tokens: &[&str]) -> Declaration {
        while let ["*", rest @ ..] = tokens {
            (of_type, tokens) = (of_type + "*", rest);
        }
        let (inner, mut rest) = match tokens {
            ["(", "*", ..] | ["(", _, ")", "(", ..] => {
                (inside(tokens), tokens.get(inside(tokens).len() + 2..).unwrap_or_default())
            }
            [name, rest @ ..] if is_name(name) => (&tokens[..1], rest),
            _ => (&[][..], tokens),
        };
        while let [open @ ("(" | "["), ..] = rest {
            let body = inside(rest);
            of_type += &if *open == "(" {
                format!("({})", self.parameters(body))
            } else {
                format!("[{}]", body.concat())
            };
            rest = rest.get(body.len() + 2..).unwrap_or_default();
        }
        if let [":", width, ..] = rest {
            of_type += &format!(":{width}");
        }
        match inner {
            [] => (String::new(), of_type),
            [name] if is_name(name) => ((*name).into(), of_type),
            _ => self.declarator(of_type, inner),
        }
    }

    fn parameters(&mut self, tokens: &[&str]) -> String {
        let mut parameter = |tokens: &[&str]| {
            let (base, rest) = self.base_type(tokens, &mut Vec::new());
            let (_, of_type) = self.declarator(base, rest);
            // A parameter that is a function is a pointer to one.
            if of_type.ends_with(')') { of_type + "*" } else { of_type }
        };
        let types: Vec<_> = split(tokens, ",")
            .into_iter()
            .map(&mut parameter)
            .filter(|of_type| of_type != "void")
            .collect();
        types.join(", ")
    }
}

fn without_noise<'a>(mut tokens: &[&'a str]) -> Vec<&'a str> {
    let mut kept = Vec::new();
    while let [token, rest @ ..] = tokens {
        tokens = rest;
        if *token == "__attribute__" && !rest.is_empty() {
            tokens = rest.get(inside(rest).len() + 2..).unwrap_or_default();
        } else if !IGNORED.contains(token) {
            kept.push(*token);
        }
    }
    kept
}

/// A type with every integer in it as an `int`. C converts between those by itself.
pub fn loosely(of_type: &str) -> String {
    let is_integer = |word: &str| {
        word.split('_').all(|word| INTEGER_WORDS.contains(&word)) || word.ends_with("_t")
    };
    let is_part = |c: char| c.is_ascii_alphanumeric() || c == '_';
    let pieces = of_type.split_inclusive(|c| !is_part(c));
    pieces
        .map(|piece| {
            let word = piece.trim_end_matches(|c| !is_part(c));
            if is_integer(word) { format!("int{}", &piece[word.len()..]) } else { piece.into() }
        })
        .collect()
}
