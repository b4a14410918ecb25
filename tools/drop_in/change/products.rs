//! The files in our folder that the lines in dict.h and dict.c include.

use std::collections::BTreeSet;

use crate::Result;
use crate::c::names::Names;
use crate::change::{assembly, exports, target};
use crate::judge::generation::Generation;
use crate::write::disk;
use crate::write::home::LIBRARY;
use crate::write::plan::Plan;

/// Adds the files to a plan. Returns the library's assembly language, as C.
pub fn add(
    plan: &mut Plan,
    ours: &Generation,
    names: &Names,
    rustc_output: &str,
    target: &str,
) -> Result<String> {
    let (dict_h, dict_c) = (plan.tree.header.clone(), plan.tree.source()?);
    let (assembly, functions) = assembly::library(rustc_output, target, names)?;
    let library = assembly.clone() + &exports::define(&ours.header, &functions, names)?;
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
    plan.add(&dict_h, "table.h", &our_header(ours, &functions, names), "our dict.h");
    plan.add(&dict_c, "glue.h", &glue, "hands the library the host's allocator");
    plan.add(&dict_c, LIBRARY, &library, &format!("the library, for {target}"));
    plan.add(&dict_c, "NOTICES", &notices, "the licences to pass on with a binary");
    Ok(assembly)
}

/// The host's own guard stays. The library is in dict.o, so no other one can be linked by mistake.
fn our_header(generation: &Generation, functions: &BTreeSet<String>, names: &Names) -> String {
    let guard = format!("{}DICT_RS_DICT_H", names.prefix().to_uppercase());
    // Under -ansi, `inline` is no keyword.
    let header =
        generation.header.replace("__DICT_H", &guard).replace("static inline", "static __inline__");
    let header = names.spell_all(&header);
    format!(
        "#pragma GCC system_header\n#ifndef DICT_RS_NO_LINK_CHECK\n#define DICT_RS_NO_LINK_CHECK\n#endif\n{}{header}",
        exports::bind_locally(functions, names)
    )
}
