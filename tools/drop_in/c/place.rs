//! Finding where a line of ours goes in one of a server's files.
//!
//! A file is read a line at a time, so that nothing elsewhere in it can cost a line its place.

use crate::c::source::logical_lines;

/// A place for one statement. Its parts are C, in which spaces do not count.
pub struct Place {
    /// What the function's first line has. The first such function that has the `line` is the one.
    pub function: &'static str,
    /// The loop that our statement goes first in, or the statement that it goes before. With none,
    /// our statement goes first in the function.
    pub line: &'static str,
}

impl Place {
    /// The index of the line that our statement goes before.
    pub fn find(&self, text: &str) -> Option<usize> {
        let squeezed = |code: &str| code.replace(' ', "");
        let (function, wanted) = (squeezed(self.function), squeezed(self.line));
        let goes_first =
            wanted.is_empty() || wanted.starts_with("for") || wanted.starts_with("while");
        let physical: Vec<_> = text.lines().collect();
        let (mut is_inside, mut previous) = (false, String::new());
        for (tokens, lines) in logical_lines(text).into_iter().filter(|line| line.0[0] != "#") {
            let code = tokens.concat();
            let is_at_margin =
                physical.get(lines.end - 1).is_some_and(|line| line.starts_with(tokens[0]));
            if is_at_margin && code != "{" && !code.ends_with(':') {
                is_inside = code.contains(&function) && !code.ends_with(';');
            }
            if is_inside
                && goes_first
                && code.ends_with('{')
                && (wanted.is_empty() || code == wanted)
            {
                return Some(lines.end);
            } else if is_inside && wanted.is_empty() && code.contains('{') {
                return None;
            } else if is_inside
                && !goes_first
                && code == wanted
                && previous.ends_with([';', '{', '}'])
            {
                return Some(lines.start);
            }
            previous = code;
        }
        None
    }
}

/// The index of the line after the `#include`s that a file starts with, outside any `#if`.
pub fn after_includes(text: &str) -> Option<usize> {
    let (mut depth, mut after, mut has_include) = (0, None, false);
    for (tokens, lines) in logical_lines(text).into_iter().take_while(|line| line.0[0] == "#") {
        depth += match tokens[1..] {
            ["if" | "ifdef" | "ifndef", ..] => 1,
            ["endif", ..] => -1,
            _ => 0,
        };
        has_include |= tokens.get(1) == Some(&"include");
        if depth == 0 && std::mem::take(&mut has_include) {
            after = Some(lines.end);
        }
    }
    after
}

/// The spaces that start the first line from this index on that is not empty.
pub fn indent(text: &str, index: usize) -> &str {
    let line = text.lines().skip(index).find(|line| !line.trim().is_empty());
    line.map_or("", |line| &line[..line.len() - line.trim_start().len()])
}
