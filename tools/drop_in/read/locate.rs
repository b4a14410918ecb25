//! Finding a codebase's copy of dict.c, and the sources around it.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::{Path, PathBuf};

use crate::Result;
use crate::c::names::Names;
use crate::c::source;
use crate::write::dependencies::is_dependency_file;
use crate::write::disk::{self, folder_of};
use crate::write::home::{HOME, has_backup};
use crate::write::marks;

const HEADERS: [&str; 4] = ["h", "hh", "hpp", "inc"];
const SOURCES: [&str; 4] = ["c", "cc", "cpp", "cxx"];

/// A codebase. Its paths are absolute, and lead through no symbolic link.
pub struct Tree {
    pub root: PathBuf,
    /// The host's dict.h, whatever that is called.
    pub header: PathBuf,
    /// Every C and C++ file as it now is, but for those in our folder.
    pub files: BTreeMap<PathBuf, String>,
    /// What a run that was cut off has left behind.
    pub leftovers: Vec<PathBuf>,
    /// The lists of what each object was compiled from, which a build has left behind.
    pub dependency_files: Vec<PathBuf>,
}

fn is_one_of(path: &Path, extensions: &[&str]) -> bool {
    path.extension().is_some_and(|extension| extensions.iter().any(|known| extension == *known))
}

/// Whether a file is compiled, rather than included.
pub fn is_source(path: &Path) -> bool {
    is_one_of(path, &SOURCES)
}

/// Whether a path inside a host says that its file is one of the host's tests.
pub fn is_a_test(path: &Path) -> bool {
    let words = path.to_string_lossy().to_lowercase();
    words
        .split(['/', '_', '-', '.'])
        .any(|word| ["test", "tests", "unit", "unittest"].contains(&word))
}

impl Tree {
    /// Reads the codebase in the folder `host`. That may name a header instead, to choose one.
    pub fn open(host: &str) -> Result<Self> {
        if host.is_empty() {
            return Err("name the codebase's folder, as in HOST=../redis".into());
        }
        let given = Path::new(host).canonicalize().map_err(disk::at(host.as_ref()))?;
        let root = if given.is_dir() { &given } else { folder_of(&given) }.to_owned();
        let mut tree = Self {
            root,
            header: given,
            files: BTreeMap::new(),
            leftovers: Vec::new(),
            dependency_files: Vec::new(),
        };
        tree.read_folder(&tree.root.clone())?;
        if tree.header.is_dir() {
            tree.header = tree.only_header(host)?;
        }
        Ok(tree)
    }

    fn read_folder(&mut self, folder: &Path) -> Result<()> {
        for entry in fs::read_dir(folder).map_err(disk::at(folder))?.flatten() {
            let (path, name) = (entry.path(), entry.file_name().to_string_lossy().into_owned());
            let Ok(kind) = entry.file_type() else { continue };
            // What cannot be read is no part of the host's build either.
            if kind.is_dir()
                && (!name.starts_with('.') || name == ".deps")
                && !is_a_checkout_of_ours(&path)
            {
                let _ = self.read_folder(&path);
            } else if name.ends_with(disk::UNFINISHED) {
                self.leftovers.push(path);
            } else if kind.is_file() && is_dependency_file(&path) {
                self.dependency_files.push(path);
            } else if kind.is_file()
                && !folder.ends_with(HOME)
                && (is_source(&path) || is_one_of(&path, &HEADERS))
            {
                self.files.extend(disk::require(&path).ok().map(|text| (path, text)));
            }
        }
        Ok(())
    }

    fn only_header(&self, host: &str) -> Result<PathBuf> {
        let headers = || self.files.iter().filter(|(path, _)| !is_source(path));
        let like_dict_h = || {
            headers().filter(|(_, text)| text.contains("ictCreate") && Names::of(text).is_some())
        };
        let has_our_folder =
            |path: &Path| path.ends_with("dict.h") && path.with_file_name(HOME).is_dir();
        let mut copies: Vec<_> =
            like_dict_h().filter(|(_, text)| text.contains("rehashidx")).collect();
        if copies.is_empty() {
            // A header that was cut short can still be restored.
            copies.extend(headers().filter(|(path, _)| has_our_folder(path) || has_backup(path)));
        }
        let mut prefer = |is_preferred: &dyn Fn(&Path, &str) -> bool| {
            if copies.iter().filter(|(path, text)| is_preferred(path, text)).count() == 1 {
                copies.retain(|(path, text)| is_preferred(path, text));
            }
        };
        prefer(&|path, _| folder_of(path) == self.root);
        prefer(&|path, text| marks::is_marked(text) || has_our_folder(path));
        let shown = |path: &Path| Path::new(host).join(self.relative(path)).display().to_string();
        let others: Vec<_> = like_dict_h().map(|(path, _)| shown(path)).collect();
        let renamed =
            headers().find(|(path, text)| path.ends_with("dict.h") || text.contains("rehashidx"));
        match copies[..] {
            [(path, _)] => Ok(path.clone()),
            [] if others.is_empty() && renamed.is_some() => Err(format!(
                "{} declares no dictCreate, with or without a prefix. dict-rs cannot stand in for a table \
                 whose functions have other names. Use dict-rs as a library instead",
                renamed.map(|(path, _)| shown(path)).unwrap_or_default()
            )),
            [] if others.is_empty() => Err(format!(
                "there is no dict.h in {host}: no header there has that name, or declares dictCreate. \
                 Name the folder that has the host's source. Symbolic links are not followed"
            )),
            [] => Err(format!(
                "{} declares dictCreate, but has no rehashidx. It is a table of another design, such as \
                 hiredis's, which dict-rs cannot replace. Use dict-rs as a library instead",
                others.join(" and ")
            )),
            _ => Err(format!(
                "{host} has several copies of dict.h. Choose one with:{}",
                copies
                    .iter()
                    .map(|(path, _)| format!("\n  HOST={}", shown(path)))
                    .collect::<String>()
            )),
        }
    }

    /// The dict.c that goes with the header: the nearest source of the same name.
    pub fn source(&self) -> Result<PathBuf> {
        let is_it =
            |path: &&PathBuf| is_source(path) && path.file_stem() == self.header.file_stem();
        nearest(self.files.keys().filter(is_it), &self.header).cloned().ok_or(format!(
            "there is no {} in {}. Name a folder that has both it and its header",
            self.relative(&self.header.with_extension("c")).display(),
            self.root.display()
        ))
    }

    /// A path as the user knows it.
    pub fn relative<'a>(&self, path: &'a Path) -> &'a Path {
        path.strip_prefix(&self.root).unwrap_or(path)
    }

    /// The files that the one at `path` includes, as far as the tree has them, each after the path
    /// that its `#include` gives.
    fn includes(&self, path: &Path) -> Vec<(PathBuf, &PathBuf)> {
        let lines = self.files.get(path).into_iter().flat_map(|text| text.lines());
        let directives =
            lines.filter(|line| line.contains("include") && line.trim_start().starts_with('#'));
        let given = directives.filter_map(|line| source::items(line).ok()?.first()?.included());
        let found = |given: PathBuf| {
            let name = [b"/", given.file_name()?.as_encoded_bytes()].concat();
            let named = self
                .files
                .keys()
                .filter(|other| other.as_os_str().as_encoded_bytes().ends_with(&name));
            let named = Vec::from_iter(named).into_iter();
            let file = nearest(named.clone().filter(|other| other.ends_with(&given)), path);
            Some((given, file.or(nearest(named, path))?))
        };
        given.filter_map(found).collect()
    }

    /// The files that the one at `path` includes, as far as the tree has them.
    pub fn included_by(&self, path: &Path) -> Vec<&PathBuf> {
        self.includes(path).into_iter().map(|(_, file)| file).collect()
    }

    /// The folders that a compiler must search to find what these files include, directly or not.
    pub fn include_folders<'a>(&'a self, files: &[&'a PathBuf]) -> Vec<&'a Path> {
        let (mut due, mut seen, mut folders) = (files.to_vec(), BTreeSet::new(), Vec::new());
        while let Some(path) = due.pop() {
            for (given, file) in self.includes(path) {
                let folder =
                    file.ancestors().nth(given.iter().count()).filter(|_| file.ends_with(&given));
                folders.extend(
                    folder.filter(|folder| *folder != folder_of(path) && !folders.contains(folder)),
                );
                due.extend(seen.insert(file).then_some(file));
            }
        }
        folders
    }

    /// The header, and the files that include it directly or through others.
    pub fn users_of_header(&self) -> BTreeSet<&PathBuf> {
        let includes: Vec<_> =
            self.files.keys().map(|path| (path, self.included_by(path))).collect();
        let mut users = BTreeSet::from([&self.header]);
        loop {
            let known = users.len();
            for (path, included) in &includes {
                if included.iter().any(|file| users.contains(file)) {
                    users.insert(path);
                }
            }
            if users.len() == known {
                return users;
            }
        }
    }
}

/// A host may keep dict-rs itself among its dependencies.
fn is_a_checkout_of_ours(folder: &Path) -> bool {
    folder.join("glue/read_ahead.h").exists() && folder.join("Cargo.toml").exists()
}

/// The path that is closest to the file `to`.
pub fn nearest<'a>(paths: impl Iterator<Item = &'a PathBuf>, to: &Path) -> Option<&'a PathBuf> {
    let shared = |path: &Path| path.iter().zip(folder_of(to)).take_while(|(a, b)| a == b).count();
    paths.max_by_key(|path| (shared(path), std::cmp::Reverse(path.iter().count())))
}
