//! Which generation a host's dict.h is.
//!
//! The host is compiled again with our header, so it fits a generation if its source means the same
//! there. Of those that it fits, it is one whose dict.c it has unpatched, if there is one, since a
//! function that was ported back from a later release makes no new generation. Otherwise it is the one
//! whose dict.h it differs from least.

use std::fs;
use std::path::Path;

use crate::Result;
use crate::c::interface::{Declaration, Interface, loosely};
use crate::write::disk::read;

/// One of ours.
pub struct Generation {
    pub name: String,
    pub header: String,
    pub interface: Interface,
}

/// How a host differs from a generation.
#[derive(Default)]
struct Differences {
    /// The differences that would break the host.
    mismatches: Vec<String>,
    /// A measure of the others.
    distance: usize,
}

/// Having a function that only another generation has is a stronger sign than lacking one.
const OF_ANOTHER_GENERATION: usize = 10;

/// The generation of the host's dict.h, or else the nearest and the differences from it. `is_patched`
/// says whether the host's dict.c differs from a generation's.
pub fn of(
    host: &Interface,
    path: &Path,
    is_patched: impl Fn(&Generation) -> bool,
) -> Result<Generation> {
    let lacks = |name: &&str| !host.structs.contains_key(*name);
    if let Some(name) = ["dictType", "dict"].into_iter().find(lacks) {
        return Err(format!(
            "this header does not define struct {name}, which every generation does, so its layout \
             cannot be checked. If it is the same, follow the manual steps in docs/drop-in.md"
        ));
    }
    let mut all = all()?;
    let rank = |index: usize, Differences { mismatches, distance }: &Differences| {
        (mismatches.len(), mismatches.is_empty() && is_patched(&all[index]), *distance)
    };
    let compared = all.iter().map(|each| compare(host, &each.interface, &all)).enumerate();
    let (index, differences) = compared
        .min_by_key(|(index, differences)| rank(*index, differences))
        .ok_or("include/ has no dict.h")?;
    if differences.mismatches.is_empty() {
        return Ok(all.swap_remove(index));
    }
    let with_place = |mismatch: &String| {
        let subject = mismatch.trim_start_matches("struct ").split(['.', ':']).next();
        let line = subject.and_then(|name| host.lines.get(name)).unwrap_or(&1);
        format!("\n  {}:{line}: {mismatch}", path.display())
    };
    Err(format!(
        "this dict.h matches no generation. The nearest is {}, and it differs from that in:{}\n\
         A different layout or signature cannot be overridden. Undo these differences, or keep the host's dict.c",
        all[index].name,
        differences.mismatches.iter().map(with_place).collect::<String>()
    ))
}

fn all() -> Result<Vec<Generation>> {
    let folders = fs::read_dir("include").map_err(|error| format!("include: {error}"))?;
    let mut paths: Vec<_> = folders
        .flatten()
        .map(|folder| folder.path().join("dict.h"))
        .chain(["include/dict.h".into()])
        .filter(|path| path.exists())
        .collect();
    paths.sort();
    let load = |path: &std::path::PathBuf| {
        let header = read(path)?.unwrap_or_default();
        let name =
            header.split("DICT_RS_ABI_NAME \"").nth(1).and_then(|rest| rest.split('"').next());
        Ok(Generation {
            name: name.ok_or("a header has no name")?.into(),
            interface: Interface::of(&header)?,
            header,
        })
    };
    paths.iter().map(load).collect()
}

fn compare(host: &Interface, ours: &Interface, all: &[Generation]) -> Differences {
    let mut differences = Differences::default();
    for (name, members) in &host.structs {
        match ours.structs.get(name) {
            Some(our_members) => differences.compare_struct(name, members, our_members),
            None if all.iter().any(|other| other.interface.structs.contains_key(name)) => {
                differences
                    .mismatches
                    .push(format!("struct {name}: the host defines it, and we do not"));
            }
            None => {}
        }
    }
    for (name, of_type) in &host.symbols {
        match ours.symbols.get(name) {
            Some(our_type) => differences.compare_types(name, of_type, our_type, false),
            None if !ours.names.contains(name)
                && all.iter().any(|other| other.interface.names.contains(name)) =>
            {
                differences.distance += OF_ANOTHER_GENERATION;
            }
            None => {}
        }
    }
    differences.distance += ours.symbols.keys().filter(|name| !host.names.contains(*name)).count();
    differences
}

impl Differences {
    fn compare_struct(&mut self, name: &str, host: &[Declaration], ours: &[Declaration]) {
        // Redis 6.0 has 6.2's functions, but an older name for one member, and no `expandAllowed`. A type that
        // lacks any other callback is of a later design, in which they may mean something else.
        let is_same = |theirs: &str, our: &str| {
            theirs == our || (theirs, our) == ("iterators", "pauserehash")
        };
        // Hosts fill a type by position. Nobody does that to an iterator, or to the members of a union.
        let is_unordered = |member: &str| name == "dictIterator" || member.contains('.');
        let is_optional = |index: usize| {
            is_unordered(&ours[index].0)
                || ours[index].0 == "expandAllowed" && index + 1 == ours.len()
        };
        let mut last = None;
        for (member, of_type) in host {
            let Some(index) = ours.iter().position(|(our, _)| is_same(member, our)) else {
                self.mismatches.push(format!("{name}.{member}: the host has it, and we do not"));
                continue;
            };
            if Some(index) < last && !is_unordered(member) {
                self.mismatches.push(format!(
                    "{name}.{member}: it comes later in the host's struct than in ours"
                ));
            }
            last = Some(index);
            self.distance += usize::from(*member != ours[index].0);
            self.compare_types(
                &format!("{name}.{member}"),
                of_type,
                &ours[index].1,
                name == "dictType",
            );
        }
        let is_lacking = |our: &str| !host.iter().any(|(theirs, _)| is_same(theirs, our));
        for (index, (member, _)) in ours.iter().enumerate().filter(|(_, (our, _))| is_lacking(our))
        {
            self.distance += 1;
            if !is_optional(index) {
                self.mismatches.push(format!("{name}.{member}: we have it, and the host does not"));
            }
        }
    }

    fn compare_types(&mut self, name: &str, host: &str, ours: &str, exactly: bool) {
        if host == ours || !exactly && loosely(host) == loosely(ours) {
            self.distance += usize::from(host != ours);
        } else {
            self.mismatches.push(format!("{name}: the host has {host}, and we have {ours}"));
        }
    }
}
