//! Reading and changing files. Each is replaced whole, by a rename, so a run that is cut off leaves
//! it either old or new, and another hard link to it is never written through.

use std::fs::{self, File};
use std::io::{self, ErrorKind, Write};
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::SystemTime;

use crate::Result;

/// A file's new text, or `None` to remove it.
pub type Change = (PathBuf, Option<String>);

/// What is added to a file's name while its new text is being written.
pub const UNFINISHED: &str = ".dict-rs-new";

/// Says which file an error is about.
pub fn at(path: &Path) -> impl Fn(io::Error) -> String {
    move |error| format!("{}: {error}", path.display())
}

/// Reads a file, if it exists. Each byte becomes one character, so that text in any encoding is
/// written back unchanged.
pub fn read(path: &Path) -> Result<Option<String>> {
    match fs::read(path) {
        Ok(bytes) => Ok(Some(bytes.into_iter().map(char::from).collect())),
        Err(error) if error.kind() == ErrorKind::NotFound => Ok(None),
        Err(error) => Err(at(path)(error)),
    }
}

/// Reads a file that must exist.
pub fn require(path: impl AsRef<Path>) -> Result<String> {
    read(path.as_ref())?.ok_or(format!("there is no {}", path.as_ref().display()))
}

fn bytes_of(text: &str) -> Vec<u8> {
    text.chars().map(|byte| byte as u8).collect()
}

/// Writes a file that nobody else has a use for.
pub fn create(path: &Path, text: &str) -> Result<()> {
    File::create_new(path).and_then(|mut file| file.write_all(&bytes_of(text))).map_err(at(path))
}

/// `path` with more after its name.
pub fn with_suffix(path: &Path, suffix: &str) -> PathBuf {
    let mut name = path.as_os_str().to_owned();
    name.push(suffix);
    name.into()
}

/// Makes the changes in order. Every new text is on the disk before the first file is replaced, so
/// a full disk changes nothing.
pub fn apply(changes: &[Change]) -> Result<()> {
    let written = || changes.iter().filter_map(|(path, text)| Some((path, text.as_ref()?)));
    if let Err(reason) = written().try_for_each(|(path, text)| stage(path, text).map_err(at(path)))
    {
        for (path, _) in written() {
            // The first error is the one to report, and a later run removes what this cannot.
            let _ = remove(&with_suffix(path, UNFINISHED));
        }
        return Err(reason);
    }
    for (path, text) in changes {
        let outcome = if text.is_some() { commit(path) } else { remove(path) };
        outcome.map_err(at(path))?;
    }
    Ok(())
}

fn stage(path: &Path, text: &str) -> io::Result<()> {
    let (unfinished, bytes) = (with_suffix(path, UNFINISHED), bytes_of(text));
    let old = fs::symlink_metadata(path).ok().filter(fs::Metadata::is_file);
    if old.as_ref().is_some_and(|old| old.permissions().readonly()) {
        return Err(io::Error::other("it is read-only; make it writable first"));
    }
    remove(&unfinished)?;
    fs::create_dir_all(folder_of(path))?;
    step()?;
    if old.is_some() {
        // A copy has the file's owner, mode, access list and other attributes, as far as they may be set.
        let copy = Command::new("cp").arg("-a").args([path, &unfinished]).output()?;
        if !copy.status.success() {
            return Err(io::Error::other(
                String::from_utf8_lossy(&copy.stderr).trim_end().to_owned(),
            ));
        }
    }
    let mut file = File::create(&unfinished)?;
    file.write_all(&bytes)?;
    file.sync_all()
}

/// The folder is synced so that, after a power cut, no later change has happened without this one.
fn commit(path: &Path) -> io::Result<()> {
    step()?;
    fs::rename(with_suffix(path, UNFINISHED), path)?;
    // Some file systems cannot sync a folder.
    let _ = File::open(folder_of(path)).and_then(|folder| folder.sync_all());
    Ok(())
}

fn remove(path: &Path) -> io::Result<()> {
    step()?;
    fs::remove_file(path).or_else(|e| if e.kind() == ErrorKind::NotFound { Ok(()) } else { Err(e) })
}

/// The folder that a file is in.
pub fn folder_of(path: &Path) -> &Path {
    path.parent().unwrap_or(path)
}

/// Makes a file newer than whatever was built from it. A file that cannot be is left to the host's
/// own rules.
pub fn touch(path: &Path) {
    if fs::metadata(path).is_ok_and(|file| file.nlink() > 1) {
        let _ = require(path).and_then(|text| apply(&[(path.into(), Some(text))]));
    } else {
        let _ = File::open(path).and_then(|file| file.set_modified(SystemTime::now()));
    }
}

/// Runs a program with `input`, and lets it print. Returns its exit code.
fn pipe(program: &mut Command, input: &str) -> Result<Option<i32>> {
    let name = PathBuf::from(program.get_program());
    let mut child = program.stdin(Stdio::piped()).spawn().map_err(at(&name))?;
    // A program that stops reading says why by its exit code.
    let _ = child.stdin.take().map(|mut stdin| stdin.write_all(&bytes_of(input)));
    Ok(child.wait().map_err(at(&name))?.code())
}

/// Prints a change as a patch, in which the file is called `name`.
pub fn print_patch((path, text): &Change, name: &Path) -> Result<()> {
    let nothing = Path::new("/dev/null");
    let label = |side, exists| if exists { Path::new(side).join(name) } else { nothing.into() };
    let mut diff = Command::new("diff");
    diff.args(["-u", "-a", "-L"]).arg(label("a", path.exists()));
    diff.arg("-L").arg(label("b", text.is_some()));
    diff.arg(if path.exists() { path } else { nothing }).arg("-");
    match pipe(&mut diff, text.as_deref().unwrap_or_default())? {
        Some(0 | 1) => Ok(()),
        _ => Err(format!("diff failed on {}", path.display())),
    }
}

#[cfg(test)]
thread_local! {
    /// How many more writes succeed before a test cuts the run off.
    pub static WRITES_LEFT: std::cell::Cell<usize> = const { std::cell::Cell::new(usize::MAX) };
}

/// Comes before each write, so that tests can stop there.
fn step() -> io::Result<()> {
    #[cfg(test)]
    WRITES_LEFT.set(WRITES_LEFT.get().checked_sub(1).ok_or(io::Error::other("cut off"))?);
    Ok(())
}
