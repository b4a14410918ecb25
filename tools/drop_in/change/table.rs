//! The lines that go into a host's dict.h and dict.c.

use std::collections::BTreeSet;
use std::path::Path;

use crate::Result;
use crate::c::definitions::Definitions;
use crate::c::interface::Interface;
use crate::c::names::Names;
use crate::c::source::{Builds, is_word_part};
use crate::change::choices::Choices;
use crate::change::glue::Glue;
use crate::change::replace::{self, Replacement};
use crate::change::{regions, switch};
use crate::judge::generation::Generation;
use crate::read::host::{Comparison, Reading, about};
use crate::read::usage::Usage;
use crate::write::marks;
use crate::write::plan::Plan;

/// The change that puts our table in place of the host's.
pub struct Table {
    /// The host's spelling, with our names moved aside where the host has a use of its own for them.
    pub names: Names,
    generation: String,
    in_header: Vec<(usize, String)>,
    in_source: Vec<(usize, String)>,
    /// The static functions and variables that stay, but that an ordinary build no longer uses.
    idle: Vec<String>,
    glue: Glue,
    notes: Vec<String>,
}

impl Table {
    /// Works the change out. `spelling` is that of the host's header.
    pub fn of(
        plan: &Plan,
        spelling: &Names,
        reading: &Reading,
        ours: &Generation,
        Comparison { yielded, replaced, .. }: &Comparison,
        usage: &Usage,
    ) -> Result<Self> {
        let (host, dict_h, dict_c) = (reading.dict, &plan.tree.header, plan.tree.source()?);
        let own = host.all.iter().filter(|each| each.item.builds == Builds::Ordinary);
        let visible: Vec<_> =
            reading.headers.iter().flatten().chain(own.map(|each| &each.item)).collect();
        let glue = Glue::for_host(&reading.services, &visible)?;

        let in_dict_h = host
            .all
            .iter()
            .enumerate()
            .filter(|(index, each)| each.is_in_header && !replaced.contains(index));
        let headers = reading.headers.iter().flatten().chain(in_dict_h.map(|(_, each)| &each.item));
        let in_headers = headers.flat_map(|item| item.tokens.iter().copied()).collect();
        let needed = glue.settings.split(|c| !is_word_part(c)).collect();
        let Replacement { fates, in_use, notes } =
            replace::decide(host, &ours.interface, replaced, usage, [&needed, &in_headers])?;

        let items: Vec<_> = fates.into_iter().zip(host.all.iter().map(|each| &each.item)).collect();
        let start_of_source = host.all.partition_point(|each| each.is_in_header);
        let mut off = BTreeSet::new();
        let mut switches = |path: &Path, first: usize, end: usize| {
            let (items, text) = (&items[first..end], plan.own(path).unwrap_or_default());
            let regions = regions::of(items);
            off.extend(regions.iter().cloned().flatten().map(|index| first + index));
            regions::switches(text, items, &regions).map_err(about(path))
        };
        let mut in_header = switches(dict_h, 0, start_of_source)?;
        let in_source = switches(&dict_c, start_of_source, items.len())?;

        let mut names = spelling.clone();
        yielded.iter().for_each(|name| names.yield_to_host(name));
        let used = host.interface.names.iter().chain(usage.used.keys()).cloned().collect();
        let mut choice = switch::for_header(ours, &names, (yielded, &used));
        let members = |of: &Interface| of.structs.get("dictType").map(Vec::len);
        if members(&host.interface) < members(&ours.interface) {
            let end =
                end_of_type(host, plan.own(dict_h).unwrap_or_default()).map_err(about(dict_h))?;
            in_header.push((end, marks::block(switch::LAST_MEMBER)));
            choice += switch::SHORT_TYPES_ARE_FINE;
        }
        in_header
            .insert(0, (in_header.first().map_or(0, |switch| switch.0), marks::block(&choice)));
        let idle = idle(host, &(&off | &in_use)).map(|name| spelling.spell(name)).collect();
        Ok(Self { names, generation: ours.name.clone(), in_header, in_source, idle, glue, notes })
    }

    /// Adds the change to a plan, with a record of the user's `choices`.
    pub fn add(&self, plan: &mut Plan, choices: &Choices) -> Result<()> {
        let (dict_h, dict_c) = (plan.tree.header.clone(), plan.tree.source()?);
        let end = switch::for_source(&choices.comments(), &self.glue.settings, &self.idle);
        let in_source = [&self.in_source[..], &[(usize::MAX, marks::block(&end))]].concat();
        plan.insert(
            &dict_h,
            &self.in_header,
            &format!("chooses its own dict or generation {}", self.generation),
        );
        plan.insert(&dict_c, &in_source, "includes the glue and the library");
        self.notes.iter().chain([&self.glue.note]).for_each(|note| plan.note(note.clone()));
        Ok(())
    }
}

/// The index of the line that closes `dictType` in the host's dict.h, whose `text` this is.
fn end_of_type(host: &Definitions, text: &str) -> Result<usize> {
    let mut items = host.named("dictType").map(|index| &host.all[index].item);
    let last = items.find(|item| item.tokens.contains(&"{")).map_or(0, |item| item.lines.end - 1);
    let is_alone = text.lines().nth(last).is_some_and(|line| line.trim_start().starts_with('}'));
    is_alone.then_some(last).ok_or(format!(
        "line {}: dictType needs one more member. Give its closing brace a line of its own",
        last + 1
    ))
}

/// The static functions and variables of dict.c that are not `accounted` for. One that is inside an `#if`
/// is left out, since a build may lack it.
fn idle<'h>(host: &'h Definitions, accounted: &BTreeSet<usize>) -> impl Iterator<Item = &'h str> {
    let (mut depth, mut names) = (0, Vec::new());
    for (index, each) in host.all.iter().enumerate().filter(|(_, each)| !each.is_in_header) {
        depth += each.item.opens_conditions();
        if depth == 0 && each.is_static() && each.has_storage() && !accounted.contains(&index) {
            names.extend(
                each.names.iter().filter(|name| host.interface.symbols.contains_key(*name)),
            );
        }
    }
    names.into_iter().map(String::as_str)
}
