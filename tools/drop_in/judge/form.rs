//! The normal form of some C, in which two versions are equal only if they must behave alike.
//!
//! Each rule undoes one way of restyling code. There are few on purpose: what no rule covers counts
//! as a difference, which the user can read and then force. `releases/` holds digests of these forms,
//! so after any change here every version must be learned again.

use crate::c::source::{after_brackets, inside, is_in_capitals, is_name, split};

const KEYWORDS: [&str; 24] = [
    "if", "else", "for", "while", "do", "switch", "case", "default", "return", "break", "continue",
    "goto", "sizeof", "void", "char", "short", "int", "long", "signed", "unsigned", "float",
    "double", "union", "enum",
];

/// Words that make no difference to what code does.
const IGNORED: [&str; 3] = ["const", "register", "struct"];

/// The operator, the constant and the macros of dict.h that are known only to read.
const READERS: [&str; 6] =
    ["sizeof", "NULL", "DICTHT_SIZE", "dictIsRehashing", "dictSize", "dictSlots"];

/// What a host may do with a function of its own, under any name.
#[derive(Clone, Copy, PartialEq)]
pub enum Purpose {
    Allocate,
    AllocateZeroed,
    TryAllocateZeroed,
    Reallocate,
    Release,
    Assert,
    Random,
}

impl Purpose {
    /// The name that the normal form gives such a function. C reserves these, so no host has them.
    fn name(self) -> &'static str {
        match self {
            Self::Allocate => "__allocate",
            Self::AllocateZeroed => "__allocate_zeroed",
            Self::TryAllocateZeroed => "__try_allocate_zeroed",
            Self::Reallocate => "__reallocate",
            Self::Release => "__release",
            Self::Assert => "__assertion",
            Self::Random => "__random",
        }
    }
}

/// Gives the purpose of a call, from the function's name and the arguments.
pub type Purposes<'p, 'a> = &'p dyn Fn(&'a str, &[&str]) -> Option<Purpose>;

/// Whether an expression certainly only reads. A call may do anything, and so may a macro.
fn only_reads(tokens: &[&str]) -> bool {
    let text = tokens.concat();
    let without_comparisons =
        ["==", "!=", "<=", ">="].iter().fold(text.clone(), |text, sign| text.replace(sign, ""));
    let writes = without_comparisons.contains('=')
        || ["++", "--", "<<=", ">>="].iter().any(|operator| text.contains(operator));
    let is_called = |pair: &&[&str]| pair[1] == "(" && (is_name(pair[0]) || ")]".contains(pair[0]));
    let called = tokens.windows(2).filter(is_called).map(|pair| pair[0]);
    let macros = tokens.iter().copied().filter(|token| is_in_capitals(token));
    !writes && called.chain(macros).all(|name| READERS.contains(&name))
}

/// Rewrites the start of some tokens, if a rule applies there. `before` is the token before them.
/// Returns what to put in their place, and the tokens that follow.
fn rewrite<'t, 'a>(
    before: &str,
    tokens: &'t [&'a str],
    purposes: Purposes<'_, 'a>,
) -> Option<(Vec<&'a str>, &'t [&'a str])> {
    let (&first, rest) = tokens.split_first()?;
    let (within, after) = (inside(tokens), after_brackets(tokens));
    let is_call = is_name(first) && rest.first() == Some(&"(") && ![">", "."].contains(&before);
    let (arguments, after_call) =
        if is_call { (inside(rest), after_brackets(rest)) } else { (&[][..], rest) };
    let is_operand = !is_name(before) && ![")", "]"].contains(&before) || before == "return";
    match (first, is_call.then(|| purposes(first, arguments)).flatten()) {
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
            let [function, "(", ..] = after_call else { return None };
            let follows = after_brackets(&after_call[1..]);
            let is_guard = *function == Purpose::Release.name()
                && inside(&after_call[1..]) == block
                && follows.get(1) != Some(&"else");
            is_guard.then(|| (Vec::new(), after_call))
        }
        // An assertion that only reads changes nothing in a program that works.
        (_, Some(Purpose::Assert))
            if only_reads(arguments) && [";", "{", "}"].contains(&before) =>
        {
            Some((Vec::new(), after_call.strip_prefix(&[";"])?))
        }
        // What counts in an allocation is its size, which calloc takes as two factors.
        (
            _,
            Some(kind @ (Purpose::Allocate | Purpose::AllocateZeroed | Purpose::TryAllocateZeroed)),
        ) if split(arguments, ",").len() == 2 => {
            let factors: Vec<_> =
                split(arguments, ",").into_iter().filter(|factor| *factor != ["1"]).collect();
            Some(([&[kind.name(), "("], &factors.join(&"*")[..], &[")"]].concat(), after_call))
        }
        (_, Some(purpose)) => Some((vec![purpose.name()], rest)),
        _ => None,
    }
}

/// The normal form. `global` gives the name in Redis of anything that the file itself defines.
/// Parameters and local variables are numbered in the order in which they appear.
pub fn normal<'a>(
    tokens: &[&'a str],
    global: &dyn Fn(&str) -> Option<String>,
    purposes: Purposes<'_, 'a>,
) -> Vec<String> {
    let mut tokens = tokens.to_vec();
    // One rule's result may suit another. Real code needs three rounds at most.
    for _ in 0..4 {
        let (mut rewritten, mut rest) = (Vec::new(), &tokens[..]);
        while let [first, after @ ..] = rest {
            let before = rewritten.last().copied().unwrap_or(";");
            let (replacement, after) =
                rewrite(before, rest, purposes).unwrap_or((vec![first], after));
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
        } else if let Some(name) = global(token) {
            name
        } else if is_called || is_in_capitals(token) {
            token.into()
        } else {
            locals.extend(Some(token).filter(|token| !locals.contains(token)));
            format!("${}", locals.iter().take_while(|&&local| local != token).count())
        }
    };
    tokens.iter().enumerate().map(word).collect()
}

#[cfg(test)]
mod tests {
    use super::Purpose;

    /// The normal form, in which `ratio` is the only global and each purpose has one name.
    fn normal(text: &str) -> String {
        let purposes = |name: &str, _: &[&str]| match name {
            "get" => Some(Purpose::Allocate),
            "zeroed" => Some(Purpose::AllocateZeroed),
            "try" => Some(Purpose::TryAllocateZeroed),
            "resize" => Some(Purpose::Reallocate),
            "put" => Some(Purpose::Release),
            "check" => Some(Purpose::Assert),
            "draw" => Some(Purpose::Random),
            _ => None,
        };
        let global = |name: &str| name.ends_with("ratio").then(|| "ratio".into());
        super::normal(&crate::c::source::logical_lines(text)[0].0, &global, &purposes).join(" ")
    }

    /// The digests in `releases/` are of forms that were made by exactly these rules.
    #[test]
    fn each_rule_gives_the_form_that_the_releases_were_learned_in() {
        let keywords = "if else for while do switch case default return break continue goto sizeof \
                        void char short int long signed unsigned float double union enum size_t";
        for (text, expected) in [
            (keywords, keywords),
            ("const register struct volatile a", "$0 $1"),
            ("a = b->a + c.b + my_ratio + MAX + N", "$0 = $1 - > a + $2 . b + ratio + MAX + $3"),
            (
                "a; a(b); f(b); b->put(a); b.put(a)",
                "$0 ; $0 ( $1 ) ; f ( $1 ) ; $1 - > put ( $0 ) ; $1 . put ( $0 )",
            ),
            (
                "return (a) + f(a) + a[0](a) + (f)(a) + (a) a",
                "return $0 + f ( $0 ) + $0 [ 0 ] ( $0 ) + ( $1 ) ( $0 ) + ( $0 ) $0",
            ),
            ("a = ((((a + 1)))) * ((a) + 1)", "$0 = ( $0 + 1 ) * ( $0 + 1 )"),
            ("if (a) { a; } else { a; } do { a; }", "if ( $0 ) $0 ; else $0 ; do { $0 ; }"),
            ("if (a) { a; a; }", "if ( $0 ) { $0 ; $0 ; }"),
            ("if (a) { if (a) a; }", "if ( $0 ) { if ( $0 ) $0 ; }"),
            ("if (a) { { a; } }", "if ( $0 ) { { $0 ; } }"),
            ("if (a != NULL) { put(a); } if (a) put(a);", "__release ( $0 ) ; __release ( $0 ) ;"),
            ("if (a) put(b);", "if ( $0 ) __release ( $1 ) ;"),
            ("if (a) put(a); else a;", "if ( $0 ) __release ( $0 ) ; else $0 ;"),
            ("if (a) f(a);", "if ( $0 ) f ( $0 ) ;"),
            (
                "get(1, a) zeroed(a, 8) try(a, 1)",
                "__allocate ( $0 ) __allocate_zeroed ( $0 * 8 ) __try_allocate_zeroed ( $0 )",
            ),
            ("resize(a, 1) draw() put", "__reallocate ( $0 , 1 ) __random ( ) $1"),
            ("check(a); { check(a); } check(a); a", "{ } $0"),
            ("else check(a);", "else __assertion ( $0 ) ;"),
        ] {
            assert_eq!(normal(text), expected, "{text}");
        }
    }

    #[test]
    fn only_an_assertion_that_certainly_does_nothing_is_left_out() {
        let reads = "a == b && a != NULL && a <= sizeof(b) && a >= (long)b[1] && \
                     DICTHT_SIZE(a) + dictIsRehashing(a) + dictSize(a) + dictSlots(a)";
        assert_eq!(normal(&format!("check({reads});")), "");
        let effects = "a=1 a+=1 a<<=1 a>>=1 a++ --a lock(a)==0 a->lock() (*a)() a[0]() LOCK";
        for effect in effects.split(' ') {
            assert!(normal(&format!("check({effect});")).starts_with("__assertion"), "{effect}");
        }
    }
}
