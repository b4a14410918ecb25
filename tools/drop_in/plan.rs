//! Taking a tree from whatever state it is in to the one that a command wants.
//!
//! Both commands start from the host's own text, which is each file without what we added. A
//! drop-in then adds to that afresh. Nothing is restored from a backup unless its file is empty,
//! so whatever git or the user has put there since is what stays.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::{Path, PathBuf};

use crate::Result;
use crate::disk::{self, Change, folder_of, read};
use crate::locate::{Tree, is_source};
use crate::{marks, version1};

/// The folder that a drop-in adds.
pub const HOME: &str = "dict-rs";

/// The library, as assembly language in C strings.
pub const LIBRARY: &str = "library.inc";

/// The files in [`HOME`] that are each one marked block.
const BLOCKS: [&str; 2] = [LIBRARY, "read_ahead.h"];

/// The others, and their text. They keep our files in a commit whatever the host ignores, and the
/// library out of its diff.
const SETTINGS: [(&str, &str); 2] = [
    (".gitignore", "!/library.inc\n!/read_ahead.h\n!/.git*\n"),
    (".gitattributes", "library.inc -diff linguist-generated\n"),
];

/// For each file that we add to, `backup/` has it as the host's own and as we wrote it.
fn backups(path: &Path) -> [PathBuf; 2] {
    let stem = path.with_file_name(HOME).join("backup").join(path.file_name().unwrap_or_default());
    [".original", ".written"].map(|suffix| disk::with_suffix(&stem, suffix))
}

/// Whether a drop-in on this machine has added to a file.
pub fn has_backup(path: &Path) -> bool {
    backups(path).iter().any(|backup| backup.exists())
}

/// What each file is to be.
pub struct Plan<'a> {
    pub tree: &'a Tree,
    /// The host's own text of each file that a drop-in has touched. `None` if it has no such file.
    own: BTreeMap<PathBuf, Option<String>>,
    /// The text that this drop-in gives a file, and why.
    added: BTreeMap<PathBuf, (String, String)>,
    old_records: Vec<PathBuf>,
    notes: Vec<String>,
}

impl<'a> Plan<'a> {
    /// The plan that takes any drop-in out. It fails if that would lose something of the user's.
    pub fn drop_out(tree: &'a Tree) -> Result<Self> {
        let version1::Undoing { files: mut own, records } =
            version1::undoing(folder_of(&tree.header))?;
        let (beside_header, source) = (folder_of(&tree.header), tree.source().ok());
        for (path, text) in &tree.files {
            let is_near = folder_of(path) == beside_header || Some(path) == source.as_ref();
            if is_near && !own.contains_key(path) && (marks::is_marked(text) || has_backup(path)) {
                own.insert(path.clone(), Some(own_text(path, text)?));
            }
        }
        // The header is always looked at, so that no part of its backups is ever left behind.
        if let Some(text) = tree.files.get(&tree.header) {
            own.entry(tree.header.clone()).or_insert(Some(text.clone()));
        }
        let mut plan =
            Self { tree, own, added: BTreeMap::new(), old_records: records, notes: Vec::new() };
        plan.take_out_our_files(&plan.home())?;
        Ok(plan)
    }

    fn take_out_our_files(&mut self, home: &Path) -> Result<()> {
        for path in BLOCKS.map(|name| home.join(name)) {
            let Some(text) = read(&path)? else { continue };
            let rest = marks::remove(&text, None).map_err(|reason| marks::edited(&path, reason))?;
            if !rest.trim().is_empty() {
                let line = text
                    .lines()
                    .position(|line| rest.lines().any(|theirs| theirs == line && !line.is_empty()));
                return Err(format!(
                    "{}:{}: this is not ours. Move it to another file, and run this again",
                    path.display(),
                    line.unwrap_or(0) + 1
                ));
            }
            self.own.insert(path, None);
        }
        for (name, ours) in SETTINGS {
            let text = read(&home.join(name))?.unwrap_or_default();
            let theirs = text
                .split_inclusive('\n')
                .filter(|line| !ours.lines().any(|our| our == line.trim_end()));
            self.own.insert(
                home.join(name),
                Some(theirs.collect()).filter(|text: &String| !text.is_empty()),
            );
        }
        Ok(())
    }

    /// Our folder, which is beside dict.c.
    pub fn home(&self) -> PathBuf {
        self.tree.source().unwrap_or(self.tree.header.clone()).with_file_name(HOME)
    }

    /// The host's own text of one of its files.
    pub fn own(&self, path: &Path) -> Option<&str> {
        self.own.get(path).map_or(self.tree.files.get(path), Option::as_ref).map(String::as_str)
    }

    /// Inserts marked text into one of the host's files, before the lines of these indices.
    pub fn insert(&mut self, path: &Path, additions: &[(usize, String)], reason: &str) {
        let own = self.own(path).unwrap_or_default().to_owned();
        self.added.insert(path.into(), (marks::insert(&own, additions), reason.into()));
        self.own.insert(path.into(), Some(own));
    }

    /// Puts a file in our folder.
    pub fn add(&mut self, name: &str, text: &str, reason: &str) {
        let home = self.home();
        self.added.insert(home.join(name), (marks::block(text), reason.into()));
        for (name, ours) in SETTINGS {
            let theirs = self.own.get(&home.join(name)).cloned().flatten().unwrap_or_default();
            self.added.insert(home.join(name), (format!("{ours}{theirs}"), "for git".into()));
        }
    }

    /// Has something said to the user at the end.
    pub fn note(&mut self, note: String) {
        self.notes.push(note);
    }

    /// The changes in a safe order: backups, our files, the host's, and last whatever is removed.
    fn changes(&self) -> Result<Vec<Change>> {
        let mut wanted: BTreeMap<_, _> = self.own.clone();
        wanted
            .extend(self.added.iter().map(|(path, (text, _))| (path.clone(), Some(text.clone()))));
        let (mut changes, mut old_backups) = (Vec::new(), Vec::new());
        for (path, own) in self.own.iter().filter(|(path, _)| self.tree.files.contains_key(*path)) {
            match self.added.get(path) {
                Some((text, _)) => {
                    changes.extend(backups(path).into_iter().zip([own.clone(), Some(text.clone())]))
                }
                None => old_backups.extend(backups(path)),
            }
        }
        // Backups ignore themselves, so that git does on every branch.
        let ignore = |path: &PathBuf| path.with_file_name(".gitignore");
        let in_use: BTreeSet<_> = changes.iter().map(|(path, _)| ignore(path)).collect();
        let unused: BTreeSet<_> = old_backups.iter().map(ignore).collect();
        old_backups.extend(unused.difference(&in_use).cloned());
        changes.splice(..0, in_use.into_iter().map(|path| (path, Some("*\n".into()))));
        let mut files: Vec<_> = wanted.into_iter().collect();
        files.sort_by_key(|(path, text)| (text.is_none(), !folder_of(path).ends_with(HOME)));
        changes.extend(files);
        changes.extend(
            old_backups.into_iter().chain(self.old_records.clone()).map(|path| (path, None)),
        );
        let mut needed = Vec::new();
        for (path, text) in changes {
            if read(&path)? != text {
                needed.push((path, text));
            }
        }
        Ok(needed)
    }

    /// Whether a file is one that the user need not hear about.
    fn is_bookkeeping(&self, path: &PathBuf) -> bool {
        !self.own.contains_key(path) && !self.added.contains_key(path)
    }

    /// Prints the changes as a patch, and everything else to the standard error.
    pub fn print(&self) -> Result<()> {
        for change in self.changes()?.iter().filter(|(path, _)| !self.is_bookkeeping(path)) {
            let name = self.tree.relative(&change.0);
            if name.ends_with(LIBRARY) || name.file_stem().is_some_and(|stem| stem == "library") {
                eprintln!("Left out of the patch: {}, the compiled library.", name.display());
            } else {
                disk::print_patch(change, name)?;
            }
        }
        self.notes.iter().for_each(|note| eprintln!("{note}"));
        Ok(())
    }

    /// Makes the changes, and says what they were. Returns whether there were any.
    pub fn apply(&self) -> Result<bool> {
        let changes = self.changes()?;
        let mut report = String::new();
        for (path, text) in changes.iter().filter(|(path, _)| !self.is_bookkeeping(path)) {
            report += &match self.added.get(path) {
                Some((_, reason)) if path.exists() => {
                    format!("Changed {}: {reason}\n", path.display())
                }
                Some((_, reason)) => format!("Added   {}: {reason}\n", path.display()),
                None if text.is_some() => format!("Restored {}\n", path.display()),
                None => format!("Removed  {}\n", path.display()),
            };
        }
        let leftovers: Vec<_> =
            self.tree.leftovers.iter().map(|path| (path.clone(), None)).collect();
        let header_changes = changes.iter().any(|(path, _)| *path == self.tree.header);
        let outdated =
            if header_changes { self.tree.users_of_header() } else { Default::default() };
        // Not every build knows what includes dict.h, and an object that was compiled against the
        // other one must not be linked.
        outdated.iter().filter(|path| is_source(path)).for_each(|path| disk::touch(path));
        let outcome = disk::apply(&leftovers).and_then(|()| disk::apply(&changes));
        for home in [self.home(), self.tree.header.with_file_name(HOME)] {
            // Only an empty folder goes, so the user's own files in it stay.
            let _ = [home.join("backup"), home].map(fs::remove_dir);
        }
        outcome?;
        print!("{report}");
        self.notes.iter().for_each(|note| println!("{note}"));
        if self.added.is_empty() && self.home().exists() {
            println!("Kept {}, which has files that are not ours.", self.home().display());
        }
        Ok(!report.is_empty())
    }
}

/// A file's text without what we added, unless it is damaged.
fn own_text(path: &Path, text: &str) -> Result<String> {
    let [backup, as_written] = backups(path);
    let (original, written) = (read(&backup)?, read(&as_written)?);
    let is_start_of = |whole: &Option<String>| {
        whole.as_ref().is_some_and(|whole| whole.len() > text.len() && whole.starts_with(text))
    };
    match original {
        Some(original) if text.trim_matches('\0').is_empty() => Ok(original),
        Some(ref own)
            if text != own
                && (is_start_of(&written)
                    || is_start_of(&original)
                    || text.contains('\0') && !own.contains('\0')) =>
        {
            Err(format!(
                "{}:{}: the file is cut short or damaged. Copy {} over it, or delete that backup if the file is as you want it",
                path.display(),
                text.lines().count(),
                backup.display()
            ))
        }
        _ => marks::remove(text, written.as_deref()).map_err(|reason| marks::edited(path, reason)),
    }
}
