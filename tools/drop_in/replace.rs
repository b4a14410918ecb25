//! Choosing which items of the host's dict.h and dict.c to switch off.
//!
//! They stay in their files, between `#ifndef DICT_RS_IN_USE` and `#endif`. Whatever else the host keeps there goes
//! on being compiled, its own tests included, unless it needs the internals of the old table.

use std::collections::BTreeSet;

use crate::Result;
use crate::definitions::{Definition, Definitions};
use crate::interface::Interface;
use crate::marks;
use crate::source::{Builds, is_in_capitals};
use crate::usage::Usage;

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

/// The items to switch off, and notes for the user. `glue` is text that must still compile.
/// Fails if an ordinary build of the host needs something that cannot stay.
pub fn switched_off(
    host: &Definitions,
    ours: &Interface,
    replaced: &BTreeSet<usize>,
    usage: &Usage,
    glue: &str,
) -> Result<(BTreeSet<usize>, Vec<String>)> {
    let cannot_stay = host.needing(internals(host, ours, replaced), replaced);
    let declared: BTreeSet<_> =
        host.all.iter().filter(|each| each.is_in_header).flat_map(|each| &each.names).collect();
    let of_the_table = host.needed_by(replaced.clone(), &BTreeSet::new());
    let words = glue.split(|c| !crate::source::is_word_part(c));
    let for_glue =
        words.flat_map(|word| host.named(word)).filter(|index| !replaced.contains(index));
    let (mut roots, mut live) = (Vec::from_iter(for_glue), BTreeSet::new());
    let (mut kept, mut left_out, mut notes) = (BTreeSet::new(), BTreeSet::new(), Vec::new());

    for (index, each) in host.all.iter().enumerate().filter(|(index, _)| !replaced.contains(index))
    {
        if each.is_in_header || each.item.is_directive() {
            live.insert(index);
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
            Some((Builds::Ordinary, file)) => {
                return Err(format!(
                    "{} uses {name}, which dict-rs lacks. It cannot stay, since it needs the internals of the \
                     host's dict.c. Rewrite it with the functions in dict.h, and run this again",
                    file.display()
                ));
            }
            Some((_, file)) => notes.push(format!(
                "A build with {} will fail: it uses {name}, which needs the internals of the host's dict.c.",
                file.display()
            )),
            None => _ = left_out.insert(name),
        }
    }
    for (what, names) in [
        ("Kept from dict.c", kept),
        ("Left out, as unused and needing the internals of dict.c", left_out),
    ] {
        if !names.is_empty() {
            notes.push(format!("{what}: {}.", Vec::from_iter(names).join(", ")));
        }
    }
    live.extend(host.needed_by(roots, replaced));
    Ok(((0..host.all.len()).filter(|index| !live.contains(index)).collect(), notes))
}

/// The lines that switch those items off in one of the two files, each with its place.
pub fn switches(
    host: &Definitions,
    off: &BTreeSet<usize>,
    in_header: bool,
) -> Result<Vec<(usize, String)>> {
    let items = host.all.iter().enumerate().filter(|(_, each)| each.is_in_header == in_header);
    let items: Vec<_> = items.map(|(index, each)| (off.contains(&index), &each.item)).collect();
    let tangled = |line: usize| {
        format!(
            "line {}: this cannot be switched off by itself. Give it lines of its own, in one branch of any #if",
            line + 1
        )
    };
    if let Some(pair) = items
        .windows(2)
        .find(|pair| pair[0].0 != pair[1].0 && pair[0].1.lines.end > pair[1].1.lines.start)
    {
        return Err(tangled(pair[1].1.lines.start));
    }
    let mut switches = Vec::new();
    for run in items.chunk_by(|a, b| a.0 == b.0).filter(|run| run[0].0) {
        if let Some((_, item)) = run.iter().find(|(_, item)| item.straddles_branches) {
            return Err(tangled(item.lines.start));
        }
        switches.push((run[0].1.lines.start, marks::line("#ifndef DICT_RS_IN_USE")));
        switches.push((run[run.len() - 1].1.lines.end, marks::line("#endif")));
    }
    Ok(switches)
}
