//! A host's source tree: reading it as it was, changing it, and restoring it.
//!
//! Paths are relative to the folder of dict.h. Beside that file, [`HOME`] holds the library, a list
//! of the files that were written, and for each its original and a copy of what was written.

use std::collections::BTreeSet;
use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use crate::Result;
use crate::source::items;

/// The folder that a drop-in adds.
pub const HOME: &str = "dict-rs";

/// Every line that is added to one of the host's own files has this in a comment.
pub const MARK: &str = "added by dict-rs";

/// Reads a file. Each byte becomes one character, so that text in any encoding is written back
/// unchanged.
pub fn read(path: &Path) -> Result<String> {
    fs::read(path).map(|bytes| bytes.into_iter().map(char::from).collect()).map_err(at(path))
}

fn bytes_of(text: &str) -> Vec<u8> {
    text.chars().map(|byte| byte as u8).collect()
}

fn at(path: &Path) -> impl Fn(std::io::Error) -> String {
    move |error| format!("{}: {error}", path.display())
}

/// `text` with more lines at an offset that is the start of a line, or the end.
pub fn insert_lines(text: &str, offset: usize, lines: &[String]) -> String {
    let (before, after) = text.split_at(offset);
    let newline = if text.contains("\r\n") { "\r\n" } else { "\n" };
    let ending = if before.is_empty() || before.ends_with('\n') { "" } else { newline };
    format!("{before}{ending}{}{newline}{after}", lines.join(newline))
}

/// The files to write, each with a reason, and what else to tell the user.
#[derive(Default)]
pub struct Plan {
    files: Vec<(String, Vec<u8>, String)>,
    notes: Vec<String>,
}

impl Plan {
    pub fn put(&mut self, path: &str, text: String, reason: impl Into<String>) {
        self.put_bytes(path, bytes_of(&text), reason);
    }

    pub fn put_bytes(&mut self, path: &str, bytes: Vec<u8>, reason: impl Into<String>) {
        self.files.push((path.into(), bytes, reason.into()));
    }

    pub fn note(&mut self, note: String) {
        self.notes.push(note);
    }
}

/// A host.
pub struct Tree {
    folder: PathBuf,
    /// The files that an earlier drop-in wrote.
    written: Vec<String>,
}

impl Tree {
    /// Finds the dict.h in `host` or its `src/`.
    pub fn open(host: &str) -> Result<Self> {
        if host.is_empty() {
            return Err("name the codebase's folder, as in HOST=../redis".into());
        }
        let folders = [Path::new(host).join("src"), host.into()];
        let folder = folders.into_iter().find(|folder| folder.join("dict.h").is_file());
        let folder = folder.ok_or(format!("there is no dict.h in {host} or in its src/"))?;
        let list = read(&folder.join(HOME).join("files")).unwrap_or_default();
        Ok(Self { written: list.lines().map(String::from).collect(), folder })
    }

    /// Whether dict.h is in a `src/`, so that the build file may be in the folder above.
    pub fn is_in_src(&self) -> bool {
        self.folder.canonicalize().is_ok_and(|folder| folder.ends_with("src"))
    }

    fn record(&self, path: &str, kind: &str) -> PathBuf {
        self.folder
            .join(HOME)
            .join(format!("{}.{kind}", path.replace("../", "top-").replace('/', "-")))
    }

    /// A file as it would be with no drop-in. Later edits stay, if it had only lines added.
    fn restored(&self, path: &str) -> Result<Option<String>> {
        let now = read(&self.folder.join(path)).ok();
        if !self.written.iter().any(|written| written == path) {
            return Ok(now);
        }
        let [original, written] =
            ["original", "written"].map(|kind| read(&self.record(path, kind)).ok());
        match now {
            Some(now) if Some(&now) != written.as_ref() && Some(&now) != original.as_ref() => {
                if written.is_some_and(|written| written.contains(MARK)) {
                    return Ok(Some(
                        now.split_inclusive('\n').filter(|line| !line.contains(MARK)).collect(),
                    ));
                }
                Err(format!(
                    "{} has changed since the drop-in. Save your changes elsewhere, and copy {} over it",
                    self.folder.join(path).display(),
                    self.record(path, "written").display()
                ))
            }
            _ => Ok(original),
        }
    }

    /// The host's own version of a file, if it has one.
    pub fn original(&self, path: &str) -> Option<String> {
        self.restored(path).ok().flatten()
    }

    /// The same, for a file that it must have.
    pub fn require(&self, path: &str) -> Result<String> {
        self.restored(path)?.ok_or(format!("there is no {}", self.folder.join(path).display()))
    }

    /// Every token of the other sources beside dict.h.
    pub fn names_used_outside_dict(&self) -> BTreeSet<String> {
        let sources = self
            .sources(&["c", "h", "cc", "cpp"])
            .into_iter()
            .filter(|name| !["dict.c", "dict.h"].contains(&&**name));
        let tokens = |text: String| {
            items(&text)
                .iter()
                .flat_map(|item| &item.tokens)
                .map(|&token| token.to_owned())
                .collect::<BTreeSet<_>>()
        };
        sources.filter_map(|name| self.original(&name)).flat_map(tokens).collect()
    }

    fn sources(&self, kinds: &[&str]) -> Vec<String> {
        let names = fs::read_dir(&self.folder)
            .into_iter()
            .flatten()
            .flatten()
            .filter_map(|entry| entry.file_name().into_string().ok());
        names
            .filter(|name| name.rsplit_once('.').is_some_and(|(_, kind)| kinds.contains(&kind)))
            .collect()
    }

    /// Makes the tree as the plan says, and tells the user what that changed.
    pub fn apply(&self, plan: &Plan) -> Result<()> {
        let home = self.folder.join(HOME);
        if self.written.is_empty() && home.exists() {
            return Err(format!("{} is in the way", home.display()));
        }
        let is_planned = |path: &String| plan.files.iter().any(|file| file.0 == *path);
        let is_current = |(path, bytes, _): &(String, Vec<u8>, String)| {
            fs::read(self.folder.join(path)).is_ok_and(|now| now == *bytes)
        };
        if self.written.iter().all(is_planned) && plan.files.iter().all(is_current) {
            println!("{} has this dict-rs already. Nothing changed.", self.folder.display());
            return Ok(());
        }
        let originals: Vec<_> =
            plan.files.iter().map(|file| self.restored(&file.0)).collect::<Result<_>>()?;
        for (path, ..) in plan.files.iter().filter(|file| self.folder.join(&file.0).exists()) {
            let path = self.folder.join(path);
            File::options().write(true).open(&path).map_err(at(&path))?;
        }
        if !self.written.is_empty() {
            self.put_back(false)?;
        }

        // The records come first, so that drop-out can undo a run that is cut short.
        let write = |path: &Path, bytes: &[u8]| fs::write(path, bytes).map_err(at(path));
        fs::create_dir(&home).map_err(at(&home))?;
        for ((path, bytes, _), original) in plan.files.iter().zip(&originals) {
            write(&self.record(path, "written"), bytes)?;
            original.iter().try_for_each(|original| {
                write(&self.record(path, "original"), &bytes_of(original))
            })?;
        }
        write(
            &home.join("files"),
            plan.files.iter().map(|file| format!("{}\n", file.0)).collect::<String>().as_bytes(),
        )?;
        for ((path, bytes, reason), original) in plan.files.iter().zip(&originals) {
            write(&self.folder.join(path), bytes)?;
            let verb = if original.is_some() { "Changed" } else { "Added  " };
            println!("{verb} {}: {reason}", self.folder.join(path).display());
        }
        self.outdate_objects();
        plan.notes.iter().for_each(|note| println!("{note}"));
        println!(
            "The originals are in {}. Now build the host as usual; make drop-out undoes this.",
            home.display()
        );
        Ok(())
    }

    /// Undoes a drop-in.
    pub fn restore(&self) -> Result<()> {
        if self.written.is_empty() {
            println!("{} has no drop-in. Nothing changed.", self.folder.display());
            return Ok(());
        }
        self.put_back(true).inspect(|()| self.outdate_objects())
    }

    fn put_back(&self, aloud: bool) -> Result<()> {
        let originals: Vec<_> =
            self.written.iter().map(|path| self.restored(path)).collect::<Result<_>>()?;
        for (path, original) in self.written.iter().zip(originals) {
            let path = self.folder.join(path);
            match &original {
                Some(original) => fs::write(&path, bytes_of(original)).map_err(at(&path))?,
                None if path.exists() => fs::remove_file(&path).map_err(at(&path))?,
                None => {}
            }
            if aloud {
                println!(
                    "{} {}",
                    if original.is_some() { "Restored" } else { "Removed " },
                    path.display()
                );
            }
        }
        fs::remove_dir_all(self.folder.join(HOME)).map_err(at(&self.folder))
    }

    /// Not every build knows what depends on dict.h, and an object that was compiled against the
    /// other one must not be linked. So every source is made newer than its object.
    fn outdate_objects(&self) {
        for name in self.sources(&["c", "cc", "cpp"]) {
            // A file that cannot be touched is left to the host's own rules.
            let _ = File::open(self.folder.join(name))
                .and_then(|file| file.set_modified(SystemTime::now()));
        }
    }
}
