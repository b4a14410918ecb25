//! Working out everything that a drop-in adds, before any file changes.

use std::collections::BTreeSet;
use std::path::Path;

use crate::Result;
use crate::definitions::Definitions;
use crate::generation::{self, Generation};
use crate::glue::Glue;
use crate::home::LIBRARY;
use crate::interface::Interface;
use crate::locate::nearest;
use crate::names::Names;
use crate::patches::{self, Known, Patches};
use crate::plan::Plan;
use crate::usage::Usage;
use crate::{
    assembly, disk, exports, marks, read_ahead, replace, source, switch, target, version1,
};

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
        let generation = Interface::of(&text)
            .and_then(|host| generation::of(&host, path))
            .map_err(about(path))?;
        Ok(Self { names, text, generation })
    }

    /// Calls `work` with the items of this header, of its dict.c and of the file that has its SipHash.
    pub fn with_definitions<T>(
        &self,
        plan: &Plan,
        work: impl FnOnce(&Definitions, &Definitions) -> Result<T>,
    ) -> Result<T> {
        let plain = |path: &Path| self.names.plain(plan.own(path).unwrap_or_default());
        let dict_c = plan.tree.source()?;
        let (text, mut host, mut hash) =
            (plain(&dict_c), Definitions::default(), Definitions::default());
        host.read(&self.text, &plan.tree.header, true)?;
        host.read(&text, &dict_c, false).map_err(about(&dict_c))?;
        let defines_hash = |path: &Path| {
            let (text, mut file) = (plain(path), Definitions::default());
            file.read(&text, path, false).is_ok()
                && file.named("siphash").any(|index| file.all[index].item.is_function())
        };
        let candidates = plan
            .tree
            .files
            .iter()
            .filter(|(path, text)| **path != dict_c && text.contains("siphash"));
        let candidates = candidates
            .map(|(path, _)| path)
            .filter(|path| text.contains("siphash") && defines_hash(path));
        let hash_file = nearest(candidates, &dict_c).map(|path| (path, plain(path)));
        hash_file.iter().try_for_each(|(path, text)| hash.read(text, path, false))?;
        work(&host, &hash)
    }
}

/// What goes into the host's two files, and what to tell the user.
struct Edits {
    switches: [Vec<(usize, String)>; 2],
    /// The host's spelling, with our names moved aside where the host has a use of its own for them.
    names: Names,
    /// What goes into dict.h before the first switch, and where dict.c's own code starts.
    choice: String,
    start_of_code: usize,
    glue: Glue,
    notes: Vec<String>,
}

/// Turns a plan that takes any drop-in out into one that puts this one in.
pub fn plan(plan: &mut Plan, options: &Options) -> Result<()> {
    let (dict_h, dict_c) = (plan.tree.header.clone(), plan.tree.source()?);
    refuse_ours(plan)?;
    let header = Header::of(plan)?;
    let Edits {
        switches: [mut in_header, mut in_source],
        names,
        choice,
        start_of_code,
        glue,
        notes,
    } = header.with_definitions(plan, |host, hash| {
        edits(plan, &header, [host, hash], options.is_forced)
    })?;
    let generation = header.generation;
    in_header.insert(0, (in_header.first().map_or(0, |switch| switch.0), marks::block(&choice)));
    plan.insert(
        &dict_h,
        &in_header,
        &format!("chooses its own dict or generation {}", generation.name),
    );
    in_source.insert(0, (start_of_code, marks::block(switch::UNUSED_IS_FINE)));
    in_source.push((usize::MAX, marks::block(&switch::for_source(&glue.settings))));
    plan.insert(&dict_c, &in_source, "includes the glue and the library");
    notes.into_iter().chain([glue.note]).for_each(|note| plan.note(note));
    add_products(plan, &generation, &names, options)?;
    if options.reads_ahead {
        read_ahead::add(plan, names.prefix(), &generation.interface)?;
    }
    Ok(())
}

/// Builds the files that the lines in dict.h and dict.c include.
fn add_products(
    plan: &mut Plan,
    ours: &Generation,
    names: &Names,
    options: &Options,
) -> Result<()> {
    let (dict_h, dict_c, target) = (plan.tree.header.clone(), plan.tree.source()?, &options.target);
    let (library, functions) = assembly::library(&options.assembly, target, names);
    if let Some(compiler) = &options.compiler
        && !target::check(&library, target, compiler)?
    {
        plan.note(format!(
            "The library is for {target}, so with {compiler} the host will build its own dict. Set RUST_TARGET to that compiler's target."
        ));
    }
    let library = library + &exports::define(&ours.header, &functions, names)?;
    let glue =
        names.spell_all(&disk::require("glue/dict.c")?) + &format!("\n#include \"{LIBRARY}\"\n");
    let notices = [disk::require("LICENSE")?, disk::require("NOTICES")?].join("\n");
    plan.add(
        &dict_h,
        &format!("use-{}.h", ours.name),
        &disk::require("glue/use.h")?,
        "decides which dict a build uses",
    );
    plan.add(&dict_h, "fits.h", &target::fits(target), "says which builds the library suits");
    plan.add(&dict_h, "table.h", &our_header(ours, names), "our dict.h");
    plan.add(&dict_c, "glue.h", &glue, "hands the library the host's allocator");
    plan.add(&dict_c, LIBRARY, &library, &format!("the library, for {target}"));
    plan.add(&dict_c, "NOTICES", &notices, "the licences to pass on with a binary");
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
    format!(
        "#pragma GCC system_header\n#ifndef DICT_RS_NO_LINK_CHECK\n#define DICT_RS_NO_LINK_CHECK\n#endif\n{header}"
    )
}

fn edits(
    plan: &Plan,
    header: &Header,
    [host, hash]: [&Definitions; 2],
    is_forced: bool,
) -> Result<Edits> {
    let (tree, ours) = (plan.tree, &header.generation);
    let (dict_c, known) = (tree.source()?, Known::of(&ours.name)?);
    let usage = Usage::of(plan, &dict_c, &header.names);
    let is_hosts_own = |name: &&String| {
        let in_dict_c = host.named(name).any(|index| host.all[index].has_storage());
        (in_dict_c || usage.defined.contains(*name))
            && (!known.has(name) || host.named(name).next().is_none())
    };
    let yielded: BTreeSet<_> =
        ours.interface.symbols.keys().filter(is_hosts_own).cloned().collect();
    let replaced = replace::replaced(host, &ours.interface, &yielded);
    let mut notes =
        judge(patches::find([host, hash], &replaced, &ours.interface, &known), is_forced)?;

    let included = tree.included_by(&dict_c).into_iter().filter_map(|path| plan.own(path));
    let headers: Vec<_> = included.flat_map(source::items).flatten().collect();
    let glue = Glue::for_host(host, &headers)?;
    let (off, about_helpers) =
        replace::switched_off(host, &ours.interface, &replaced, &usage, &glue.settings)?;
    notes.extend(about_helpers);
    let in_header = replace::switches(host, &off, true).map_err(about(&tree.header))?;
    let in_source = replace::switches(host, &off, false).map_err(about(&dict_c))?;

    let mut names = header.names.clone();
    yielded.iter().for_each(|name| names.yield_to_host(name));
    let members = |of: &Interface| of.structs.get("dictType").map(Vec::len);
    let is_short = members(&host.interface) < members(&ours.interface);
    let used = host.interface.names.iter().chain(usage.used.keys()).cloned().collect();
    let choice = switch::for_header(ours, &names, (&yielded, &used), is_short);
    let header_name = tree.header.file_name().map(|name| name.to_string_lossy().into_owned());
    let include =
        host.all.iter().find(|each| !each.is_in_header && each.item.included() == header_name);
    let start_of_code =
        include.map(|each| each.item.lines.end).or(in_source.first().map(|switch| switch.0));
    let start_of_code = start_of_code.unwrap_or_default();
    Ok(Edits { switches: [in_header, in_source], names, choice, start_of_code, glue, notes })
}

/// Refuses a host whose patches would be lost, or else gives what to say of them.
fn judge(Patches { layouts, behaviour }: Patches, is_forced: bool) -> Result<Vec<String>> {
    if !layouts.is_empty() {
        return Err(format!(
            "the host has changed the layout of its dict:\n  {}\nThat cannot be overridden. Undo it, or keep the host's dict.c",
            layouts.join("\n  ")
        ));
    }
    let list = behaviour.join("\n  ");
    if !behaviour.is_empty() && !is_forced {
        return Err(format!(
            "the host's dict differs from every release that dict-rs knows, and may behave differently with ours:\n  {list}\n\
             Nothing was written. If the host can do without these differences, run this again with FORCE=1"
        ));
    }
    let forced = (!behaviour.is_empty())
        .then(|| format!("These changes of the host's no longer apply:\n  {list}"));
    Ok(Vec::from_iter(forced))
}
