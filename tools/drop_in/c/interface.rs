//! What a header declares, with each type spelt one way: no qualifiers, aliases or parameter names.
//! A pointer to a function is `result(parameters)*`.

use std::collections::{BTreeMap, BTreeSet};

use crate::Result;
use crate::c::source::{self, Builds, Item, after_brackets, inside, is_name, split};

/// Each alias can double the length of the one before, so one longer than this is not expanded.
const LONGEST_ALIAS: usize = 500;

/// Each union can likewise double the members of the one before, so a larger one is taken as a whole.
const MOST_UNION_MEMBERS: usize = 50;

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
    /// The line, counted from 1, on which each name was last declared.
    pub lines: BTreeMap<String, usize>,
    aliases: BTreeMap<String, String>,
    unions: BTreeMap<String, Vec<Declaration>>,
}

impl Interface {
    /// Reads a header.
    pub fn of(header: &str) -> Result<Self> {
        let mut interface = Self::default();
        for item in source::items(header)?.iter().filter(|item| item.builds == Builds::Ordinary) {
            interface.add(item);
        }
        Ok(interface)
    }

    /// Takes in one item, and returns the names that it declares.
    pub fn add(&mut self, item: &Item) -> Vec<String> {
        let mut names: Vec<_> = item.macro_name().map(String::from).into_iter().collect();
        if !item.is_directive() {
            let end = if item.is_function() {
                item.tokens.iter().position(|&token| token == "{")
            } else {
                None
            };
            let tokens = without_noise(&item.tokens[..end.unwrap_or(item.tokens.len() - 1)]);
            let is_alias = item.tokens.contains(&"typedef") && !item.is_function();
            for (name, of_type) in self.declarations(&tokens, &mut names) {
                if !is_alias {
                    self.symbols.insert(name.clone(), of_type);
                } else if let Some(members) = self.structs.remove("").filter(|_| of_type.is_empty())
                {
                    self.structs.insert(name.clone(), members);
                } else if of_type.len() <= LONGEST_ALIAS {
                    self.aliases.insert(name.clone(), of_type);
                }
                names.push(name);
            }
        }
        names.retain(|name| !name.is_empty());
        self.names.extend(names.iter().cloned());
        self.lines.extend(names.iter().map(|name| (name.clone(), item.lines.start + 1)));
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
                let name = match *kind {
                    "struct" => tag.into(),
                    "union" if tag.is_empty() => format!("union {}", self.unions.len()),
                    "union" => format!("union {tag}"),
                    _ => String::from(*kind),
                };
                if rest.first() == Some(&"{") {
                    self.define(kind, &name, inside(rest), defined);
                    defined.push(tag.into());
                    rest = after_brackets(rest);
                }
                (name, rest)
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

    /// Takes in the `body` of a struct, a union or an enum, whose type has this `name`.
    fn define(&mut self, kind: &str, name: &str, body: &[&str], defined: &mut Vec<String>) {
        if kind == "enum" {
            return defined.extend(split(body, ",").iter().map(|constant| constant[0].into()));
        }
        let statements = split(body, ";").into_iter();
        let members: Vec<_> =
            statements.flat_map(|each| self.declarations(each, defined)).collect();
        let members = members.into_iter().flat_map(|member| self.flatten(member)).collect();
        let of_kind = if kind == "struct" { &mut self.structs } else { &mut self.unions };
        of_kind.insert(name.into(), members);
    }

    /// A member that is a union stands for each of the union's own members, as in `v.val`.
    fn flatten(&self, (name, of_type): Declaration) -> Vec<Declaration> {
        let (element, lengths) = of_type.split_at(of_type.find('[').unwrap_or(of_type.len()));
        let inside_it = |(member, of_type): &Declaration| {
            (format!("{name}.{member}"), format!("{of_type}{lengths}"))
        };
        match self.unions.get(element) {
            Some(members) if members.len() <= MOST_UNION_MEMBERS => {
                members.iter().map(inside_it).collect()
            }
            _ => vec![(name, of_type)],
        }
    }

    fn declarator(&mut self, mut of_type: String, mut tokens: &[&str]) -> Declaration {
        while let ["*", rest @ ..] = tokens {
            (of_type, tokens) = (of_type + "*", rest);
        }
        let (inner, mut rest) = match tokens {
            ["(", "*", ..] | ["(", _, ")", "(", ..] => (inside(tokens), after_brackets(tokens)),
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
            rest = after_brackets(rest);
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
    // A macro such as `NO_SANITIZE("alignment")` that comes before a type is an attribute.
    while let [first, brackets @ ..] = tokens
        && is_name(first)
        && brackets.first() == Some(&"(")
        && after_brackets(brackets).first().is_some_and(|next| is_name(next))
        && after_brackets(brackets).first() != Some(&"__attribute__")
    {
        tokens = after_brackets(brackets);
    }
    // A leading macro such as `MY_API` says how a function is exported.
    if let [first, second, third, ..] = tokens
        && source::is_in_capitals(first)
        && is_name(second)
        && (is_name(third) || *third == "*")
    {
        tokens = &tokens[1..];
    }
    let mut kept = Vec::new();
    while let [token, rest @ ..] = tokens {
        tokens = rest;
        if *token == "__attribute__" && !rest.is_empty() {
            tokens = after_brackets(rest);
        } else if !IGNORED.contains(token) {
            kept.push(*token);
        }
    }
    kept
}

/// The bits in an integer type on 64-bit targets.
fn integer_bits(word: &str) -> Option<&'static str> {
    let has = |names: [&str; 2]| names.iter().any(|name| word.contains(name));
    let is_integer =
        word.split('_').all(|word| INTEGER_WORDS.contains(&word)) || word.ends_with("_t");
    is_integer.then(|| match word {
        _ if has(["char", "8"]) => "8",
        _ if has(["short", "16"]) => "16",
        _ if word.contains("32") || !has(["long", "_t"]) => "32",
        _ => "64",
    })
}

/// A type with every integer in it as an `int`. C converts between those by itself.
pub fn loosely(of_type: &str) -> String {
    source::replace_words(of_type, source::is_word_part, |word| {
        integer_bits(word).map(|_| "int".into())
    })
}

/// What of a member's type affects the layout of its struct.
pub fn layout(of_type: &str) -> String {
    let bits = |word: &str| integer_bits(word).map(|bits| format!("{bits} bits"));
    match of_type.split_once(':') {
        Some((_, width)) => format!("{width} bits"),
        None if of_type.ends_with('*') => "a pointer".into(),
        None => source::replace_words(of_type, source::is_word_part, bits),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn type_of(header: &str, name: &str) -> String {
        Interface::of(header).unwrap().symbols[name].clone()
    }

    #[test]
    fn a_type_is_spelt_one_way() {
        let plain = type_of("unsigned long f(struct s *, void (*)(void *));", "f");
        assert_eq!(plain, "unsigned_long(s*, void(void*)*)");
        let dressed = "typedef void visit(void *p); typedef struct s s;
            MY_API extern unsigned long int f(const s *d, visit v) __attribute__((cold));";
        assert_eq!(type_of(dressed, "f"), plain);
        let attributed =
            "NO_SANITIZE(\"x\") hot() unsigned long f(struct s *d, void (*v)(void *)) {}";
        assert_eq!(type_of(attributed, "f"), plain);
    }

    #[test]
    fn members_keep_their_order_and_widths() {
        let header = "typedef struct { size_t a, *b[2]; unsigned c : 3; int16_t d; union { char e[9]; } v; } s;";
        let members = &Interface::of(header).unwrap().structs["s"];
        let layouts: Vec<_> = members.iter().map(|(_, of_type)| layout(of_type)).collect();
        assert_eq!(layouts, ["64 bits", "64 bits*[2]", "3 bits", "16 bits", "8 bits[9]"]);
        assert_eq!(members[4].0, "v.e");
    }

    #[test]
    fn aliases_that_double_do_not_explode() {
        let alias = |n: usize| format!("typedef t{n} (*t{})(t{n}, t{n});", n + 1);
        let header = (0..200).map(alias).collect::<String>() + "t200 x;";
        assert!(type_of(&header, "x").len() <= LONGEST_ALIAS);
    }
}
