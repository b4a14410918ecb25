//! Splitting C into its top-level items. It is not preprocessed, since it need not compile here.

use std::ops::Range;
use std::path::PathBuf;

use crate::Result;

/// Reading a declaration recurses once for each bracket, so deeper nesting than this is refused.
const MAX_DEPTH: isize = 100;

/// Which builds compile a piece of text, from most to fewest.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Builds {
    /// Every one, or those that meet a condition which we cannot evaluate.
    Ordinary,
    /// Only those of the host's own tests.
    Tests,
    /// None that we serve.
    Never,
}

/// A directive, a declaration or a definition.
pub struct Item<'a> {
    /// The tokens, without comments. A directive starts with `#`. Directives inside another item are left out.
    pub tokens: Vec<&'a str>,
    /// The lines, counted from 0 and widened so that neither end is inside a comment.
    pub lines: Range<usize>,
    pub builds: Builds,
    /// Whether the item starts and ends in different branches of an `#if`.
    pub straddles_branches: bool,
    /// The tokens of the directives inside the item.
    pub directives: Vec<&'a str>,
}

impl<'a> Item<'a> {
    pub fn is_directive(&self) -> bool {
        self.tokens[0] == "#"
    }

    /// The name, if this is a `#define`.
    pub fn macro_name(&self) -> Option<&'a str> {
        if let ["#", "define", name, ..] = self.tokens[..] { Some(name) } else { None }
    }

    /// The name that a macro stands for, if it is only another name, or a call with its own parameters.
    pub fn forwards_to(&self) -> Option<&'a str> {
        let ["#", "define", _, rest @ ..] = &self.tokens[..] else { return None };
        let parameters =
            if rest.first() == Some(&"(") { &rest[..inside(rest).len() + 1] } else { &[] };
        match rest.get(parameters.len() + usize::from(!parameters.is_empty())..)? {
            [name] if parameters.is_empty() => Some(*name),
            [name, arguments @ .., ")"] if arguments == parameters => Some(*name),
            _ => None,
        }
    }

    /// Whether this is an `#if`, an `#else`, an `#endif` or one of their relatives.
    pub fn is_conditional(&self) -> bool {
        self.opens_conditions() != 0 || matches!(self.tokens[..], ["#", "else" | "elif", ..])
    }

    /// How many more conditions are open after this item than before it.
    pub fn opens_conditions(&self) -> isize {
        match self.tokens[..] {
            ["#", "if" | "ifdef" | "ifndef", ..] => 1,
            ["#", "endif", ..] => -1,
            _ => 0,
        }
    }

    /// The path between the quotes or brackets, if this is an `#include`.
    pub fn included(&self) -> Option<PathBuf> {
        let ["#", "include", path @ ..] = &self.tokens[..] else { return None };
        Some(path.concat().trim_matches(['"', '<', '>']).into())
    }

    /// Whether this is a function with a body.
    pub fn is_function(&self) -> bool {
        !self.is_directive() && self.tokens.last() == Some(&"}")
    }

    /// The calls in a function's body, in order.
    pub fn calls(&self) -> impl Iterator<Item = Call<'_, 'a>> {
        let body = self.tokens.iter().position(|&token| token == "{").unwrap_or(self.tokens.len());
        (body..self.tokens.len()).filter_map(|at| match &self.tokens[at..] {
            [after, name, brackets @ ..] if brackets.first() == Some(&"(") && is_name(name) => {
                let is_keyword =
                    ["if", "for", "while", "switch", "return", "sizeof"].contains(name);
                (!is_keyword).then(|| Call { after, name, arguments: inside(brackets) })
            }
            _ => None,
        })
    }
}

/// A call of a function or a macro.
#[derive(Clone, Copy)]
pub struct Call<'t, 'a> {
    /// The token that the call comes after.
    pub after: &'a str,
    pub name: &'a str,
    /// The tokens between the call's brackets.
    pub arguments: &'t [&'a str],
}

impl Call<'_, '_> {
    /// The number of arguments.
    pub fn count(&self) -> usize {
        split(self.arguments, ",").len()
    }

    /// Whether the arguments are a size and a count of 1, as calloc takes for one block.
    pub fn is_for_one_block(&self) -> bool {
        self.count() == 2 && split(self.arguments, ",").contains(&&["1"][..])
    }
}

/// Whether a character can be part of an identifier or a number.
pub fn is_word_part(c: char) -> bool {
    c.is_ascii_alphanumeric() || c == '_'
}

/// Whether a token is an identifier or a keyword.
pub fn is_name(token: &str) -> bool {
    token.starts_with(|c: char| c.is_ascii_alphabetic() || c == '_')
}

/// Whether a token is a name in capitals, as those of constants are.
pub fn is_in_capitals(token: &str) -> bool {
    is_name(token) && token.len() > 2 && !token.contains(|c: char| c.is_ascii_lowercase())
}

/// `text` with each run of `is_part` characters replaced, where `replace` gives a replacement.
pub fn replace_words(
    text: &str,
    is_part: fn(char) -> bool,
    replace: impl Fn(&str) -> Option<String>,
) -> String {
    let mut replaced = String::with_capacity(text.len());
    for piece in text.split_inclusive(|c| !is_part(c)) {
        let (word, after) = piece.split_at(piece.trim_end_matches(|c| !is_part(c)).len());
        replaced.extend([replace(word).as_deref().unwrap_or(word), after]);
    }
    replaced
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
    tokens.get(1..end.unwrap_or(tokens.len())).unwrap_or_default()
}

/// The tokens after the first, which is a bracket, and everything up to its partner.
pub fn after_brackets<'t, 'a>(tokens: &'t [&'a str]) -> &'t [&'a str] {
    tokens.get(inside(tokens).len() + 2..).unwrap_or_default()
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

/// The tokens of each line as the preprocessor sees it, with the lines of the file that it covers.
pub fn logical_lines(text: &str) -> Vec<(Vec<&str>, Range<usize>)> {
    let (mut lines, mut tokens, mut rest) = (Vec::new(), Vec::new(), text);
    let (mut first, mut line) = (0, 0);
    while let Some(c) = rest.chars().next() {
        let (len, is_token) = match c {
            '/' if rest.starts_with("/*") => (rest[2..].find("*/").map(|end| end + 4), false),
            '/' if rest.starts_with("//") => (rest.find('\n'), false),
            '\\' => (rest.find('\n').map(|end| end + 1), false),
            '"' | '\'' => (end_of_literal(rest, c), true),
            _ if is_word_part(c) => (rest.find(|c| !is_word_part(c)), true),
            _ => (Some(c.len_utf8()), c.is_ascii_graphic()),
        };
        let (piece, after) = rest.split_at(len.unwrap_or(rest.len()));
        tokens.extend(is_token.then_some(piece));
        (line, rest) = (line + piece.matches('\n').count(), after);
        if c == '\n' || rest.is_empty() {
            let end = line + usize::from(!piece.ends_with('\n'));
            lines.push((std::mem::take(&mut tokens), first..end));
            first = line;
        }
    }
    lines.retain(|(tokens, _)| !tokens.is_empty());
    lines
}

/// A literal that is never closed ends with its line, as an apostrophe in an `#error` does.
fn end_of_literal(text: &str, quote: char) -> Option<usize> {
    let mut is_escaped = true;
    let end = text.find(|c: char| {
        let is_end = !is_escaped && (c == quote || c == '\n');
        is_escaped = c == '\\' && !is_escaped || c == '\r' && is_escaped;
        is_end
    })?;
    Some(end + usize::from(text[end..].starts_with(quote)))
}

/// The builds that compile the first branch of an `#if`, and those that compile the others.
fn branches(directive: &[&str]) -> [Builds; 2] {
    let when_defined = |name: &str| {
        if name.ends_with("_TEST") || name.ends_with("_MAIN") {
            Builds::Tests
        } else if ["__cplusplus", "_WIN32", "_MSC_VER"].contains(&name) {
            Builds::Never
        } else {
            Builds::Ordinary
        }
    };
    match directive {
        ["if", "0"] => [Builds::Never, Builds::Ordinary],
        ["ifdef", name] | ["if", "defined", "(", name, ")"] => {
            [when_defined(name), Builds::Ordinary]
        }
        ["ifndef", name] => [Builds::Ordinary, when_defined(name)],
        _ => [Builds::Ordinary; 2],
    }
}

/// The open `#if`s, innermost last: each one's present branch, and its later ones.
#[derive(Default)]
struct Conditions(Vec<[Builds; 2]>);

impl Conditions {
    fn builds(&self) -> Builds {
        self.0.last().map_or(Builds::Ordinary, |[present, _]| *present)
    }

    /// Follows a directive. Returns how many of the open `#if`s it leaves in the same branch.
    fn follow(&mut self, directive: &[&str]) -> usize {
        let (open, outer) = (self.0.len(), self.builds());
        match directive {
            ["if" | "ifdef" | "ifndef", ..] => {
                self.0.push(branches(directive).map(|builds| builds.max(outer)));
                return open;
            }
            ["else" | "elif", ..] => self.0.iter_mut().rev().take(1).for_each(|of| of[0] = of[1]),
            ["endif", ..] => drop(self.0.pop()),
            _ => return open,
        }
        open.saturating_sub(1)
    }
}

/// The items of a file. Of text that no build compiles, only the directives are kept.
pub fn items(text: &str) -> Result<Vec<Item<'_>>> {
    let (mut items, mut conditions) = (Vec::new(), Conditions::default());
    // The item being read, and the number of `#if`s that were open where it started.
    let mut open: Option<(Item, usize)> = None;
    let (mut depth, mut has_body) = (0, false);
    for (tokens, lines) in logical_lines(text) {
        let builds = conditions.builds();
        let new = |tokens| Item {
            tokens,
            lines: lines.clone(),
            builds,
            straddles_branches: false,
            directives: Vec::new(),
        };
        if tokens[0] == "#" {
            let unchanged = conditions.follow(&tokens[1..]);
            match &mut open {
                Some((item, at_start)) => {
                    item.straddles_branches |= unchanged < *at_start;
                    item.directives.extend(tokens);
                }
                None => items.push(new(tokens)),
            }
            continue;
        }
        for token in tokens.into_iter().filter(|_| builds != Builds::Never) {
            let (item, at_start) =
                open.get_or_insert_with(|| (new(Vec::new()), conditions.0.len()));
            has_body |= depth == 0 && token == "{" && item.tokens.last() == Some(&")");
            item.tokens.push(token);
            depth += nesting(token);
            if depth > MAX_DEPTH {
                return Err(format!("line {}: brackets are nested too deeply", lines.end));
            }
            let is_linkage = matches!(item.tokens[..], ["extern", "\"C\"", "{"] | ["}"]);
            if is_linkage || depth <= 0 && (token == ";" || token == "}" && has_body) {
                item.straddles_branches |= conditions.0.len() != *at_start;
                item.lines.end = lines.end;
                items.extend(open.take().map(|(item, _)| item).filter(|_| !is_linkage));
                (depth, has_body) = (0, false);
            }
        }
    }
    match open {
        Some((item, _)) if depth > 0 => {
            Err(format!("line {}: what starts here is never closed", item.lines.start + 1))
        }
        _ => Ok(items),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn outline(text: &str) -> Vec<(String, Range<usize>, Builds)> {
        let describe = |item: Item| (item.tokens.join(" "), item.lines, item.builds);
        items(text).unwrap().into_iter().map(describe).collect()
    }

    #[test]
    fn brackets_in_comments_and_literals_do_not_count() {
        let text = "/* { */ int f(void) { return '}' + \"\\\"{\"[0]; } // {\nint x;";
        assert_eq!(items(text).unwrap().len(), 2);
        assert_eq!(outline(text)[1], ("int x ;".into(), 1..2, Builds::Ordinary));
    }

    #[test]
    fn an_items_lines_take_in_its_comments_and_continuations() {
        let text = "/* a\n b */ int x; /* c\n d */\r\n#define M \\\r\n 1\r\nint y;\n";
        let lines: Vec<_> = outline(text).into_iter().map(|item| item.1).collect();
        assert_eq!(lines, [0..3, 3..5, 5..6]);
    }

    #[test]
    fn conditions_say_which_builds_have_an_item() {
        let text =
            "#if 0\ndon't {\n#else\nint a;\n#endif\n#ifdef X_TEST\n#if Y\nint b;\n#endif\n#endif";
        let mut found = outline(text);
        found.retain(|item| !item.0.starts_with('#'));
        let expected =
            [("int a ;".into(), 3..4, Builds::Ordinary), ("int b ;".into(), 7..8, Builds::Tests)];
        assert_eq!(found, expected);
    }

    #[test]
    fn a_struct_ends_at_its_semicolon_and_linkage_is_no_item() {
        let found = outline("extern \"C\" {\nstruct s { int (*f)(void); } v = {0};\n}\n");
        assert_eq!(found.iter().map(|item| item.1.clone()).collect::<Vec<_>>(), vec![1..2; 1]);
    }

    #[test]
    fn an_item_that_leaves_its_branch_is_noticed() {
        let straddles = |text| items(text).unwrap().iter().any(|item| item.straddles_branches);
        assert!(straddles("#if A\nint\n#else\nlong\n#endif\nx;"));
        assert!(!straddles("int f(void) {\n#if A\ng();\n#else\nh();\n#endif\n}"));
    }

    #[test]
    fn what_cannot_be_followed_is_refused_by_its_line() {
        assert_eq!(
            items("int x;\nint f() {").err().unwrap(),
            "line 2: what starts here is never closed"
        );
        assert!(items(&"(".repeat(1000)).err().unwrap().contains("nested too deeply"));
    }
}
