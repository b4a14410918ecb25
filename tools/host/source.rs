//! Splitting C into its top-level items. It is not preprocessed, since it need not compile here.

/// A directive, a declaration or a definition.
#[derive(Clone)]
pub struct Item<'a> {
    /// As written.
    pub text: &'a str,
    /// Without comments. A directive's first is `#`, and those inside other items are left out.
    pub tokens: Vec<&'a str>,
    /// Whether it is inside an `#if` that may go either way, the include guard aside.
    pub is_conditional: bool,
}

impl<'a> Item<'a> {
    /// The name, if this is a `#define`.
    pub fn macro_name(&self) -> Option<&'a str> {
        if let ["#", "define", name, ..] = self.tokens[..] { Some(name) } else { None }
    }

    /// Whether this is an `#include` that always applies.
    pub fn is_include(&self) -> bool {
        self.tokens.starts_with(&["#", "include"]) && !self.is_conditional
    }

    /// Whether this is a function with a body.
    pub fn is_function(&self) -> bool {
        self.tokens[0] != "#" && self.tokens.last() == Some(&"}")
    }

    /// The functions that it calls, each with its number of arguments.
    pub fn calls(&self) -> Vec<(&'a str, usize)> {
        let starts = (1..self.tokens.len())
            .filter(|&at| self.tokens[at] == "(" && is_name(self.tokens[at - 1]));
        starts
            .map(|at| (self.tokens[at - 1], split(inside(&self.tokens[at..]), ",").len()))
            .collect()
    }
}

/// Whether a token is an identifier or a keyword.
pub fn is_name(token: &str) -> bool {
    token.starts_with(|c: char| c.is_ascii_alphabetic() || c == '_')
}

fn nesting(token: &str) -> isize {
    match token {
        "(" | "[" | "{" => 1,
        ")" | "]" | "}" => -1,
        _ => 0,
    }
}

/// The tokens between the first, which is a bracket, and its partner.
pub fn inside<'t, 'a>(tokens: &'t [&'a str]) -> &'t [&'a str] {
    let mut depth = 0;
    let end = tokens.iter().position(|token| {
        depth += nesting(token);
        depth == 0
    });
    &tokens[1..end.unwrap_or(tokens.len()).max(1)]
}

/// Splits at each `separator` that is outside brackets.
pub fn split<'t, 'a>(tokens: &'t [&'a str], separator: &str) -> Vec<&'t [&'a str]> {
    let mut depth = 0;
    let pieces = tokens.split(|token| {
        depth += nesting(token);
        depth == 0 && *token == separator
    });
    pieces.filter(|piece| !piece.is_empty()).collect()
}

/// Each token, and each newline that could end a directive, with its offset.
fn lex(text: &str) -> Vec<(usize, &str)> {
    let (mut tokens, mut at) = (Vec::new(), 0);
    while let Some(first) = text[at..].chars().next() {
        let rest = &text[at..];
        let up_to = |end: Option<usize>| end.unwrap_or(rest.len());
        let (len, keep) = match first {
            '/' if rest.starts_with("/*") => {
                (up_to(rest[2..].find("*/").map(|end| end + 4)), false)
            }
            '/' if rest.starts_with("//") => (up_to(rest.find('\n')), false),
            '\\' => (up_to(rest.find('\n').map(|end| end + 1)), false),
            '"' | '\'' => {
                let mut escaped = true;
                let closes = |c: char| {
                    let is_end = !escaped && (c == first || c == '\n');
                    escaped = !escaped && c == '\\';
                    is_end
                };
                (up_to(rest.find(closes).map(|end| end + 1)), true)
            }
            _ if first.is_ascii_alphanumeric() || first == '_' => {
                (up_to(rest.find(|c: char| !c.is_ascii_alphanumeric() && c != '_')), true)
            }
            _ => (first.len_utf8(), first == '\n' || first.is_ascii_graphic()),
        };
        if keep {
            tokens.push((at, &rest[..len]));
        }
        at += len;
    }
    tokens
}

/// Whether a condition holds in an ordinary build, if that is known.
fn verdict(directive: &[&str]) -> Option<bool> {
    let is_off = |name: &str| {
        name.ends_with("_TEST")
            || name.ends_with("_MAIN")
            || ["__cplusplus", "_WIN32", "_MSC_VER"].contains(&name)
    };
    match directive {
        ["if", "0"] => Some(false),
        ["ifdef", name] | ["if", "defined", "(", name, ")"] if is_off(name) => Some(false),
        ["ifndef", name] if is_off(name) || name.trim_end_matches('_').ends_with("_H") => {
            Some(true)
        }
        _ => None,
    }
}

/// The items of a file, but for those that an ordinary build leaves out.
pub fn items(text: &str) -> Vec<Item<'_>> {
    let lexed = lex(text);
    let (mut items, mut conditions) = (Vec::new(), Vec::<Option<bool>>::new());
    let (mut open, mut depth) = (Vec::<(usize, &str)>::new(), 0);
    let item = |tokens: &[(usize, &str)], is_conditional| {
        let (start, (last, token)) = (tokens[0].0, tokens[tokens.len() - 1]);
        let tokens = tokens.iter().map(|&(at, token)| &text[at..at + token.len()]).collect();
        Item { text: &text[start..last + token.len()], tokens, is_conditional }
    };
    for line in lexed.split(|&(_, token)| token == "\n").filter(|line| !line.is_empty()) {
        let (is_live, is_conditional) =
            (!conditions.contains(&Some(false)), conditions.contains(&None));
        if line[0].1 == "#" {
            let directive = item(line, is_conditional);
            match directive.tokens[1..] {
                ["if" | "ifdef" | "ifndef", ..] => conditions.push(verdict(&directive.tokens[1..])),
                ["else" | "elif", ..] => conditions
                    .iter_mut()
                    .last()
                    .into_iter()
                    .for_each(|last| *last = last.map(|holds| !holds)),
                ["endif", ..] => drop(conditions.pop()),
                _ if is_live => items.push(directive),
                _ => {}
            }
            continue;
        }
        for &token in line.iter().filter(|_| is_live) {
            open.push(token);
            depth += nesting(token.1);
            let ends_body = || {
                open.windows(2).find(|pair| pair[1].1 == "{").is_some_and(|pair| pair[0].1 == ")")
            };
            if depth <= 0 && (token.1 == ";" || token.1 == "}" && ends_body()) {
                items.push(item(&open, is_conditional));
                (open, depth) = (Vec::new(), 0);
            }
        }
    }
    items
}
