//! `make generation`, `make drop-in` and `make drop-out`. It runs at the top of the repository.
//!
//! A drop-in only adds marked text to the host's files, and a drop-out takes that text out.
//!
//! | Modules | Job |
//! |---|---|
//! | `source`, `interface`, `definitions`, `names` | Reading C: its items, their types, and the host's prefix |
//! | `locate`, `usage` | Finding the host's dict.c, and what its other files use of it |
//! | `generation`, `patches`, `form` | Comparing it with ours, and with Redis's own versions |
//! | `replace`, `switch`, `glue`, `read_ahead` | The lines that go into the host's files, which git tracks |
//! | `assembly`, `exports`, `target` | The library, which goes into our folder, which git ignores |
//! | `drop_in` | Putting those together |
//! | `plan`, with `home`, `marks`, `version1`, `dependencies` and `disk` | Adding it all, and taking it out, without losing anything |

mod assembly;
mod definitions;
mod dependencies;
mod digest;
mod disk;
mod drop_in;
mod exports;
mod form;
mod generation;
mod glue;
mod home;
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
mod switch;
mod target;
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
fn yes_or_no(name: &str, default: bool) -> Result<bool> {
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
            return header.with_definitions(&plan, |host, hash| {
                patches::Known::learn([host, hash], &header.generation.name)
            });
        }
        ("drop-in", [assembly, target, compiler]) => {
            let options = Options {
                assembly: disk::require(assembly)?,
                target: target.to_string(),
                compiler: Some(compiler.to_string()),
                reads_ahead: yes_or_no("READ_AHEAD", true)?,
                is_forced: yes_or_no("FORCE", false)?,
            };
            plan.is_vendored = yes_or_no("VENDOR", plan.is_vendored)?;
            drop_in::plan(&mut plan, &options)?;
            [
                "Now build the host as usual. -DUSE_DICT_RS=0 builds its own dict; run make clean there whenever\n\
                 you change that. make drop-out undoes this.",
                "It has this dict-rs already. Nothing changed.",
            ]
        }
        ("drop-out", []) => {
            drop_in::refuse_ours(&plan)?;
            ["The host has its own dict.c again.", "It has no drop-in. Nothing changed."]
        }
        _ => return Err(usage.into()),
    };
    if yes_or_no("DRY_RUN", false)? {
        return plan.print();
    }
    println!("{}", if plan.apply()? { done } else { not_needed });
    Ok(())
}
