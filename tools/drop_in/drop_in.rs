//! Working out everything that a drop-in adds, before any file changes.

use std::collections::BTreeSet;
use std::path::Path;

use crate::Result;
use crate::definitions::Definitions;
use crate::generation::{self, Generation};
use crate::glue::{Glue, UNUSED_IS_FINE};
use crate::interface::Interface;
use crate::names::Names;
use crate::patches::{self, Known, Patches};
use crate::plan::{LIBRARY, Plan};
use crate::usage::Usage;
use crate::{assembly, marks, read_ahead, replace, source, version1};

/// What the user asked for.
pub struct Options {
    /// The library in assembly language, and the Rust target that it is for.
    pub assembly: String,
    pub target: String,
    /// A C compiler for that target, to try the library on.
    pub compiler: Option<String>,
    pub reads_ahead: bool,
    /// Whether to go on even though the host's behaviour will change.
    pub is_forced: bool,
}

/// A host's own dict.h, with any prefix taken off its names.
pub struct Header {
    names: Names,
    text: String,
    pub generation: Generation,
}

/// Puts a file's name before a reason.
fn about(path: &Path) -> impl Fn(String) -> String {
    move |reason| format!("{}: {reason}", path.display())
}

impl Header {
    /// Reads the header, and finds its generation.
    pub fn of(plan: &Plan) -> Result<Self> {
        let (path, own) = (&plan.tree.header, plan.own(&plan.tree.header).unwrap_or_default());
        let names =
            Names::of(own).ok_or("it does not declare dictCreate".into()).map_err(about(path))?;
        let text = names.plain(own);
        let generation =
            Interface::of(&text).and_then(|host| generation::of(&host)).map_err(about(path))?;
        Ok(Self { names, text, generation })
    }

    /// Calls `work` with the items of this header and of its dict.c.
    pub fn with_definitions<T>(
        &self,
        plan: &Plan,
        work: impl FnOnce(&Definitions) -> Result<T>,
    ) -> Result<T> {
        let path = plan.tree.source()?;
        let (text, mut host) =
            (self.names.plain(plan.own(&path).unwrap_or_default()), Definitions::default());
        host.read(&self.text, true)?;
        host.read(&text, false).map_err(about(&path))?;
        work(&host)
    }
}

/// What goes into the host's two files, and what to tell the user.
struct Edits {
    switches: [Vec<(usize, String)>; 2],
    /// Our names that the host has a use of its own for.
    yielded: BTreeSet<String>,
    glue: Glue,
    notes: Vec<String>,
}

/// Turns a plan that takes any drop-in out into one that puts this one in.
pub fn plan(plan: &mut Plan, options: &Options) -> Result<()> {
    let (dict_h, dict_c) = (plan.tree.header.clone(), plan.tree.source()?);
    refuse_ours(plan)?;
    let header = Header::of(plan)?;
    let edits =
        header.with_definitions(plan, |host| edits(plan, &header, host, options.is_forced))?;
    let (Header { mut names, generation, .. }, [mut in_header, mut in_source]) =
        (header, edits.switches);
    edits.yielded.iter().for_each(|name| names.yield_to_host(name));

    let library = assembly::library(&options.assembly, &options.target, &names);
    options.compiler.iter().try_for_each(|compiler| assembly::check(&library, compiler))?;
    plan.add(LIBRARY, &library, &format!("the library, for {}", options.target));

    let first = |switches: &[(usize, String)]| switches.first().map_or(0, |switch| switch.0);
    in_header.insert(0, (first(&in_header), marks::block(&our_header(&generation, &names))));
    plan.insert(&dict_h, &in_header, &format!("generation {}", generation.name));
    in_source.insert(0, (0, marks::block(UNUSED_IS_FINE)));
    in_source.push((
        usize::MAX,
        marks::block(&(edits.glue.settings + &names.spell_all(&Glue::code()?))),
    ));
    plan.insert(&dict_c, &in_source, "includes the library and the glue");
    edits.notes.into_iter().chain([edits.glue.note]).for_each(|note| plan.note(note));
    if options.reads_ahead {
        read_ahead::add(plan, names.prefix(), &generation.interface)?;
    }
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

/// The host's own guard stays. The library is in dict.o, so no other one can be linked by mistake.
fn our_header(generation: &Generation, names: &Names) -> String {
    let guard = format!("{}DICT_RS_DICT_H", names.prefix().to_uppercase());
    let header = names.spell_all(&generation.header.replace("__DICT_H", &guard));
    format!("#ifndef DICT_RS_NO_LINK_CHECK\n#define DICT_RS_NO_LINK_CHECK\n#endif\n{header}")
}

fn edits(plan: &Plan, header: &Header, host: &Definitions, is_forced: bool) -> Result<Edits> {
    let (tree, ours) = (plan.tree, &header.generation);
    let (dict_c, known) = (tree.source()?, Known::of(&ours.name)?);
    let usage = Usage::of(plan, &dict_c, &header.names);
    let is_hosts_own = |name: &&String| {
        let in_dict_c = host.named(name).any(|index| host.all[index].has_storage());
        (in_dict_c || usage.defined.contains(*name))
            && (!known.has(name) || host.named(name).next().is_none())
    };
    let yielded = ours.interface.symbols.keys().filter(is_hosts_own).cloned().collect();
    let replaced = replace::replaced(host, &ours.interface, &yielded);
    let mut notes = judge(patches::find(host, &replaced, ours, &known), is_forced)?;

    let included = tree.included_by(&dict_c).into_iter().filter_map(|path| plan.own(path));
    let headers: Vec<_> = included.flat_map(source::items).flatten().collect();
    let glue = Glue::for_host(host, &headers)?;
    let (off, about_helpers) =
        replace::switched_off(host, &ours.interface, &replaced, &usage, &glue.settings)?;
    notes.extend(about_helpers);
    let in_header = replace::switches(host, &off, true).map_err(about(&tree.header))?;
    let in_source = replace::switches(host, &off, false).map_err(about(&dict_c))?;
    Ok(Edits { switches: [in_header, in_source], yielded, glue, notes })
}

/// Refuses a host whose patches would be lost, or else gives what to say of them.
fn judge(Patches { layouts, behaviour, doubt }: Patches, is_forced: bool) -> Result<Vec<String>> {
    if !layouts.is_empty() {
        return Err(format!(
            "the host has changed the layout of its dict:\n  {}\nThat cannot be overridden. Undo it, or keep the host's dict.c",
            layouts.join("\n  ")
        ));
    }
    let list = behaviour.join("\n  ");
    if !behaviour.is_empty() && !is_forced {
        return Err(format!(
            "the host has changed its dict, and would behave differently with ours:\n  {list}\n\
             Nothing was written. To give these changes up, run this again with FORCE=1"
        ));
    }
    let forced = (!behaviour.is_empty())
        .then(|| format!("These changes of the host's no longer apply:\n  {list}"));
    Ok(forced.into_iter().chain(doubt).collect())
}
