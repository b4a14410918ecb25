//! Gathering the items that are to be switched off into few regions, each between `#ifndef DICT_RS_IN_USE`
//! and `#endif`. A reviewer reads every such line, and a merge may conflict with any of them.

use std::ops::Range;

use crate::Result;
use crate::c::source::{Item, logical_lines};
use crate::write::marks;

/// What a build with our dict is to do with one of the host's items.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Fate {
    /// Nothing needs the item and it does no harm, so it goes only if its neighbours do.
    Either,
    Goes,
    Stays,
}

/// The number of items that the first of these heads: a whole `#if`, or only itself.
fn extent(items: &[(Fate, &Item)]) -> usize {
    let mut depth = 0;
    let end = items.iter().position(|(_, item)| {
        depth += item.opens_conditions();
        depth <= 0
    });
    end.map_or(1, |end| end + 1)
}

/// Adds the regions among some items, whose indices start at `first`. An `#if` goes whole if it can.
fn gather(items: &[(Fate, &Item)], first: usize, regions: &mut Vec<Range<usize>>) {
    let (mut start, mut at, mut is_needed) = (0, 0, false);
    while at < items.len() {
        let group = &items[at..at + extent(&items[at..])];
        let contents = group.iter().filter(|(_, item)| !item.is_conditional());
        let fate = contents.map(|(fate, _)| *fate).max().unwrap_or(Fate::Stays);
        if fate == Fate::Stays {
            regions.extend(is_needed.then_some(first + start..first + at));
            if let [_, branches @ .., _] = group {
                gather(branches, first + at + 1, regions);
            }
            (start, is_needed) = (at + group.len(), false);
        }
        is_needed |= fate == Fate::Goes;
        at += group.len();
    }
    regions.extend(is_needed.then_some(first + start..first + at));
}

/// The regions of a file, as ranges of its items.
pub fn of(items: &[(Fate, &Item)]) -> Vec<Range<usize>> {
    let mut regions = Vec::new();
    gather(items, 0, &mut regions);
    regions
}

/// The lines that open and close those regions in the file's `text`, each with its place.
pub fn switches(
    text: &str,
    items: &[(Fate, &Item)],
    regions: &[Range<usize>],
) -> Result<Vec<(usize, String)>> {
    let tangled = |item: &Item| {
        format!(
            "line {}: this cannot be switched off by itself. Give it lines of its own, in one branch of any #if",
            item.lines.start + 1
        )
    };
    let (code, lines) = (logical_lines(text), Vec::from_iter(text.lines()));
    let mut switches = Vec::new();
    for region in regions {
        let shares_a_line = |&at: &usize| {
            (1..items.len()).contains(&at) && items[at - 1].1.lines.end > items[at].1.lines.start
        };
        let edge = [region.start, region.end].into_iter().find(shares_a_line);
        if let Some(at) = edge.or(region.clone().find(|&at| items[at].1.straddles_branches)) {
            return Err(tangled(items[at].1));
        }
        // The comments above the first item go with it, unless they open the file.
        let start = items[region.start].1.lines.start;
        let above = code.iter().map(|line| line.1.end).rfind(|&end| end <= start).unwrap_or(start);
        let start = (above..start).find(|&at| !lines[at].trim().is_empty()).unwrap_or(start);
        switches.push((start, marks::line("#ifndef DICT_RS_IN_USE")));
        switches.push((items[region.end - 1].1.lines.end, marks::line("#endif")));
    }
    Ok(switches)
}

#[cfg(test)]
mod tests {
    use super::{Fate, of, switches};

    /// The text with `<` and `>` on lines of their own for each region. An item's last name is its fate.
    fn marked(text: &str) -> String {
        let items = crate::c::source::items(text).unwrap();
        let fate = |item: &crate::c::source::Item| match item.tokens.concat() {
            code if code.contains("goes") => Fate::Goes,
            code if code.contains("either") => Fate::Either,
            _ => Fate::Stays,
        };
        let items: Vec<_> = items.iter().map(|item| (fate(item), item)).collect();
        let signs = switches(text, &items, &of(&items)).unwrap().into_iter().map(|(at, line)| {
            (at, if line.starts_with("#endif") { ">\n" } else { "<\n" }.to_owned())
        });
        crate::write::marks::insert(text, &Vec::from_iter(signs))
    }

    #[test]
    fn regions_are_few_and_keep_comments_with_their_items() {
        for expected in [
            "/* licence */\n<\nint goes;\n#define either\nint goes;\n>\n",
            "int stays;\n\n<\n/* about\n\n */\nint goes;\n>\n\n/* about */\nint stays;\n",
            "static int either;\nint stays;\n<\nint goes;\n#define either\n>\n",
            "<\nint goes;\n#if A\nint goes;\n#else\n#define either\n#endif\nint goes;\n>\n",
            "<\nint goes;\n>\n#if A\n<\nint goes;\n>\n#else\nint stays;\n#endif\n<\nint goes;\n>\n",
            "#ifdef __cplusplus\nextern \"C\" {\n#endif\n<\nint goes;\n>\n#ifdef __cplusplus\n}\n#endif\n",
        ] {
            assert_eq!(marked(&expected.replace("<\n", "").replace(">\n", "")), expected);
        }
    }
}
