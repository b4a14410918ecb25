//! `make generation`, `make drop-in` and `make drop-out`. It runs at the top of the repository.
//!
//! A drop-in only adds marked text to the host's files, and a drop-out takes that text out.
//!
//! | Folder | Step |
//! |---|---|
//! | `read/` | Read the host. `c/` has the reader of C that this and every later step use. |
//! | `judge/` | Compare it with the known releases, and compile it as the change would leave it |
//! | `change/` | Work out what to add. Start with `drop_in.rs`, which calls the rest. |
//! | `write/` | Add it, or take it out, without losing anything |

mod c;
mod change;
mod digest;
mod judge;
#[cfg(test)]
mod properties;
mod read;
mod write;

use std::env;
use std::process::ExitCode;

use change::choices::{Choices, ReadAhead};
use change::drop_in::{self, Options};
use judge::patches;
use judge::trial::Compiler;
use read::host::Header;
use read::locate::Tree;
use write::disk;
use write::plan::Plan;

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

/// Reads one of make's variables that is a yes or a no, if it is set.
fn yes_or_no(name: &str) -> Result<Option<bool>> {
    match env::var(name).unwrap_or_default().as_str() {
        "" => Ok(None),
        "1" | "yes" => Ok(Some(true)),
        "0" | "no" => Ok(Some(false)),
        other => Err(format!("{name}={other} is neither yes nor no")),
    }
}

fn read_ahead_option() -> Result<Option<ReadAhead>> {
    if env::var("READ_AHEAD").is_ok_and(|value| value == "auto") {
        return Ok(Some(ReadAhead::Auto));
    }
    let choice = |yes| if yes { ReadAhead::Despite(Default::default()) } else { ReadAhead::No };
    Ok(yes_or_no("READ_AHEAD")?.map(choice))
}

fn run(arguments: &[&str]) -> Result<()> {
    let usage = "use make generation, make drop-in or make drop-out";
    let [command, host, rest @ ..] = arguments else { return Err(usage.into()) };
    let is_check = yes_or_no("CHECK")? == Some(true);
    let tree = Tree::open(host)?;
    let mut plan = Plan::drop_out(&tree)?;
    let [done, not_needed] = match (*command, rest) {
        ("generation", []) => {
            let header = Header::of(&plan)?;
            // A header has a generation even if its dict.c is missing, or cannot be read.
            let whole = header.read(&plan, |reading| header.generation(&plan, Some(reading)));
            return whole
                .or_else(|_| header.generation(&plan, None))
                .map(|found| println!("{}", found.name));
        }
        ("learn", []) => {
            let header = Header::of(&plan)?;
            let generation = header.generation(&plan, None)?.name;
            return header.read(&plan, |reading| {
                patches::Known::learn([reading.dict, reading.hash], &reading.services, &generation)
            });
        }
        ("drop-in", [assembly, target, command, flags]) => {
            let options = Options {
                assembly: disk::require(assembly)?,
                target: target.to_string(),
                compiler: Some(Compiler { command: command.to_string(), flags: flags.to_string() }),
                read_ahead: read_ahead_option()?,
                is_forced: yes_or_no("FORCE")?,
            };
            plan.is_vendored = yes_or_no("VENDOR")?.unwrap_or(plan.is_vendored);
            drop_in::plan(&mut plan, &options)?;
            [
                "Now build the host as usual. -DUSE_DICT_RS=0 builds its own dict; run make clean there whenever\n\
                 you change that. make drop-out undoes this.",
                "It has this dict-rs already. Nothing changed.",
            ]
        }
        ("drop-out", []) if is_check => {
            return Err("CHECK=1 is for make drop-in. Nothing was written".into());
        }
        ("drop-out", []) => {
            drop_in::refuse_ours(&plan)?;
            let choices = tree.source().ok().and_then(|dict_c| Choices::read(&tree.files[&dict_c]));
            if let Some(choices) = choices.filter(|choices| *choices != Choices::default()) {
                plan.note(format!(
                    "A later drop-in will not remember these:\n  {}",
                    choices.lines().join("\n  ")
                ));
            }
            ["The host has its own dict.c again.", "It has no drop-in. Nothing changed."]
        }
        _ => return Err(usage.into()),
    };
    if is_check {
        return plan.check().map(|()| println!("The drop-in is up to date."));
    } else if yes_or_no("DRY_RUN")? == Some(true) {
        return plan.print();
    }
    println!("{}", if plan.apply()? { done } else { not_needed });
    Ok(())
}
