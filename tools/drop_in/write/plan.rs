//! Taking a tree from whatever state it is in to the one that a command wants.
//!
//! Both commands start from the host's own text, which is each file without what we added. A
//! drop-in then adds to that afresh. Nothing is restored from a backup unless its file is empty,
//! so whatever git or the user has put there since is what stays.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::{Path, PathBuf};

use crate::Result;
use crate::read::locate::{Tree, is_source};
use crate::write::disk::{self, Change, folder_of, read};
use crate::write::home::{self, HOME, LIBRARY, backups, has_backup};
use crate::write::{dependencies, marks, version1};

/// What each file is to be.
#[derive(Clone)]
pub struct Plan<'a> {
    pub tree: &'a Tree,
    /// The host's own text of each file that a drop-in has touched. `None` if it has no such file.
    own: BTreeMap<PathBuf, Option<String>>,
    /// The text that this drop-in gives a file, and why.
    added: BTreeMap<PathBuf, (String, String)>,
    /// What this drop-in inserts into each of the host's own files, and before which lines.
    insertions: BTreeMap<PathBuf, Vec<(usize, String)>>,
    old_records: Vec<PathBuf>,
    /// Whether git is to track the library and our headers.
    pub is_vendored: bool,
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
        let mut plan = Self {
            tree,
            own,
            added: BTreeMap::new(),
            insertions: BTreeMap::new(),
            old_records: records,
            is_vendored: false,
            notes: Vec::new(),
        };
        plan.is_vendored = home::is_vendored(&plan.home());
        for home in plan.homes() {
            plan.take_out_our_files(&home)?;
        }
        Ok(plan)
    }

    fn take_out_our_files(&mut self, home: &Path) -> Result<()> {
        let entries = fs::read_dir(home).into_iter().flatten().flatten();
        for entry in entries.filter(|entry| home::is_product(&entry.file_name().to_string_lossy()))
        {
            let path = entry.path();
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
        for ((name, ignoring), (_, vendoring)) in
            home::settings(false).into_iter().zip(home::settings(true))
        {
            let ours = ignoring + &vendoring;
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

    /// Our folders: the one beside dict.c, and the one beside dict.h if the header is elsewhere.
    fn homes(&self) -> BTreeSet<PathBuf> {
        [self.home(), self.tree.header.with_file_name(HOME)].into()
    }

    /// The host's own text of one of its files.
    pub fn own(&self, path: &Path) -> Option<&str> {
        self.own.get(path).map_or(self.tree.files.get(path), Option::as_ref).map(String::as_str)
    }

    /// Inserts marked text into one of the host's files, before the lines of these indices.
    pub fn insert(&mut self, path: &Path, additions: &[(usize, String)], reason: &str) {
        let own = self.own(path).unwrap_or_default().to_owned();
        let insertions = self.insertions.entry(path.into()).or_default();
        insertions.extend_from_slice(additions);
        let earlier = self.added.get(path).map(|(_, earlier)| format!("{earlier}, and "));
        let reasons = earlier.unwrap_or_default() + reason;
        self.added.insert(path.into(), (marks::insert(&own, insertions), reasons));
        self.own.insert(path.into(), Some(own));
    }

    /// Whether this drop-in inserts anything into one of the host's own files.
    pub fn adds_to(&self, path: &Path) -> bool {
        self.insertions.contains_key(path)
    }

    /// Each file that a drop-in touches, as it is without one. `None` is for a file that is then absent.
    pub fn own_texts(&self) -> &BTreeMap<PathBuf, Option<String>> {
        &self.own
    }

    /// Each file that a drop-in touches, as this plan leaves it.
    pub fn texts(&self) -> BTreeMap<PathBuf, Option<String>> {
        let added = self.added.iter().map(|(path, (text, _))| (path.clone(), Some(text.clone())));
        self.own.clone().into_iter().chain(added).collect()
    }

    /// Builds a file in our folder, beside the host's file that includes it.
    pub fn add(&mut self, beside: &Path, name: &str, text: &str, reason: &str) {
        assert!(home::is_product(name), "{name} could not be taken out again");
        let home = beside.with_file_name(HOME);
        self.added.insert(home.join(name), (marks::block(text), reason.into()));
        for (name, ours) in
            home::settings(self.is_vendored).into_iter().filter(|file| !file.1.is_empty())
        {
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
        let mut files: Vec<_> = self.texts().into_iter().collect();
        files.sort_by_key(|(path, text)| (text.is_none(), !folder_of(path).ends_with(HOME)));
        let first_removal = files.partition_point(|(_, text)| text.is_some());
        let forgetting = self.dependency_changes(&files[first_removal..])?;
        files.splice(first_removal..first_removal, forgetting);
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

    /// Takes the files that are about to be removed out of the host's dependency files.
    fn dependency_changes(&self, removals: &[Change]) -> Result<Vec<Change>> {
        let in_its_folder = |path: &Path| {
            let name = path.file_name()?.to_str()?;
            Some(if folder_of(path).ends_with(HOME) {
                format!("{HOME}/{name}")
            } else {
                name.into()
            })
        };
        let existing = removals.iter().filter(|(path, _)| path.exists());
        let removed: Vec<_> = existing.filter_map(|(path, _)| in_its_folder(path)).collect();
        let lists = self.tree.dependency_files.iter().filter(|_| !removed.is_empty());
        let forget = |path: &PathBuf| {
            Ok((path.clone(), read(path)?.map(|text| dependencies::without(&text, &removed))))
        };
        lists.map(forget).collect()
    }

    /// Whether a file is one that the user need not hear about.
    fn is_bookkeeping(&self, path: &PathBuf) -> bool {
        !self.own.contains_key(path) && !self.added.contains_key(path)
    }

    /// Prints the changes as a patch, and everything else to the standard error.
    pub fn print(&self) -> Result<()> {
        for change in self.changes()?.iter().filter(|(path, _)| !self.is_bookkeeping(path)) {
            let name = self.tree.relative(&change.0);
            let is_ignored =
                !self.is_vendored && folder_of(name).ends_with(HOME) && change.1.is_some();
            if is_ignored || name.file_stem() == Path::new(LIBRARY).file_stem() {
                eprintln!("Left out of the patch: {}, which make drop-in builds.", name.display());
            } else {
                disk::print_patch(change, name)?;
            }
        }
        self.notes.iter().for_each(|note| eprintln!("{note}"));
        Ok(())
    }

    /// Fails if the plan would change any of the host's own files. Our folder does not count, since a
    /// clone lacks it.
    pub fn check(&self) -> Result<()> {
        self.notes.iter().for_each(|note| println!("{note}"));
        let changes = self.changes()?;
        let changed = changes.iter().filter(|(path, _)| self.tree.files.contains_key(path));
        match String::from_iter(changed.map(|(path, _)| format!("\n  {}", path.display()))) {
            list if list.is_empty() => Ok(()),
            list => Err(format!(
                "the drop-in is missing or out of date in:{list}\nRun make drop-in, and commit the result. DRY_RUN=1 shows it first"
            )),
        }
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
        let header_changes = changes
            .iter()
            .any(|(path, _)| *path == self.tree.header || folder_of(path).ends_with(HOME));
        let outdated =
            if header_changes { self.tree.users_of_header() } else { Default::default() };
        // Not every build knows what includes dict.h, and none knows of a file that was absent when it
        // last ran. An object that was compiled against the other dict must not be linked.
        outdated.iter().filter(|path| is_source(path)).for_each(|path| disk::touch(path));
        let outcome = disk::apply(&leftovers).and_then(|()| disk::apply(&changes));
        for home in self.homes() {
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
