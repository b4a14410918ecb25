//! Carrying over what a host kept in its dict.h and dict.c that is no part of our interface.

use std::collections::BTreeSet;

use crate::Result;
use crate::interface::Interface;
use crate::source::{Item, items};
use crate::tree::{Plan, Tree};

/// What to add to the new files.
pub struct Helpers {
    pub declarations: String,
    pub definitions: String,
}

/// An item, and the names that it declares.
struct Named<'a> {
    item: Item<'a>,
    names: Vec<String>,
    is_variable: bool,
}

fn named(text: &str) -> Vec<Named<'_>> {
    let mut interface = Interface::default();
    let name = |item| {
        let names = interface.add(&item);
        let is_variable = names
            .iter()
            .any(|name| interface.symbols.get(name).is_some_and(|of_type| !of_type.ends_with(')')));
        Named { item, names, is_variable }
    };
    items(text).into_iter().map(name).collect()
}

impl Named<'_> {
    /// Its text. Of several `#define`s in the branches of an `#if`, the first wins.
    fn text(&self) -> String {
        match self.item.macro_name() {
            Some(name) => format!("#ifndef {name}\n{}\n#endif\n", self.item.text),
            None => format!("{}\n", self.item.text),
        }
    }

    fn is_in(&self, ours: &Interface) -> bool {
        self.names.iter().any(|name| ours.names.contains(name))
    }
}

/// The indices of the `items` that these tokens need, directly or not, and that we do not replace.
fn needed<'a>(mut tokens: Vec<&'a str>, items: &[Named<'a>], ours: &Interface) -> BTreeSet<usize> {
    let (mut needed, mut seen) = (BTreeSet::new(), BTreeSet::new());
    while let Some(token) = tokens.pop() {
        if seen.insert(token) {
            for (index, each) in items.iter().enumerate() {
                if each.names.iter().any(|name| name == token)
                    && !each.is_in(ours)
                    && needed.insert(index)
                {
                    tokens.extend(&each.item.tokens);
                }
            }
        }
    }
    needed
}

/// Finds the helpers, and what the glue's `settings` need of dict.c's own macros and functions.
/// Fails if the host uses a helper that depends on the insides of its dict.c.
pub fn find(
    tree: &Tree,
    ours: &Interface,
    dict_h: &str,
    dict_c: &str,
    settings: &str,
    plan: &mut Plan,
) -> Result<Helpers> {
    let (header, source) = (named(dict_h), named(dict_c));
    let is_guard = |each: &Named| {
        each.item.tokens.len() == 3
            && each.item.macro_name().is_some_and(|name| name.trim_end_matches('_').ends_with("_H"))
    };
    let extras: Vec<_> = header
        .iter()
        .filter(|each| {
            each.item.is_include() || !each.names.is_empty() && !each.is_in(ours) && !is_guard(each)
        })
        .collect();

    // Its insides are the variables that its replaced functions share, and the forms of its entries.
    let replaced =
        source.iter().filter(|each| each.is_in(ours)).flat_map(|each| each.item.tokens.clone());
    let mut insides = needed(replaced.collect(), &source, ours);
    insides.retain(|&index| {
        source[index].is_variable && !source[index].item.tokens.contains(&"const")
            || source[index].names.iter().any(|name| name.starts_with("dictEntry"))
    });
    let hides_entries = !ours.structs.contains_key("dictEntry");
    let reads_entry = |each: &Named| {
        hides_entries
            && each
                .item
                .tokens
                .windows(3)
                .any(|tokens| matches!(tokens, ["-", ">", "key" | "v" | "next"]))
    };

    let used = tree.names_used_outside_dict();
    let mut carried = needed(
        items(settings).iter().flat_map(|item| item.tokens.clone()).collect(),
        &source,
        ours,
    );
    let (mut kept, mut left, mut blocking) = (Vec::new(), Vec::new(), Vec::new());
    let is_exported = |each: &&Named| {
        (each.item.is_function() || each.is_variable)
            && !each.is_in(ours)
            && !["static", "extern"].contains(&each.item.tokens[0])
    };
    for name in source.iter().filter(is_exported).flat_map(|each| &each.names) {
        if !used.contains(name) && !extras.iter().any(|each| each.item.tokens.contains(&&**name)) {
            continue;
        }
        let its_own = needed(vec![name], &source, ours);
        if its_own.is_disjoint(&insides)
            && !its_own.iter().any(|&index| reads_entry(&source[index]))
        {
            carried.extend(its_own);
            kept.push(&**name);
        } else if used.contains(name) {
            blocking.push(&**name)
        } else {
            left.push(&**name)
        }
    }
    if !blocking.is_empty() {
        return Err(format!(
            "the host uses {}, which we lack and cannot carry over, since it needs the insides of its dict.c",
            blocking.join(", ")
        ));
    }

    let in_header: BTreeSet<_> =
        extras.iter().flat_map(|each| &each.names).map(|name| &**name).collect();
    for (what, names) in [
        ("Carried over from dict.h", Vec::from_iter(in_header)),
        ("Carried over from dict.c", kept),
        ("Left out, as unused and needing the insides of dict.c", left),
    ] {
        if !names.is_empty() {
            plan.note(format!("{what}: {}.", names.join(", ")));
        }
    }
    let declarations: String = extras.iter().map(|each| each.text()).collect();
    Ok(Helpers {
        declarations: format!(
            "\n/* Carried over from the host's own dict.h. */\n#ifndef DICT_RS_CARRIED_OVER\n#define DICT_RS_CARRIED_OVER\n{declarations}#endif\n"
        ),
        definitions: carried
            .into_iter()
            .map(|index| format!("\n{}", source[index].text()))
            .collect(),
    })
}
