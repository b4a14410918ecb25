//! Acting on what the compiler says of a plan: refusing it, leaving a part out, or admitting that a file
//! is unchecked.

use std::collections::BTreeMap;
use std::path::PathBuf;

use crate::Result;
use crate::judge::trial::{Compiler, Failure};
use crate::read::locate::{is_a_test, is_source};
use crate::write::plan::Plan;

/// No more files than this are named in a list.
const MOST_NAMED: usize = 5;

/// Each file that failed, with the compiler's complaint.
type Complaints = BTreeMap<PathBuf, String>;

pub struct Proof<'c> {
    /// A compiler for the library's target, if there is one.
    compiler: Option<&'c Compiler>,
    unchecked: Complaints,
}

impl<'c> Proof<'c> {
    /// Has the compiler assemble the `library`, which is for this Rust `target`.
    pub fn start(
        plan: &mut Plan,
        compiler: Option<&'c Compiler>,
        library: &str,
        target: &str,
    ) -> Result<Self> {
        let mut proof = Self { compiler, unchecked: Complaints::new() };
        if let Some(compiler) = compiler
            && !compiler.assemble(plan, library, target)?
        {
            plan.note(format!(
                "The library is for {target}, so with {} the host will build its own dict, and every file is unchecked. \
                 Set CC to a compiler for that target, or RUST_TARGET to this compiler's target.",
                compiler.command
            ));
            proof.compiler = None;
        }
        Ok(proof)
    }

    /// The `sources` that the plan would break, each with the compiler's complaint.
    fn broken(&mut self, plan: &Plan, sources: &[&PathBuf]) -> Result<Complaints> {
        let mut broken = Complaints::new();
        let Some(compiler) = self.compiler else { return Ok(broken) };
        for (path, failure) in compiler.try_out(plan, sources)? {
            match failure {
                Failure::Broken(complaint) => broken.insert(path, complaint),
                Failure::Unchecked(complaint) => self.unchecked.insert(path, complaint),
            };
        }
        Ok(broken)
    }

    /// Fails if the plan would break any user of dict.h, other than one of the host's tests.
    pub fn require_that_the_host_compiles(&mut self, plan: &mut Plan) -> Result<()> {
        let (tree, dict_c) = (plan.tree, plan.tree.source()?);
        let mut sources = tree.users_of_header();
        sources.retain(|path| is_source(path));
        sources.insert(&dict_c);
        let mut broken = self.broken(plan, &Vec::from_iter(sources))?;
        broken.retain(|path, complaint| {
            let is_needed = *path == dict_c || !is_a_test(tree.relative(path));
            if !is_needed {
                plan.note(format!(
                    "A build with {} will fail:{complaint}",
                    tree.relative(path).display()
                ));
            }
            is_needed
        });
        let Some(complaint) = broken.values().next() else { return Ok(()) };
        Err(format!(
            "these files compile with the host's own dict, but not with ours: {}.{complaint}\nNothing was written",
            list(plan, &broken)
        ))
    }

    /// Has `add` put a `part` into the plan, and keeps that if the file which it returns still compiles.
    /// Returns whether the host has the part.
    pub fn add_if_it_compiles(
        &mut self,
        plan: &mut Plan,
        part: &str,
        add: impl FnOnce(&mut Plan) -> Result<Option<PathBuf>>,
    ) -> Result<bool> {
        let mut wider = plan.clone();
        let path = add(&mut wider)?;
        let broken = self.broken(&wider, &Vec::from_iter(&path))?;
        if let Some(complaint) = broken.values().next() {
            plan.note(format!(
                "No {part} in {}, which would not compile with it:{complaint}",
                list(plan, &broken)
            ));
            return Ok(false);
        }
        *plan = wider;
        Ok(path.is_some())
    }

    /// Tells the user of the files that the compiler could not try.
    pub fn report_unchecked(self, plan: &mut Plan) {
        let (changed, others): (Complaints, Complaints) =
            self.unchecked.into_iter().partition(|(path, _)| plan.adds_to(path));
        if let Some(complaint) = changed.values().next() {
            plan.note(format!(
                "These files are unchecked, since they do not compile here even unchanged: {}.{complaint}\n\
                 To check them, give the host's flags, as in HOST_CFLAGS='-DNAME -I../include'. Paths start at the folder of dict.c.",
                list(plan, &changed)
            ));
        }
        if !others.is_empty() {
            plan.note(format!(
                "Other users of dict.h that need HOST_CFLAGS, and were not tried: {}.",
                list(plan, &others)
            ));
        }
    }
}

/// The names of some files, for the user to read.
fn list(plan: &Plan, files: &Complaints) -> String {
    let names = files.keys().map(|path| plan.tree.relative(path).display().to_string());
    let more = (files.len() > MOST_NAMED).then(|| format!("and {} more", files.len() - MOST_NAMED));
    Vec::from_iter(names.take(MOST_NAMED).chain(more)).join(", ")
}
