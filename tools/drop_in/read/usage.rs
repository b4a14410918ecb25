//! What the rest of a host has to do with its dict.c.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use crate::c::definitions::Definitions;
use crate::c::names::Names;
use crate::c::source::{self, Builds};
use crate::read::locate::is_a_test;
use crate::write::plan::Plan;

/// The names in the host's other files.
#[derive(Default)]
pub struct Usage {
    /// Each name that they use and do not define, with the builds and a file that use it.
    pub used: BTreeMap<String, (Builds, PathBuf)>,
    /// The names that are used by a file which includes dict.c, and so sees its statics.
    pub used_from_inside: BTreeSet<String>,
    /// The functions, variables and macros that the users of dict.h define.
    pub defined: BTreeSet<String>,
}

impl Usage {
    /// Reads every file but dict.h and dict.c.
    pub fn of(plan: &Plan, dict_c: &Path, names: &Names) -> Self {
        let (tree, mut usage) = (plan.tree, Self::default());
        let users = tree.users_of_header();
        for path in tree.files.keys().filter(|path| **path != tree.header && *path != dict_c) {
            let text = names.plain(plan.own(path).unwrap_or_default());
            let mut definitions = Definitions::default();
            // A file that cannot be followed is taken to use every name in it.
            let tokens: Vec<_> = match definitions.read(&text, path, false) {
                Ok(()) => definitions
                    .all
                    .iter()
                    .map(|each| (each.item.tokens.clone(), each.item.builds))
                    .collect(),
                Err(_) => source::logical_lines(&text)
                    .into_iter()
                    .map(|line| (line.0, Builds::Ordinary))
                    .collect(),
            };
            let defines = definitions
                .all
                .iter()
                .filter(|each| each.has_storage() || each.item.macro_name().is_some());
            let defined: BTreeSet<_> =
                defines.flat_map(|each| each.names.iter().map(String::as_str)).collect();
            let at_least =
                if is_a_test(tree.relative(path)) { Builds::Tests } else { Builds::Ordinary };
            let is_inside =
                users.contains(path) && tree.included_by(path).iter().any(|file| *file == dict_c);
            for (tokens, builds) in tokens {
                let builds = builds.max(at_least);
                for name in tokens
                    .into_iter()
                    .filter(|token| source::is_name(token) && !defined.contains(token))
                {
                    if builds < usage.used.get(name).map_or(Builds::Never, |known| known.0) {
                        usage.used.insert(name.into(), (builds, tree.relative(path).into()));
                    }
                    usage.used_from_inside.extend(is_inside.then(|| name.into()));
                }
            }
            if users.contains(path) {
                usage.defined.extend(defined.into_iter().map(String::from));
            }
        }
        usage
    }
}
