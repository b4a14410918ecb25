//! The normal form of some C, in which two versions are equal only if they must behave alike.
//!
//! Each rule undoes one way of restyling code. There are few on purpose: what no rule covers counts
//! as a difference, which the user can read and then force.

use crate::source::{after_brackets, inside, is_in_capitals, is_name, split};

const KEYWORDS: [&str; 24] = [
    "if", "else", "for", "while", "do", "switch", "case", "default", "return", "break", "continue",
    "goto", "sizeof", "void", "char", "short", "int", "long", "signed", "unsigned", "float",
    "double", "union", "enum",
];

/// Words that make no difference to what code does.
const IGNORED: [&str; 3] = ["const", "register", "struct"];

/// What a call is for, if a host is free to do that with a function of its own.
fn purpose(name: &str) -> Option<&'static str> {
    let name = name.trim_start_matches('_').to_lowercase();
    let is_ours = name.starts_with("dict") || name.starts_with("defrag");
    let purposes = [
        ("realloc", "realloc"),
        ("alloc", "alloc"),
        ("free", "free"),
        ("assert", "assert"),
        ("rand", "random"),
    ];
    purposes
        .into_iter()
        .find(|(word, _)| name.contains(word) && !is_ours)
        .map(|(_, purpose)| purpose)
}

/// Whether an expression only reads.
fn is_pure(tokens: &[&str]) -> bool {
    let text = tokens.concat();
    let assigns = ["==", "!=", "<=", ">="]
        .iter()
        .fold(text.clone(), |text, comparison| text.replace(comparison, ""));
    !assigns.contains('=') && !text.contains("++") && !text.contains("--")
}

/// Rewrites the start of some tokens, if a rule applies there. `before` is the token before them.
/// Returns what to put in their place, and the tokens that follow.
fn rewrite<'t, 'a>(before: &str, tokens: &'t [&'a str]) -> Option<(Vec<&'a str>, &'t [&'a str])> {
    let (&first, rest) = tokens.split_first()?;
    let (within, after) = (inside(tokens), after_brackets(tokens));
    let is_call = is_name(first) && rest.first() == Some(&"(") && ![">", "."].contains(&before);
    let (arguments, after_call) =
        if is_call { (inside(rest), after_brackets(rest)) } else { (&[][..], rest) };
    let is_operand = !is_name(before) && ![")", "]"].contains(&before) || before == "return";
    match (first, purpose(first).filter(|_| is_call)) {
        _ if IGNORED.contains(&first) => Some((Vec::new(), rest)),
        // Brackets round one word, or round other brackets, and braces round one plain statement.
        ("(", _)
            if within.len() == 1
                && is_operand
                && !after.first().is_some_and(|next| is_name(next) || *next == "(") =>
        {
            Some((within.to_vec(), after))
        }
        ("(", _) if within.first() == Some(&"(") && after_brackets(within).is_empty() => {
            Some((within.to_vec(), after))
        }
        ("{", _)
            if [")", "else"].contains(&before)
                && split(within, ";").len() == 1
                && !within.contains(&"if")
                && !within.contains(&"{") =>
        {
            Some((within.to_vec(), after))
        }
        // Some allocators cannot free NULL.
        ("if", _) => {
            let block = arguments.strip_suffix(&["!", "=", "NULL"]).unwrap_or(arguments);
            let [free, "(", ..] = after_call else { return None };
            let follows = after_brackets(&after_call[1..]);
            let is_guard = *free == "free"
                && inside(&after_call[1..]) == block
                && follows.get(1) != Some(&"else");
            is_guard.then(|| (Vec::new(), after_call))
        }
        // An assertion changes nothing in a program that works.
        (_, Some("assert")) if is_pure(arguments) && [";", "{", "}"].contains(&before) => {
            Some((Vec::new(), after_call.strip_prefix(&[";"])?))
        }
        // What counts in an allocation is its size, which calloc takes as two factors.
        (_, Some("alloc")) if split(arguments, ",").len() == 2 => {
            let factors: Vec<_> =
                split(arguments, ",").into_iter().filter(|factor| *factor != ["1"]).collect();
            Some(([&["alloc", "("], &factors.join(&"*")[..], &[")"]].concat(), after_call))
        }
        (_, Some(purpose)) if first != purpose => Some((vec![purpose], rest)),
        _ => None,
    }
}

/// The normal form. `global` gives the name in Redis of anything that the file itself defines.
/// Parameters and local variables are numbered in the order in which they appear.
pub fn normal<'a>(tokens: &[&'a str], global: &dyn Fn(&'a str) -> Option<&'a str>) -> Vec<String> {
    let mut tokens = tokens.to_vec();
    // One rule's result may suit another. Real code needs three rounds at most.
    for _ in 0..4 {
        let (mut rewritten, mut rest) = (Vec::new(), &tokens[..]);
        while let [first, after @ ..] = rest {
            let before = rewritten.last().copied().unwrap_or(";");
            let (replacement, after) = rewrite(before, rest).unwrap_or((vec![first], after));
            rewritten.extend(replacement);
            rest = after;
        }
        tokens = rewritten;
    }
    let mut locals = Vec::new();
    let word = |(at, &token): (usize, &&'a str)| {
        let is_member = tokens[..at].ends_with(&["-", ">"]) || tokens[..at].ends_with(&["."]);
        let is_called = tokens.get(at + 1) == Some(&"(") && !locals.contains(&token);
        let is_type = token.ends_with("_t") || KEYWORDS.contains(&token);
        if !is_name(token) || is_member || is_type {
            token.into()
        } else if let Some(name) =
            global(token).or((is_called || is_in_capitals(token)).then_some(token))
        {
            name.into()
        } else {
            locals.extend(Some(token).filter(|token| !locals.contains(token)));
            format!("${}", locals.iter().take_while(|&&local| local != token).count())
        }
    };
    tokens.iter().enumerate().map(word).collect()
}

#[cfg(test)]
mod tests {
    const ORIGINAL: &str =
        "{ long n = d->used; if (a && (n > m || b)) { x(); y(); } p = zcalloc(n * 8); zfree(d); }";

    fn is_restyled(from: &str, to: &str) -> bool {
        assert!(ORIGINAL.contains(from));
        let normal =
            |text: &str| super::normal(&crate::source::logical_lines(text)[0].0, &|_| None);
        normal(&ORIGINAL.replace(from, to)) == normal(ORIGINAL)
    }

    #[test]
    fn style_names_and_the_allocator_are_no_difference() {
        for (from, to) in [
            (" p ", " block "),
            ("(n > m || b)", "(((n) > m || b))"),
            ("zfree(d);", "if (d != NULL) { my_free(d); }"),
            ("zcalloc(n * 8)", "Module_Calloc(n, 8)"),
            ("p =", "MY_ASSERT(n >= 0); p ="),
        ] {
            assert!(is_restyled(from, to), "{to}");
        }
    }

    #[test]
    fn anything_that_could_change_behaviour_is_a_difference() {
        for (from, to) in [
            ("(a && (n > m || b))", "((a && n > m) || b)"),
            ("{ x(); y(); }", "x(); y();"),
            ("n > m", "m > n"),
            ("long", "int"),
            ("n * 8", "n * 8 + 16"),
            ("zfree(d);", "if (a) zfree(d);"),
            ("p =", "assert(n++); p ="),
            ("d->used", "d->size"),
            ("y()", "z()"),
        ] {
            assert!(!is_restyled(from, to), "{to}");
        }
    }
}
