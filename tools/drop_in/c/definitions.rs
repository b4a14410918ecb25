//! The items of a host's dict.h and dict.c, each with the names that it declares.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use crate::Result;
use crate::c::interface::Interface;
use crate::c::source::{self, Builds, Item};

/// An item, and what it declares.
pub struct Definition<'a> {
    pub item: Item<'a>,
    pub names: Vec<String>,
    /// Whether the definition gives a variable its storage.
    pub is_variable: bool,
    pub is_in_header: bool,
    /// The definition's file and line, as a compiler would name them.
    pub place: String,
}

impl Definition<'_> {
    /// Whether the definition is a function with a body, or a variable, rather than a mention of one.
    pub fn has_storage(&self) -> bool {
        self.item.is_function() || self.is_variable
    }

    /// Whether the definition is a macro that renames. With the host's spelling undone, such a macro defines a
    /// name as itself.
    pub fn only_renames(&self) -> bool {
        matches!(self.item.tokens[..], ["#", "define", a, b] if a == b)
    }

    pub fn is_static(&self) -> bool {
        self.item.tokens.iter().take(3).any(|&token| token == "static")
    }
}

/// The items of some files, in order.
#[derive(Default)]
pub struct Definitions<'a> {
    pub all: Vec<Definition<'a>>,
    pub interface: Interface,
    by_name: BTreeMap<String, Vec<usize>>,
}

impl<'a> Definitions<'a> {
    /// Takes in another file.
    pub fn read(&mut self, text: &'a str, path: &Path, is_in_header: bool) -> Result<()> {
        for item in source::items(text)? {
            let names =
                if item.builds == Builds::Never { Vec::new() } else { self.interface.add(&item) };
            let is_data = |name| {
                self.interface.symbols.get(name).is_some_and(|of_type| !of_type.ends_with(')'))
            };
            let is_variable =
                !["#", "extern", "typedef"].contains(&item.tokens[0]) && names.iter().any(is_data);
            for name in &names {
                self.by_name.entry(name.clone()).or_default().push(self.all.len());
            }
            let place = format!("{}:{}", path.display(), item.lines.start + 1);
            self.all.push(Definition { item, names, is_variable, is_in_header, place });
        }
        Ok(())
    }

    /// The indices of those that declare a name.
    pub fn named(&self, name: &str) -> impl Iterator<Item = usize> {
        self.by_name.get(name).into_iter().flatten().copied()
    }

    /// The indices of those that pass a test.
    pub fn select(&self, is_wanted: impl Fn(&Definition) -> bool) -> BTreeSet<usize> {
        (0..self.all.len()).filter(|&index| is_wanted(&self.all[index])).collect()
    }

    /// `roots`, and whatever they mention directly or not, without passing through `excluded`.
    pub fn needed_by(
        &self,
        roots: impl IntoIterator<Item = usize>,
        excluded: &BTreeSet<usize>,
    ) -> BTreeSet<usize> {
        let words = |item: &Item<'a>| [&item.tokens[..], &item.directives].concat();
        closure(roots, excluded, |index| words(&self.all[index].item), &self.by_name)
    }

    /// `roots`, and whatever mentions them directly or not, without passing through `excluded`.
    pub fn needing(&self, roots: BTreeSet<usize>, excluded: &BTreeSet<usize>) -> BTreeSet<usize> {
        let mut mentions = BTreeMap::<String, Vec<usize>>::new();
        for (index, each) in self.all.iter().enumerate() {
            each.item
                .tokens
                .iter()
                .for_each(|&token| mentions.entry(token.into()).or_default().push(index));
        }
        closure(
            roots,
            excluded,
            |index| self.all[index].names.iter().map(String::as_str).collect(),
            &mentions,
        )
    }
}

/// Everything that can be reached from `roots`, going from an index to its words to their indices.
fn closure<'a>(
    roots: impl IntoIterator<Item = usize>,
    excluded: &BTreeSet<usize>,
    words: impl Fn(usize) -> Vec<&'a str>,
    indices: &BTreeMap<String, Vec<usize>>,
) -> BTreeSet<usize> {
    let mut reached: BTreeSet<_> = roots.into_iter().collect();
    let (mut due, mut seen) = (Vec::from_iter(reached.clone()), BTreeSet::new());
    while let Some(index) = due.pop() {
        let new_words = words(index).into_iter().filter(|&word| seen.insert(word));
        let next = new_words.filter_map(|word| indices.get(word)).flatten();
        due.extend(next.filter(|other| !excluded.contains(other) && reached.insert(**other)));
    }
    reached
}
