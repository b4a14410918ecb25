//! Working out everything that a drop-in adds, and trying it, before any file changes.

use std::collections::BTreeSet;

use crate::Result;
use crate::c::names::Names;
use crate::change::choices::{Choices, ReadAhead};
use crate::change::table::Table;
use crate::change::{log_line, products, read_ahead};
use crate::judge::generation::Generation;
use crate::judge::patches::Patches;
use crate::judge::proof::Proof;
use crate::judge::trial::Compiler;
use crate::read::host::{Header, Reading};
use crate::read::usage::Usage;
use crate::write::plan::Plan;
use crate::write::version1;

/// What the user asked for.
pub struct Options {
    /// The library in assembly language, and the Rust target that it is for.
    pub assembly: String,
    pub target: String,
    /// A C compiler for that target, to try the result on.
    pub compiler: Option<Compiler>,
    /// Whether to read ahead, if the user said. A yes names no threads yet.
    pub read_ahead: Option<ReadAhead>,
    /// Whether to go on even though the host's behaviour will change, if the user said.
    pub is_forced: Option<bool>,
}

/// Turns a plan that takes any drop-in out into one that puts this one in.
pub fn plan(plan: &mut Plan, options: &Options) -> Result<()> {
    refuse_ours(plan)?;
    let (header, base) = (Header::of(plan)?, plan.clone());
    header.read(&base, |reading| {
        let ours = header.generation(plan, Some(reading))?;
        let usage = Usage::of(plan, &plan.tree.source()?, &header.names);
        let comparison = reading.compare(&ours, &usage.defined)?;
        let remembered = Choices::read(&plan.tree.files[&plan.tree.source()?]);
        let differences = &comparison.patches.behaviour;
        let forced = match options.is_forced {
            Some(true) => differences.iter().map(|each| each.identity.clone()).collect(),
            Some(false) => BTreeSet::new(),
            None => remembered.as_ref().map(|choices| choices.forced.clone()).unwrap_or_default(),
        };
        // The rest is worked out even for a host that is refused, to find every reason.
        let outcome =
            Table::of(plan, &header.names, reading, &ours, &comparison, &usage).and_then(|table| {
                let wish = options.read_ahead.clone();
                let (read_ahead, setup) = read_ahead::decide(
                    plan,
                    &table.names,
                    &ours,
                    wish,
                    remembered.map(|old| old.read_ahead),
                );
                table.add(plan, &Choices { read_ahead, forced: forced.clone() })?;
                add_the_rest(plan, &ours, &table.names, setup, options)
            });
        judge(plan, reading, &comparison.patches, &forced, outcome)
    })
}

/// Refuses a host whose patches would be lost, unless they are `forced`. `outcome` is how the rest of the
/// drop-in went, which shows whether forcing would help.
fn judge(
    plan: &mut Plan,
    reading: &Reading,
    Patches { layouts, behaviour }: &Patches,
    forced: &BTreeSet<String>,
    outcome: Result<()>,
) -> Result<()> {
    let list = |is_forced: bool| -> String {
        let chosen = behaviour.iter().filter(|each| forced.contains(&each.identity) == is_forced);
        chosen.map(|each| format!("\n  {}", each.description)).collect()
    };
    let mut reasons = Vec::new();
    if !layouts.is_empty() {
        reasons.push(format!(
            "the host has changed the layout of its dict:\n  {}\nThat cannot be overridden. Undo it, or keep the host's dict.c",
            layouts.join("\n  ")
        ));
    }
    reasons.extend(outcome.err());
    let (lost, unforced) = (list(true), list(false));
    if !unforced.is_empty() {
        let differences = format!(
            "the host's dict differs from every release that dict-rs knows. With ours, these changes are dead code:{unforced}"
        );
        let advice =
            "Nothing was written. If the host can do without them, run make drop-in with FORCE=1";
        reasons.insert(
            0,
            differences + "\n" + if reasons.is_empty() { advice } else { "Even without those:" },
        );
    }
    if !lost.is_empty() {
        plan.note(format!("These changes of the host's no longer apply:{lost}"));
    }
    if reading.lacks_its_hash() {
        plan.note("No file here defines siphash, so it is taken to be Redis's.".into());
    }
    if reasons.is_empty() { Ok(()) } else { Err(reasons.join("\n")) }
}

/// Adds the library, and then each part that a host can do without, if the host compiles with it.
/// `setup` is for the read-ahead, if there is to be one.
fn add_the_rest(
    plan: &mut Plan,
    ours: &Generation,
    names: &Names,
    setup: Option<String>,
    options: &Options,
) -> Result<()> {
    let library = products::add(plan, ours, names, &options.assembly, &options.target)?;
    let mut proof = Proof::start(plan, options.compiler.as_ref(), &library, &options.target)?;
    proof.require_that_the_host_compiles(plan)?;
    let mut reads_ahead = false;
    if let Some(setup) = &setup {
        for file in &read_ahead::FILES {
            reads_ahead |=
                proof.add_if_it_compiles(plan, "read-ahead", |plan| file.add(plan, setup))?;
        }
    }
    proof.add_if_it_compiles(plan, "line for the log", |plan| {
        Ok(log_line::add(plan, names, reads_ahead))
    })?;
    proof.report_unchecked(plan);
    Ok(())
}

/// Fails if the host's dict.h or dict.c has been replaced by ours, with no record of the original.
pub fn refuse_ours(plan: &Plan) -> Result<()> {
    let mut paths = [Ok(plan.tree.header.clone()), plan.tree.source()].into_iter().flatten();
    match paths.find(|path| plan.own(path).is_some_and(version1::wrote)) {
        Some(path) => Err(format!(
            "{} is ours already, and the host's own is not kept beside it. Restore the host's dict.h, dict.c and \
             build files first, as with git checkout",
            path.display()
        )),
        None => Ok(()),
    }
}
