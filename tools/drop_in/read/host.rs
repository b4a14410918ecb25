//! A host's own dict: its dict.h, its dict.c and its SipHash, with any prefix taken off their names.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use crate::Result;
use crate::c::definitions::Definitions;
use crate::c::interface::Interface;
use crate::c::names::Names;
use crate::c::source::{self, Item};
use crate::change::replace;
use crate::judge::generation::{self, Generation};
use crate::judge::patches::{self, Known, Patches};
use crate::read::locate::nearest;
use crate::read::services::Services;
use crate::write::plan::Plan;

/// Puts a file's name before a reason.
pub fn about(path: &Path) -> impl Fn(String) -> String {
    move |reason| format!("{}: {reason}", path.display())
}

/// A host's own dict.h, and how it spells its names.
pub struct Header {
    pub names: Names,
    text: String,
}

/// What has been read of a host's dict.
pub struct Reading<'h, 'a> {
    /// The items of dict.h and then those of dict.c.
    pub dict: &'h Definitions<'a>,
    /// The items of the file that has SipHash, if one was found.
    pub hash: &'h Definitions<'a>,
    /// The items of each file that dict.c includes, but for dict.h.
    pub headers: &'h [Vec<Item<'a>>],
    pub services: Services<'h, 'a>,
}

impl Header {
    pub fn of(plan: &Plan) -> Result<Self> {
        for path in [Ok(plan.tree.header.clone()), plan.tree.source()].into_iter().flatten() {
            let mut lines = plan.tree.files.get(&path).into_iter().flat_map(|text| text.lines());
            if let Some(index) = lines.position(|line| line.starts_with("<<<<<<< ")) {
                return Err(format!(
                    "{}:{}: resolve this conflict first. A single line that dict-rs added may be kept or dropped",
                    path.display(),
                    index + 1
                ));
            }
        }
        let (path, own) = (&plan.tree.header, plan.own(&plan.tree.header).unwrap_or_default());
        let names =
            Names::of(own).ok_or("it does not declare dictCreate".into()).map_err(about(path))?;
        Ok(Self { text: names.plain(own), names })
    }

    /// The generation that this header alone is nearest to, or with a `reading` the whole dict.
    pub fn generation(&self, plan: &Plan, reading: Option<&Reading>) -> Result<Generation> {
        let is_patched = |ours: &Generation| {
            let comparison =
                reading.and_then(|reading| reading.compare(ours, &BTreeSet::new()).ok());
            comparison.is_some_and(|found| !found.patches.behaviour.is_empty())
        };
        let path = &plan.tree.header;
        Interface::of(&self.text)
            .and_then(|host| generation::of(&host, path, is_patched))
            .map_err(about(path))
    }

    /// Reads the rest of the dict, and calls `work` with it.
    pub fn read<T>(&self, plan: &Plan, work: impl FnOnce(&Reading) -> Result<T>) -> Result<T> {
        let (tree, dict_c) = (plan.tree, plan.tree.source()?);
        let plain = |path: &Path| self.names.plain(plan.own(path).unwrap_or_default());
        let (text, mut dict, mut hash) =
            (plain(&dict_c), Definitions::default(), Definitions::default());
        dict.read(&self.text, &tree.header, true).map_err(about(&tree.header))?;
        dict.read(&text, &dict_c, false).map_err(about(&dict_c))?;

        let defines_hash = |path: &&PathBuf| {
            let (text, mut file) = (plain(path), Definitions::default());
            file.read(&text, path, false).is_ok()
                && file.named("siphash").any(|index| file.all[index].item.is_function())
        };
        let mentions_hash =
            |path: &&PathBuf| text.contains("siphash") && tree.files[*path].contains("siphash");
        let others = tree.files.keys().filter(|path| **path != dict_c);
        let hash_file = nearest(others.filter(mentions_hash).filter(defines_hash), &dict_c);
        let hash_file = hash_file.map(|path| (path, plain(path)));
        hash_file.iter().try_for_each(|(path, text)| hash.read(text, path, false))?;

        // Without the host's flags, `<assert.h>` is the system's, whatever file the host has by that name.
        let is_systems = |path: &Path| path.ends_with("assert.h") && text.contains("<assert.h>");
        let included = tree.included_by(&dict_c).into_iter();
        let included = included.filter(|path| **path != tree.header && !is_systems(path));
        let included: Vec<_> = included.map(|path| plain(path)).collect();
        let headers: Vec<_> = included.iter().flat_map(|text| source::items(text)).collect();
        work(&Reading {
            dict: &dict,
            hash: &hash,
            headers: &headers,
            services: Services::of(&dict, &headers),
        })
    }
}

/// A host's dict beside one of our generations.
pub struct Comparison {
    /// Our names that the host has a use of its own for.
    pub yielded: BTreeSet<String>,
    /// The host's items that ours stand in for.
    pub replaced: BTreeSet<usize>,
    pub patches: Patches,
}

impl Reading<'_, '_> {
    /// `defined_elsewhere` are the names that the host's other files define.
    pub fn compare(
        &self,
        ours: &Generation,
        defined_elsewhere: &BTreeSet<String>,
    ) -> Result<Comparison> {
        let (dict, known) = (self.dict, Known::of(&ours.name)?);
        let is_hosts_own = |name: &&String| {
            let in_dict_c = dict.named(name).any(|index| dict.all[index].has_storage());
            (in_dict_c || defined_elsewhere.contains(*name))
                && (!known.has(name) || dict.named(name).next().is_none())
        };
        let yielded = ours.interface.symbols.keys().filter(is_hosts_own).cloned().collect();
        let replaced = replace::replaced(dict, &ours.interface, &yielded);
        let patches =
            patches::find([dict, self.hash], &self.services, &replaced, &ours.interface, &known);
        Ok(Comparison { yielded, replaced, patches })
    }

    /// Whether dict.c calls a SipHash that no file of the host was found to define.
    pub fn lacks_its_hash(&self) -> bool {
        let mut mentions = self.dict.named("siphash").map(|index| &self.dict.all[index]).peekable();
        self.hash.all.is_empty()
            && mentions.peek().is_some()
            && !mentions.any(|each| each.has_storage())
    }
}
