//! Noticing that a host has changed its dict.c, which the library would then not follow.
//!
//! `releases/` has a file for each generation, made from every known version of it. A line is a
//! name, then each form that it has had: `=` and the value for a constant, the digest of the members
//! for a struct, and for code the digest of its logic, `:`, and the digest of its text.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use crate::Result;
use crate::definitions::{Definition, Definitions};
use crate::digest::digest;
use crate::interface::{Interface, layout};
use crate::source::{Builds, after_brackets, is_in_capitals, is_name};
use crate::{disk, generation::Generation};

const RELEASES: &str = "tools/drop_in/releases";
const CONTROL: [&str; 11] =
    ["if", "else", "for", "while", "do", "switch", "case", "return", "break", "continue", "goto"];

/// The forms that each name has had in one generation.
#[derive(Default)]
pub struct Known(BTreeMap<String, BTreeSet<String>>);

impl Known {
    /// Reads a generation's file.
    pub fn of(generation: &str) -> Result<Self> {
        let text =
            disk::read(&Path::new(RELEASES).join(format!("{generation}.txt")))?.unwrap_or_default();
        let entry = |line: &str| {
            let mut words = line.split(' ').map(String::from);
            Some((words.next()?, words.collect()))
        };
        Ok(Self(text.lines().filter_map(entry).collect()))
    }

    /// Whether any version of the generation defines this name.
    pub fn has(&self, name: &str) -> bool {
        self.0.contains_key(name)
    }

    fn add(&mut self, host: &Definitions) {
        for (name, form) in host.all.iter().filter_map(|each| form(each, &host.interface)) {
            self.0.entry(name).or_default().insert(form);
        }
    }

    /// Adds the forms in a released version to its generation's file.
    pub fn learn(host: &Definitions, generation: &str) -> Result<()> {
        let mut known = Self::of(generation)?;
        known.add(host);
        let line = |(name, forms): (String, BTreeSet<_>)| {
            format!("{name} {}\n", Vec::from_iter(forms).join(" "))
        };
        let text = known.0.into_iter().map(line).collect();
        disk::apply(&[(Path::new(RELEASES).join(format!("{generation}.txt")), Some(text))])
    }
}

/// How a host differs from every known version of its generation.
#[derive(Default)]
pub struct Patches {
    /// The differences that cannot be overridden.
    pub layouts: Vec<String>,
    /// Those that change what the table does.
    pub behaviour: Vec<String>,
    /// What to say of those whose effect we cannot tell.
    pub doubt: Option<String>,
}

/// Compares the items that the library stands in for, and what they use.
pub fn find(
    host: &Definitions,
    replaced: &BTreeSet<usize>,
    ours: &Generation,
    known: &Known,
) -> Patches {
    let mut patches = Patches::default();
    let (mut code, mut other_logic, mut other_text) = (0, BTreeSet::new(), BTreeSet::new());
    for each in
        host.needed_by(replaced.clone(), &BTreeSet::new()).into_iter().map(|index| &host.all[index])
    {
        let Some((name, form)) = form(each, &host.interface) else { continue };
        let Some(forms) = known.0.get(&name).or(known.0.get(&format!("_{name}"))) else { continue };
        code += usize::from(each.item.is_function());
        if forms.contains(&form) {
            continue;
        } else if let Some(value) = form.strip_prefix('=') {
            let released: Vec<_> = forms.iter().filter_map(|form| form.strip_prefix('=')).collect();
            patches
                .behaviour
                .push(format!("{name} is {value}, where Redis has {}", released.join(" or ")));
        } else if let Some((logic, _)) = form.split_once(':') {
            let is_same_logic = forms.iter().any(|known| known.starts_with(logic));
            if is_same_logic { &mut other_text } else { &mut other_logic }.insert(name);
        } else {
            patches.layouts.extend(layout_difference(
                each,
                &name,
                &host.interface,
                &ours.interface,
            ));
        }
    }
    let list = |names: BTreeSet<String>| Vec::from_iter(names).join(", ");
    let is_function =
        |name: &&String| host.named(name).any(|index| host.all[index].item.is_function());
    if other_logic.iter().filter(is_function).count() * 2 >= code {
        patches.doubt = Some(format!(
            "This dict.c is unlike any version that dict-rs knows, so it cannot tell whether the two behave \
             alike. The host will now behave as generation {} does.",
            ours.name
        ));
        return patches;
    }
    patches.behaviour.extend(
        other_logic.iter().map(|name| format!("{name} has other logic than in any known version")),
    );
    patches.doubt = (!other_text.is_empty()).then(|| {
        format!(
            "These differ from Redis's in names, types, messages or assertions. dict-rs cannot tell whether that \
             matters, and behaves as Redis's: {}.",
            list(other_text)
        )
    });
    patches
}

fn is_packed(each: &Definition) -> bool {
    each.item
        .tokens
        .iter()
        .any(|token| token.contains("packed") || token.to_lowercase().contains("align"))
}

/// What is wrong with a struct that no known version has.
fn layout_difference(
    each: &Definition,
    name: &str,
    host: &Interface,
    ours: &Interface,
) -> Option<String> {
    let Some(our_members) = ours.structs.get(name).filter(|_| !is_packed(each)) else {
        return Some(format!("struct {name} is not laid out as in any known version"));
    };
    host.structs[name].iter().find_map(|(member, of_type)| {
        let (_, our_type) = our_members.iter().find(|(our, _)| our == member)?;
        let (theirs, our) = (layout(of_type), layout(our_type));
        (theirs != our)
            .then(|| format!("{name}.{member}: the host has {theirs}, and we have {our}"))
    })
}

/// The name and form of a definition. Mere declarations have none.
fn form(each: &Definition, interface: &Interface) -> Option<(String, String)> {
    let tokens = &each.item.tokens[..];
    let after = |mark: &str| tokens.splitn(2, |&token| token == mark).nth(1);
    let name = each.names.last().filter(|_| each.item.builds == Builds::Ordinary)?.clone();
    let body = match each.item.macro_name() {
        Some(_) => &tokens[3..],
        None if each.item.is_function() => after("{")?,
        None if each.is_variable => after("=").unwrap_or_default(),
        None => {
            let members = interface.structs.get(&name).filter(|_| tokens.contains(&"{"))?;
            let layouts: Vec<_> = members
                .iter()
                .map(|(member, of_type)| format!("{member} {}", layout(of_type)))
                .collect();
            let packing = is_packed(each).then_some("packed");
            return Some((name, digest(layouts.iter().map(String::as_str).chain(packing))));
        }
    };
    let is_number = |token: &&str| token.starts_with(|c: char| c.is_ascii_digit());
    if body.iter().any(is_number) && !body.iter().any(|token| is_name(token)) {
        return Some((name, format!("={}", logic(body).concat())));
    }
    let text =
        without_allocator(body).into_iter().filter(|token| !["{", "}", "(", ")"].contains(token));
    Some((name, format!("{}:{}", digest(logic(body)), digest(text))))
}

/// The tokens with each call of the allocator reduced to a word, since the library uses the host's.
fn without_allocator<'a>(mut tokens: &[&'a str]) -> Vec<&'a str> {
    let allocator = |tokens: &[&str]| {
        let [name, "(", ..] = tokens else { return None };
        let name = name.to_lowercase();
        ["alloc", "free"].into_iter().find(|word| {
            name.contains(word) && !name.starts_with("dict") && !name.starts_with("defrag")
        })
    };
    let mut kept = Vec::new();
    while let [token, rest @ ..] = tokens {
        if let Some(word) = allocator(tokens) {
            kept.push(word);
            tokens = after_brackets(rest);
        } else if *token == "if"
            && rest.first() == Some(&"(")
            && allocator(after_brackets(rest)) == Some("free")
        {
            // Some allocators cannot free NULL.
            tokens = after_brackets(rest);
        } else {
            // Some hosts take the underscore off the names of internal functions.
            kept.push(token.strip_prefix('_').unwrap_or(token));
            tokens = rest;
        }
    }
    kept
}

/// The tokens that say what code does: its control flow, operators, numbers, calls, members and
/// globals. Types, local names, messages, assertions and the source of random numbers are left out.
fn logic<'a>(tokens: &[&'a str]) -> Vec<&'a str> {
    let tokens = without_allocator(tokens);
    let (mut kept, mut rest, mut previous) = (Vec::new(), &tokens[..], ["", ""]);
    while let [token, after @ ..] = rest {
        let (lower, is_call) = (token.to_lowercase(), after.first() == Some(&"("));
        rest = after;
        if is_call
            && ["assert", "unused", "notused", "log_", "serverlog"]
                .iter()
                .any(|word| lower.contains(word))
        {
            rest = after_brackets(after);
        } else if is_call && lower.contains("rand") && !lower.starts_with("dict") {
            kept.push("random");
        } else if token.starts_with(|c: char| c.is_ascii_digit()) {
            kept.push(token.trim_end_matches(['u', 'U', 'l', 'L']));
        } else if is_name(token) {
            let is_member = previous == ["-", ">"] || previous[1] == ".";
            let is_call = is_call && !lower.contains("likely") && after.get(1) != Some(&"*");
            let is_global = is_in_capitals(token) || token.starts_with("dict_");
            kept.extend(
                (is_call
                    || is_member
                    || is_global
                    || CONTROL.contains(token)
                    || ["alloc", "free"].contains(token))
                .then_some(*token),
            );
        } else if !token.starts_with(['{', '}', '(', ')', ';', ',', '*', '"']) {
            kept.push(token);
        }
        previous = [previous[1], token];
    }
    kept
}

#[cfg(test)]
mod tests {
    use super::*;

    fn form_of(text: &str) -> String {
        let mut definitions = Definitions::default();
        definitions.read(text, false).unwrap();
        form(&definitions.all[0], &definitions.interface).unwrap().1
    }

    #[test]
    fn style_and_allocator_leave_the_form_alone_and_logic_does_not() {
        let original = form_of("int f(t *d) { int n = d->used; if (n > 4) return 1; zfree(d); }");
        let logic_of = |text| form_of(text).split(':').next().unwrap().to_owned();
        let restyled = "int f(t *d) {\nint n = d->used; /* why */ if ((n > 4)) { return 1; } if (d) my_free(d); }";
        assert_eq!(form_of(restyled), original);
        let renamed =
            "int f(t *p) { long m = (long)p->used; assert(m); if (m > 4UL) return 1; zfree(p); }";
        assert!(form_of(renamed) != original && original.starts_with(&logic_of(renamed)));
        for patched in [
            "int f(t *d) { int n = d->used; if (n > 5) return 1; zfree(d); }",
            "int f(t *d) { int n = d->used; if (n >= 4) return 1; zfree(d); }",
            "int f(t *d) { int n = d->size; if (n > 4) return 1; zfree(d); }",
            "int f(t *d) { int n = d->used; if (n > 4) return 1; hook(d); zfree(d); }",
        ] {
            assert!(!original.starts_with(&logic_of(patched)), "{patched}");
        }
    }

    #[test]
    fn each_kind_of_patch_gets_its_own_verdict() {
        let released =
            "struct e { void *key; }; static int ratio = 5; int a(struct e *x) { return ratio; }
            int b(int n) { return n + 1; } int c(void) { return 3; } int d(void) { return 4; }";
        let verdict = |from: &str, to: &str| {
            let text = released.replace(from, to);
            let [mut old, mut new] = [Definitions::default(), Definitions::default()];
            old.read(released, false).and(new.read(&text, false)).unwrap();
            let mut known = Known::default();
            known.add(&old);
            let ours =
                Generation { name: "1".into(), header: "".into(), interface: Interface::default() };
            let found = find(&new, &new.select(|each| each.item.is_function()), &ours, &known);
            [found.layouts.concat(), found.behaviour.concat(), found.doubt.unwrap_or_default()]
        };
        assert_eq!(verdict("  ", " "), ["", "", ""]);
        assert_eq!(verdict("= 5", "= 50"), ["", "ratio is 50, where Redis has 5", ""]);
        assert_eq!(
            verdict("n + 1", "n + 2"),
            ["", "b has other logic than in any known version", ""]
        );
        assert!(verdict("key;", "key; int more;")[0].starts_with("struct e is not laid out"));
        assert!(
            matches!(&verdict("n + 1", "m + 1"), [_, behaviour, doubt] if behaviour.is_empty() && doubt.ends_with(": b."))
        );
        assert!(verdict("return", "return 0 +")[2].contains("unlike any version"));
    }

    #[test]
    fn a_constants_form_is_its_value() {
        assert_eq!(form_of("#define N (4U)"), "=4");
        assert_eq!(form_of("static unsigned int ratio = 5;"), "=5");
    }
}
