//! Noticing that a host has changed its dict.c, which the library would then not follow.
//!
//! `releases/` has a file for each generation, made from every known version of it, and from
//! Dynomite's copy, whose few differences were read and are harmless. A line is a
//! name, then each form that it has had: `=` and the value for a constant, the digest of the members
//! for a struct, and for code `:` and the digest of its [normal form](crate::judge::form). Anything that has
//! no known form is a difference, whether or not it would turn out to matter.

use std::collections::{BTreeMap, BTreeSet};
use std::env;
use std::path::PathBuf;

use crate::Result;
use crate::c::definitions::{Definition, Definitions};
use crate::c::interface::{Interface, layout};
use crate::c::source::{Builds, is_name};
use crate::digest::digest;
use crate::judge::form;
use crate::read::services::Services;
use crate::write::disk;

/// The file of a generation's known forms. The tests have a folder of their own, for their stand-ins.
fn file_of(generation: &str) -> PathBuf {
    let folder = env::var_os("DICT_RS_RELEASES").unwrap_or("tools/drop_in/releases".into());
    PathBuf::from(folder).join(format!("{generation}.txt"))
}

/// The forms that each name has had in one generation.
#[derive(Default)]
pub struct Known(BTreeMap<String, BTreeSet<String>>);

impl Known {
    /// Reads a generation's file.
    pub fn of(generation: &str) -> Result<Self> {
        let text = disk::read(&file_of(generation))?.unwrap_or_default();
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

    fn add<'a>(&mut self, file: &Definitions<'a>, services: &Services<'_, 'a>) {
        let forms =
            file.all.iter().filter_map(|each| form(each, file, services, &|name| name.into()));
        for (name, form) in forms {
            self.0.entry(name).or_default().insert(form);
        }
    }

    /// The name in Redis of something that a file defines. A host may have put any prefix on the name,
    /// or taken off the underscore that it starts with.
    fn name_of(&self, name: &str, file: &Definitions) -> String {
        let starts = name.match_indices('_').map(|(at, _)| at + 1);
        let ends = [0].into_iter().chain(starts).map(|at| &name[at..]);
        let guesses = ends.flat_map(|end| [end.to_owned(), format!("_{end}")]);
        let mut known =
            guesses.filter_map(|guess| self.0.get_key_value(&guess)).map(|entry| &**entry.0);
        known
            .find(|&known| known == name || file.named(known).next().is_none())
            .unwrap_or(name)
            .into()
    }

    /// Adds the forms in the files of a released version to its generation's file.
    pub fn learn<'a>(
        files: [&Definitions<'a>; 2],
        services: &Services<'_, 'a>,
        generation: &str,
    ) -> Result<()> {
        let mut known = Self::of(generation)?;
        files.into_iter().for_each(|file| known.add(file, services));
        let line = |(name, forms): (String, BTreeSet<_>)| {
            format!("{name} {}\n", Vec::from_iter(forms).join(" "))
        };
        let text = known.0.into_iter().map(line).collect();
        disk::apply(&[(file_of(generation), Some(text))])
    }
}

/// How a host differs from every known version of its generation.
#[derive(Default)]
pub struct Patches {
    /// The differences that cannot be overridden.
    pub layouts: Vec<String>,
    /// The differences that may change what the table does.
    pub behaviour: Vec<Difference>,
}

/// A definition that no known version has.
pub struct Difference {
    /// The definition's place, and what is different, for the user to read.
    pub description: String,
    /// The definition's name, and a digest of its text and that of the host's own helpers that it uses.
    /// Hosts store these, so the normal form, which may change, has no part in them.
    pub identity: String,
}

/// Compares the items that the library stands in for, the host's SipHash, and what those use.
pub fn find<'a>(
    [host, hash]: [&Definitions<'a>; 2],
    services: &Services<'_, 'a>,
    replaced: &BTreeSet<usize>,
    ours: &Interface,
    known: &Known,
) -> Patches {
    let mut patches = Patches::default();
    let hashes = hash.named("siphash").chain(hash.named("siphash_nocase")).collect();
    for (file, roots) in [(host, replaced), (hash, &hashes)] {
        let of_redis =
            file.select(|each| each.names.iter().any(|name| known.has(&known.name_of(name, file))));
        for index in file.needed_by(roots.clone(), &BTreeSet::new()) {
            let each = &file.all[index];
            let Some((name, form)) = form(each, file, services, &|name| known.name_of(name, file))
            else {
                continue;
            };
            let (place, shown) = (&each.place, each.names.last().unwrap_or(&name));
            let forms = known.0.get(&name);
            let released: Vec<_> =
                forms.into_iter().flatten().filter_map(|form| form.strip_prefix('=')).collect();
            let difference = match (forms, form.split_at(1)) {
                (Some(forms), _) if forms.contains(&form) => continue,
                (None, (":", _)) if roots.contains(&index) => {
                    format!("no known version defines {shown}")
                }
                // A helper of the host's own shows as a difference in whatever calls it.
                (None, _) => continue,
                (_, ("=", value)) if !released.is_empty() => {
                    format!("{shown} is {value}, where Redis has {}", released.join(" or "))
                }
                (_, ("=" | ":", _)) => format!("{shown} is not as in any known version"),
                _ => {
                    let difference = layout_difference(each, &name, &file.interface, ours);
                    patches
                        .layouts
                        .extend(difference.map(|difference| format!("{place}: {difference}")));
                    continue;
                }
            };
            let items =
                file.needed_by([index], &of_redis).into_iter().map(|index| &file.all[index].item);
            let words = items.flat_map(|item| item.tokens.iter().chain(&item.directives).copied());
            patches.behaviour.push(Difference {
                description: format!("{place}: {difference}"),
                identity: format!("{shown} {}", digest(words)),
            });
        }
    }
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

/// The name and form of a definition in `file`. Mere declarations have none, and nor do macros that
/// only rename. `name_of` gives what each name is in Redis.
fn form<'a>(
    each: &Definition<'a>,
    file: &Definitions,
    services: &Services<'_, 'a>,
    name_of: &dyn Fn(&str) -> String,
) -> Option<(String, String)> {
    let tokens = &each.item.tokens[..];
    let name = each
        .names
        .last()
        .filter(|_| each.item.builds == Builds::Ordinary && !each.only_renames())?;
    let after_name = || tokens.splitn(2, |token| token == name).nth(1);
    let body = match each.item.macro_name() {
        Some(_) => &tokens[3..],
        None if each.item.is_function() => after_name()?,
        None if each.is_variable => {
            tokens.splitn(2, |&token| token == "=").nth(1).unwrap_or_default()
        }
        None => {
            let members = file.interface.structs.get(name).filter(|_| tokens.contains(&"{"))?;
            let layouts: Vec<_> = members
                .iter()
                .map(|(member, of_type)| format!("{member} {}", layout(of_type)))
                .collect();
            let packing = is_packed(each).then_some("packed");
            return Some((name.clone(), digest(layouts.iter().map(String::as_str).chain(packing))));
        }
    };
    let is_global = |name: &str| file.named(name).next().is_some();
    let purposes = |name, arguments: &[&str]| services.purpose(name, arguments);
    let normal = form::normal(body, &|name| is_global(name).then(|| name_of(name)), &purposes);
    let name = name_of(name);
    if normal.iter().any(|token| token.starts_with(|c: char| c.is_ascii_digit()))
        && !body.iter().any(|token| is_name(token))
    {
        return Some((name, format!("={}", normal.concat().trim_end_matches(';'))));
    }
    let words = normal.iter().map(String::as_str).chain(each.item.directives.iter().copied());
    Some((name, format!(":{}", digest(words))))
}

#[cfg(test)]
mod tests {
    use super::*;

    const RELEASED: &str = "struct e { void *key; };
        static int ratio = 5;
        int clock(void) { return ratio; }
        int add(struct e *x, int n) {
            n += clock();
            return n + 1;
        }";

    fn verdict(from: &str, to: &str) -> [String; 2] {
        let text = RELEASED.replace(from, to);
        let [mut old, mut new, none] = [(); 3].map(|()| Definitions::default());
        old.read(RELEASED, "d.c".as_ref(), false)
            .and(new.read(&text, "d.c".as_ref(), false))
            .unwrap();
        let mut known = Known::default();
        known.add(&old, &Services::of(&old, &[]));
        let (services, roots) = (Services::of(&new, &[]), new.named("add").collect());
        let found = find([&new, &none], &services, &roots, &Interface::default(), &known);
        let behaviour = found.behaviour.into_iter().map(|difference| difference.description);
        [found.layouts.join("; "), Vec::from_iter(behaviour).join("; ")]
    }

    #[test]
    fn each_difference_is_named_with_its_line() {
        assert_eq!(verdict("= 5", "= 50"), ["", "d.c:2: ratio is 50, where Redis has 5"]);
        assert_eq!(verdict("n + 1", "n + 2"), ["", "d.c:4: add is not as in any known version"]);
        assert_eq!(
            verdict("n += clock();", "\n#ifdef X\nn += clock();\n#endif"),
            verdict("+ 1", "+ 2")
        );
        assert!(
            verdict("key;", "key; int more;")[0].starts_with("d.c:1: struct e is not laid out")
        );
    }

    #[test]
    fn a_prefix_is_no_difference_and_hides_none() {
        assert_eq!(verdict("clock", "my_clock"), ["", ""]);
        let changed = "my_clock(void) { return 0; } int add(struct e *x, int n) { n += my_clock(); return n + 1; }";
        let start = RELEASED.find("clock").unwrap();
        assert_eq!(
            verdict(&RELEASED[start..], changed)[1],
            "d.c:3: my_clock is not as in any known version"
        );
    }
}
