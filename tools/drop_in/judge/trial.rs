//! Compiling a host's files as a plan would leave them, before any of them changes.
//!
//! The compiler works in a copy of the host, in a temporary folder. There the planned files are real,
//! and every other file is a symbolic link to the host's own.

use std::collections::{BTreeMap, BTreeSet};
use std::os::unix::fs::{DirBuilderExt, symlink};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::time::UNIX_EPOCH;
use std::{env, fs, iter, process, thread};

use crate::Result;
use crate::change::target;
use crate::write::disk::{self, folder_of};
use crate::write::plan::Plan;

/// A complaint is quoted from its first error, and for this many lines.
const QUOTED_LINES: usize = 6;

/// A call of a function that has gone would compile with only a warning, and then fail to link.
const STRICT: &str = "-Werror=implicit-function-declaration";

/// A C compiler for the library's target. Both parts are for a shell to read.
pub struct Compiler {
    pub command: String,
    /// The host's own flags, whose paths are relative to the folder of dict.c.
    pub flags: String,
}

/// Why a file did not compile as planned, with the compiler's complaint.
pub enum Failure {
    /// The file compiles as the host has it.
    Broken(String),
    /// The file does not compile unchanged either, so the trial shows nothing.
    Unchecked(String),
}

/// A temporary folder, which is removed when this is dropped.
struct Scratch(PathBuf);

impl Scratch {
    fn new() -> Result<Self> {
        let time = UNIX_EPOCH.elapsed().unwrap_or_default().as_nanos();
        let path = env::temp_dir().join(format!("dict-rs-{}-{time}", process::id()));
        fs::DirBuilder::new().mode(0o700).create(&path).map_err(disk::at(&path))?;
        Ok(Self(path))
    }
}

impl Drop for Scratch {
    fn drop(&mut self) {
        // The removal follows no symbolic link, so the host's files are safe. Whatever stays is left to the system.
        let _ = fs::remove_dir_all(&self.0);
    }
}

/// A copy of a host. Each file has its whole path again under `top`, so that `../` leads where it did.
struct Mirror {
    top: PathBuf,
}

impl Mirror {
    /// `texts` has the files that differ from the disk's. `None` is for a file that is to be absent.
    fn new(top: PathBuf, plan: &Plan, texts: &BTreeMap<PathBuf, Option<String>>) -> Result<Self> {
        let mirror = Self { top };
        let sources = plan.tree.files.keys().chain(texts.keys());
        let folders: BTreeSet<_> = sources.flat_map(|path| path.ancestors().skip(1)).collect();
        for folder in &folders {
            fs::create_dir(mirror.of(folder)).map_err(disk::at(&mirror.of(folder)))?;
            let entries =
                fs::read_dir(folder).into_iter().flatten().flatten().map(|entry| entry.path());
            for path in
                entries.filter(|path| !folders.contains(&**path) && !texts.contains_key(path))
            {
                symlink(&path, mirror.of(&path)).map_err(disk::at(&mirror.of(&path)))?;
            }
        }
        for (path, text) in texts {
            text.iter().try_for_each(|text| disk::create(&mirror.of(path), text))?;
        }
        Ok(mirror)
    }

    fn of(&self, path: &Path) -> PathBuf {
        self.top.join(path.strip_prefix("/").unwrap_or(path))
    }
}

impl Compiler {
    /// Runs the compiler in a folder, with these arguments after the host's flags. An error is its complaint.
    fn run(&self, folder: &Path, arguments: &[PathBuf]) -> Result<()> {
        // A relative path to the compiler starts at our own folder, which the script has as `$0`.
        let program = self.command.split(' ').next().unwrap_or_default();
        let is_relative =
            program.contains('/') && program.starts_with(|c: char| c == '.' || c.is_alphanumeric());
        let start = if is_relative && !program.contains('=') { "\"$0\"/" } else { "" };
        let script = format!("{start}{} {} -UUSE_DICT_RS \"$@\"", self.command, self.flags);
        let mut shell = Command::new("sh");
        shell.args(["-c", &script]).arg(env::current_dir().unwrap_or_default()).args(arguments);
        shell.current_dir(folder).env("LC_ALL", "C");
        let output = shell.stdin(Stdio::null()).output().map_err(disk::at("sh".as_ref()))?;
        let said = String::from_utf8_lossy(&output.stderr);
        let first_error = said.lines().position(|line| line.to_lowercase().contains("error:"));
        let lines = said.lines().skip(first_error.unwrap_or(0)).take(QUOTED_LINES);
        output
            .status
            .success()
            .then_some(())
            .ok_or(lines.map(|line| format!("\n    {line}")).collect())
    }

    /// Assembles the library by itself, and returns whether it fits this compiler's target.
    pub fn assemble(&self, plan: &Plan, library: &str, target: &str) -> Result<bool> {
        let (scratch, dict_c) = (Scratch::new()?, plan.tree.source()?);
        let compile = |name: &str, text: &str| {
            let (source, object) = (scratch.0.join(name), scratch.0.join("library.o"));
            let text = format!(
                "{}#ifdef DICT_RS_FITS\n{text}#endif\ntypedef int nonempty;\n",
                target::fits(target)
            );
            disk::create(&source, &text)?;
            self.run(folder_of(&dict_c), &["-w".into(), "-c".into(), source, "-o".into(), object])
        };
        compile("library.c", library).map_err(|complaint| {
            format!(
                "{} cannot assemble the library:{complaint}\nSet CC to the host's compiler, and RUST_TARGET to its target",
                self.command
            )
        })?;
        Ok(compile("fits.c", "#error it fits\n").is_err())
    }

    /// Compiles some of a host's sources as the plan would leave them, with our dict. A file that the
    /// plan changes is compiled with the host's own dict too.
    pub fn try_out(&self, plan: &Plan, sources: &[&PathBuf]) -> Result<Vec<(PathBuf, Failure)>> {
        let (scratch, dict_c) = (Scratch::new()?, plan.tree.source()?);
        let before = Mirror::new(scratch.0.join("before"), plan, plan.own_texts())?;
        let after = Mirror::new(scratch.0.join("after"), plan, &plan.texts())?;
        let folders = plan.tree.include_folders(sources);
        let compile = |mirror: &Mirror, index: usize, flags: &[&str]| {
            let source = sources[index];
            let mut arguments: Vec<PathBuf> = flags.iter().map(PathBuf::from).collect();
            arguments.extend(["-iquote".into(), mirror.of(folder_of(&plan.tree.header))]);
            // The host's folders come after the system's folders, so that no stand-in for a standard header is used.
            arguments
                .extend(folders.iter().flat_map(|folder| ["-idirafter".into(), mirror.of(folder)]));
            // Only dict.c has assembly language to check.
            arguments.push(if *source == dict_c { "-c" } else { "-fsyntax-only" }.into());
            arguments.extend([
                mirror.of(source),
                "-o".into(),
                scratch.0.join(format!("{index}.o")),
            ]);
            let outcome = self.run(&mirror.of(folder_of(&dict_c)), &arguments);
            outcome.map_err(|complaint| complaint.replace(&*mirror.top.to_string_lossy(), ""))
        };
        let judge = |index: usize, switch: &str| {
            let mut unchanged = Ok(());
            for strictness in [&[STRICT][..], &[]] {
                let complaint = compile(&after, index, &[strictness, &[switch]].concat()).err()?;
                unchanged = compile(&before, index, strictness);
                if unchanged.is_ok() {
                    return Some(Failure::Broken(complaint));
                }
            }
            unchanged.err().map(Failure::Unchecked)
        };
        let failures = on_every_core(sources.len(), |index| {
            let with_its_own =
                || plan.adds_to(sources[index]).then(|| judge(index, "-DUSE_DICT_RS=0"))?;
            let is_broken = |failure: &Failure| matches!(failure, Failure::Broken(_));
            judge(index, "-DUSE_DICT_RS=1").or_else(|| with_its_own().filter(is_broken))
        });
        Ok(failures.into_iter().map(|(index, failure)| (sources[index].clone(), failure)).collect())
    }
}

/// Does some `work` for each index below `count`, and returns each result with its index.
fn on_every_core<T: Send>(
    count: usize,
    work: impl Fn(usize) -> Option<T> + Sync,
) -> Vec<(usize, T)> {
    let next = AtomicUsize::new(0);
    let share = || {
        let indices =
            iter::repeat_with(|| next.fetch_add(1, Relaxed)).take_while(|&index| index < count);
        Vec::from_iter(indices.filter_map(|index| Some((index, work(index)?))))
    };
    thread::scope(|scope| {
        let cores = thread::available_parallelism().map_or(1, usize::from);
        let workers = Vec::from_iter((0..cores).map(|_| scope.spawn(share)));
        workers
            .into_iter()
            .flat_map(|worker| worker.join().expect("the work does not panic"))
            .collect()
    })
}
