//! `make generation`, `make drop-in` and `make drop-out`. It runs at the top of the repository.
//!
//! | Module | Job |
//! |---|---|
//! | `source`, `interface` | Reading C: its top-level items, and their types |
//! | `generation` | Comparing a host's dict.h with ours |
//! | `glue`, `helpers`, `build_files`, `read_ahead` | Working out each file's new text |
//! | `tree` | Reading the host, changing it and restoring it |

mod build_files;
mod generation;
mod glue;
mod helpers;
mod interface;
mod read_ahead;
mod source;
mod tree;

use std::path::Path;
use std::process::ExitCode;

use tree::{Plan, Tree};

/// What went wrong, for the user to read.
type Result<T> = std::result::Result<T, String>;

fn main() -> ExitCode {
    let arguments: Vec<_> = std::env::args().skip(1).collect();
    let outcome = match &arguments.iter().map(String::as_str).collect::<Vec<_>>()[..] {
        ["generation", host] => Tree::open(host)
            .and_then(|tree| generation::of(&tree))
            .map(|found| println!("{}", found.name)),
        ["drop-in", host, library, read_ahead @ ("yes" | "no")] => Tree::open(host)
            .and_then(|tree| drop_in(&tree, Path::new(library), *read_ahead == "yes")),
        ["drop-in", _, _, other] => Err(format!("READ_AHEAD={other} is neither yes nor no")),
        ["drop-out", host] => Tree::open(host).and_then(|tree| tree.restore()),
        _ => Err("use make generation, make drop-in or make drop-out".into()),
    };
    outcome.map_or_else(
        |reason| {
            eprintln!("dict-rs: {reason}");
            ExitCode::FAILURE
        },
        |()| ExitCode::SUCCESS,
    )
}

/// Works everything out before it changes anything.
fn drop_in(tree: &Tree, library: &Path, wants_read_ahead: bool) -> Result<()> {
    let ours = generation::of(tree)?;
    let (dict_h, dict_c) = (tree.require("dict.h")?, tree.require("dict.c")?);
    if dict_h.contains("DICT_RS_ABI") {
        return Err(
            "this dict.h is ours already, put there by hand; restore the host's own first".into()
        );
    }
    let mut plan = Plan::default();
    let glue = glue::for_host(tree, &dict_c, &mut plan)?;
    let helpers =
        helpers::find(tree, &ours.interface, &dict_h, &dict_c, &glue.settings, &mut plan)?;
    plan.put("dict.h", ours.header + &helpers.declarations, format!("generation {}", ours.name));
    plan.put("dict.c", glue.around(&helpers.definitions)?, "the glue");
    build_files::link(tree, library, &mut plan)?;
    if wants_read_ahead {
        read_ahead::add(tree, &mut plan)?;
    }
    tree.apply(&plan)
}
