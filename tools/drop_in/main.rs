//! `make generation`, `make drop-in` and `make drop-out`. It runs at the top of the repository.
//!
//! A drop-in only adds marked text to the host's files, and a drop-out takes that text out.
//!
//! | Modules | Job |
//! |---|---|
//! | `source`, `interface`, `definitions`, `names` | Reading C: its items, their types, and the host's prefix |
//! | `locate`, `usage` | Finding the host's dict.c, and what its other files use of it |
//! | `generation`, `patches` | Comparing it with ours, and with Redis's own versions |
//! | `drop_in`, with `replace`, `glue`, `assembly` and `read_ahead` | Working out what to add |
//! | `plan`, with `marks`, `version1` and `disk` | Adding it, and taking it out, without losing anything |

mod assembly;
mod definitions;
mod digest;
mod disk;
mod drop_in;
mod generation;
mod glue;
mod interface;
mod locate;
mod marks;
mod names;
mod patches;
mod plan;
#[cfg(test)]
mod properties;
mod read_ahead;
mod replace;
mod source;
mod usage;
mod version1;

use std::env;
use std::process::ExitCode;

use drop_in::{Header, Options};
use locate::Tree;
use plan::Plan;

/// What went wrong, for the user to read.
type Result<T> = std::result::Result<T, String>;

fn main() -> ExitCode {
    let arguments: Vec<_> =
        env::args_os().skip(1).map(|word| word.to_string_lossy().into_owned()).collect();
    match run(&arguments.iter().map(String::as_str).collect::<Vec<_>>()) {
        Ok(()) => ExitCode::SUCCESS,
        Err(reason) => {
            eprintln!("dict-rs: {reason}");
            ExitCode::FAILURE
        }
    }
}

/// Reads one of make's variables that is a yes or a no.
fn switch(name: &str, default: bool) -> Result<bool> {
    match env::var(name).unwrap_or_default().as_str() {
        "" => Ok(default),
        "1" | "yes" => Ok(true),
        "0" | "no" => Ok(false),
        other => Err(format!("{name}={other} is neither yes nor no")),
    }
}

fn run(arguments: &[&str]) -> Result<()> {
    let usage = "use make generation, make drop-in or make drop-out";
    let [command, host, rest @ ..] = arguments else { return Err(usage.into()) };
    let tree = Tree::open(host)?;
    let mut plan = Plan::drop_out(&tree)?;
    let [done, not_needed] = match (*command, rest) {
        ("generation", []) => {
            return Header::of(&plan).map(|found| println!("{}", found.generation.name));
        }
        ("learn", []) => {
            let header = Header::of(&plan)?;
            return header.with_definitions(&plan, |host| {
                patches::Known::learn(host, &header.generation.name)
            });
        }
        ("drop-in", [assembly, target, compiler]) => {
            let options = Options {
                assembly: disk::require(assembly)?,
                target: target.to_string(),
                compiler: Some(compiler.to_string()),
                reads_ahead: switch("READ_AHEAD", true)?,
                is_forced: switch("FORCE", false)?,
            };
            drop_in::plan(&mut plan, &options)?;
            [
                "Now build the host as usual; make drop-out undoes this.",
                "It has this dict-rs already. Nothing changed.",
            ]
        }
        ("drop-out", []) => {
            drop_in::refuse_ours(&plan)?;
            ["The host has its own dict.c again.", "It has no drop-in. Nothing changed."]
        }
        _ => return Err(usage.into()),
    };
    if switch("DRY_RUN", false)? {
        return plan.print();
    }
    println!("{}", if plan.apply()? { done } else { not_needed });
    Ok(())
}
