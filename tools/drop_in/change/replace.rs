//! Choosing which items of the host's dict.h and dict.c to switch off.
//!
//! They stay in their files, in [regions](crate::change::regions) that our builds skip. Whatever else the host keeps there
//! goes on being compiled, its own tests included, unless it needs the internals of the old table.

use std::collections::BTreeSet;

use crate::Result;
use crate::c::definitions::{Definition, Definitions};
use crate::c::interface::Interface;
use crate::c::source::{Builds, is_in_capitals};
use crate::change::regions::Fate;
use crate::read::usage::Usage;

/// The items that our header and library stand in for. Each name in `yielded` stays the host's.
pub fn replaced(
    host: &Definitions,
    ours: &Interface,
    yielded: &BTreeSet<String>,
) -> BTreeSet<usize> {
    host.select(|each| {
        let is_guard = each.names == ["__DICT_H"];
        let is_ours = |name: &String| ours.names.contains(name) && !yielded.contains(name);
        !each.only_renames() && !is_guard && each.names.iter().any(is_ours)
    })
}

/// What only the old table can make sense of: its state, and the forms of its entries.
fn internals(host: &Definitions, ours: &Interface, replaced: &BTreeSet<usize>) -> BTreeSet<usize> {
    let functions = host.all.iter().filter(|each| each.item.is_function());
    let assigned =
        functions.flat_map(|each| each.item.tokens.windows(3)).filter_map(|tokens| match *tokens {
            [name, "=", next] if next != "=" => Some(name),
            [name, "+" | "-" | "|" | "&", "=" | "+" | "-"]
            | ["+", "+", name]
            | ["-", "-", name]
            | ["(" | ",", "&", name] => Some(name),
            _ => None,
        });
    let assigned: BTreeSet<_> = assigned.collect();
    let is_written = |name: &String| assigned.contains(&**name);
    let is_state = |each: &Definition| {
        let tokens = &each.item.tokens;
        each.is_variable
            && !tokens.contains(&"const")
            && (!tokens.contains(&"=") || each.names.iter().any(is_written))
    };
    let hides_entries = !ours.structs.contains_key("dictEntry");
    let knows_entries = |each: &Definition| {
        let reads_one = each
            .item
            .tokens
            .windows(3)
            .any(|tokens| matches!(tokens, ["-", ">", "key" | "v" | "next"]));
        hides_entries && (reads_one || !each.has_storage() && each.item.tokens.contains(&"next"))
    };
    let mut internals = host.needed_by(replaced.clone(), &BTreeSet::new());
    internals.retain(|&index| is_state(&host.all[index]));
    internals.extend(host.select(|each| {
        !each.is_in_header && each.item.builds == Builds::Ordinary && knows_entries(each)
    }));
    // What we stand in for is still there to be used, whatever the old one was made of.
    &internals - replaced
}

/// Whether a declaration's name may be inside a macro, as in `void *API(Alloc)(size_t)`. Then nothing
/// shows who needs it.
fn has_unread_name(host: &Definitions, each: &Definition) -> bool {
    let is_macro = |name: &str| {
        is_in_capitals(name) || host.named(name).any(|index| host.all[index].item.is_directive())
    };
    let declarator =
        each.item.tokens.split(|&token| matches!(token, "=" | "{")).next().unwrap_or_default();
    !each.item.is_function()
        && declarator.windows(2).any(|pair| pair[1] == "(" && is_macro(pair[0]))
}

/// What becomes of a host's items.
pub struct Replacement {
    /// The fate of each item, in order.
    pub fates: Vec<Fate>,
    /// The items that an ordinary build still needs.
    pub in_use: BTreeSet<usize>,
    pub notes: Vec<String>,
}

/// Decides the fate of each item. `needed` are the words of the glue, and `in_headers` those of the files
/// that dict.c includes. Fails if an ordinary build of the host needs something that cannot stay.
pub fn decide(
    host: &Definitions,
    ours: &Interface,
    replaced: &BTreeSet<usize>,
    usage: &Usage,
    [needed, in_headers]: [&BTreeSet<&str>; 2],
) -> Result<Replacement> {
    let cannot_stay = host.needing(internals(host, ours, replaced), replaced);
    let declared: BTreeSet<_> =
        host.all.iter().filter(|each| each.is_in_header).flat_map(|each| &each.names).collect();
    let of_the_table = host.needed_by(replaced.clone(), &BTreeSet::new());
    let for_glue =
        needed.iter().flat_map(|word| host.named(word)).filter(|index| !replaced.contains(index));
    let (mut roots, mut live) = (Vec::from_iter(for_glue), BTreeSet::new());
    let (mut kept, mut left_out) = (BTreeSet::new(), BTreeSet::new());
    let (mut notes, mut refusals) = (Vec::new(), Vec::new());
    let is_include =
        |each: &Definition| each.item.builds == Builds::Ordinary && each.item.included().is_some();
    let last_include = host.all.iter().rposition(is_include);

    for (index, each) in host.all.iter().enumerate().filter(|(index, _)| !replaced.contains(index))
    {
        if each.is_in_header {
            live.extend((!is_dangling(host, each, usage)).then_some(index));
            continue;
        }
        if each.item.is_directive() {
            // A macro may be meant for another file. Every other directive stays, unless its whole `#if` goes.
            let is_for_others = |name: &str| {
                Some(index) < last_include
                    || in_headers.contains(name)
                    || usage.used_from_inside.contains(name)
            };
            let stays = each.item.builds != Builds::Ordinary
                || each.item.macro_name().is_none_or(is_for_others);
            roots.extend(stays.then_some(index));
            continue;
        }
        if has_unread_name(host, each) && !cannot_stay.contains(&index) {
            roots.push(index);
            continue;
        }
        let is_visible = |name: &&String| {
            each.has_storage() && !each.is_static() || usage.used_from_inside.contains(*name)
        };
        let user =
            each.names.iter().filter(is_visible).filter_map(|name| usage.used.get(name)).min();
        let is_declared = each.names.iter().any(|name| declared.contains(name));
        let is_exported = each.has_storage() && !each.is_static();
        let is_test = each.item.builds == Builds::Tests;
        let is_hosts_own = is_exported && !of_the_table.contains(&index)
            || each.item.tokens.contains(&"constructor");
        if !(user.is_some() || is_test || is_hosts_own || is_exported && is_declared) {
            continue;
        }
        let name = each.names.join(", ");
        if !cannot_stay.contains(&index) {
            roots.push(index);
            kept.extend(Some(name).filter(|_| is_exported && !is_test));
            continue;
        }
        match user {
            Some((Builds::Ordinary, file)) => refusals.push(format!(
                "{} uses {name}, which dict-rs lacks. It cannot stay, since it needs the internals of the \
                 host's dict.c. Rewrite it with the functions in dict.h, and run this again",
                file.display()
            )),
            Some((_, file)) => notes.push(format!(
                "A build with {} will fail: it uses {name}, which needs the internals of the host's dict.c.",
                file.display()
            )),
            None => _ = left_out.insert(name),
        }
    }
    if !refusals.is_empty() {
        return Err(refusals.join("\n"));
    }
    for (what, names) in [
        ("Kept from dict.c", kept),
        ("Left out, as unused and needing the internals of dict.c", left_out),
    ] {
        if !names.is_empty() {
            notes.push(format!("{what}: {}.", Vec::from_iter(names).join(", ")));
        }
    }
    let is_ordinary = |index: &usize| {
        let each = &host.all[*index];
        each.item.builds == Builds::Ordinary && !(each.is_static() && each.has_storage())
    };
    let in_use = host.needed_by(roots.iter().copied().filter(is_ordinary), replaced);
    live.extend(host.needed_by(roots, replaced));
    let fates = (0..host.all.len()).map(|index| fate(host, index, &live, replaced)).collect();
    Ok(Replacement { fates, in_use, notes })
}

/// Whether an item of dict.h declares a function that nothing defines or mentions.
fn is_dangling(host: &Definitions, each: &Definition, usage: &Usage) -> bool {
    let [name] = &each.names[..] else { return false };
    let mentions = host.all.iter().filter(|other| other.item.tokens.contains(&&**name));
    host.interface.symbols.get(name).is_some_and(|of_type| of_type.ends_with(')'))
        && !each.has_storage()
        && !usage.used.contains_key(name)
        && !usage.defined.contains(name)
        && mentions.count() == 1
}

/// The fate of an item, given the `live` ones, which something needs.
fn fate(
    host: &Definitions,
    index: usize,
    live: &BTreeSet<usize>,
    replaced: &BTreeSet<usize>,
) -> Fate {
    let each = &host.all[index];
    if replaced.contains(&index) {
        return Fate::Goes;
    } else if live.contains(&index) {
        // A static function needs its prototype only if something that stays calls it before its body.
        let names_it = |later: &&usize| {
            each.names.iter().any(|name| host.all[**later].item.tokens.contains(&&**name))
        };
        let next = live.range(index + 1..).find(names_it).map(|&later| &host.all[later]);
        let is_body = |next: &Definition| next.item.is_function() && next.names == each.names;
        let is_spare = each.is_static() && !each.has_storage() && next.is_some_and(is_body);
        return if is_spare { Fate::Either } else { Fate::Stays };
    }
    let stands_alone = || {
        host.needed_by([index], replaced)
            .iter()
            .all(|other| *other == index || live.contains(other))
    };
    let is_harmless = each.is_in_header
        || each.item.is_directive()
        || each.is_variable && each.is_static() && stands_alone();
    if is_harmless { Fate::Either } else { Fate::Goes }
}
