//! Finding the threads of a host that no release of Redis or Valkey starts.
//!
//! The read-ahead follows the pointers of keys and values with no lock, so another thread must not
//! change those. No release's threads do. Nothing shows what a host's own threads do.

use std::collections::BTreeMap;
use std::path::Path;

use crate::c::source::{inside, is_name, logical_lines, split};
use crate::read::locate::is_a_test;
use crate::write::plan::Plan;

/// The functions that the releases' threads run, in the server and in its benchmark.
const RELEASED: [&str; 3] = ["bioProcessBackgroundJobs", "IOThreadMain", "execBenchmarkThread"];

/// A module's threads must take the server's lock, and the allocator's threads touch no keys.
const HARMLESS_FOLDERS: [&str; 2] = ["modules", "jemalloc"];

/// The names, in C's libraries and in the kernel's interface, that start a thread.
const STARTERS: [&str; 6] = [
    "pthread_create",
    "thrd_create",
    "uv_thread_create",
    "uv_queue_work",
    "g_thread_new",
    "CLONE_VM",
];

/// Whether these tokens start with a way of starting a thread.
fn starts_a_thread(tokens: &[&str]) -> bool {
    match tokens {
        ["std" | "boost", ":", ":", "thread" | "jthread" | "async", ..]
        | ["#", "include", "<", "thread" | "future", ">"]
        | ["#", "pragma", "omp", "parallel", ..] => true,
        [name, ..] => STARTERS.contains(name),
        [] => false,
    }
}

/// The function that a call of `pthread_create` names for its thread to run.
fn function_of<'a>(call: &[&'a str]) -> Option<&'a str> {
    let ["pthread_create", brackets @ ..] = call else { return None };
    split(inside(brackets), ",").get(2)?.last().copied().filter(|name| is_name(name))
}

fn is_harmless(relative: &Path) -> bool {
    is_a_test(relative)
        || relative.iter().any(|part| HARMLESS_FOLDERS.iter().any(|known| part == *known))
}

/// Each thread of the host's own, with the file and line that start it. A thread is named after the
/// function that it runs, or else after that file.
pub fn foreign(plan: &Plan) -> BTreeMap<String, String> {
    let mut threads = BTreeMap::new();
    for path in plan.tree.files.keys().filter(|path| !is_harmless(plan.tree.relative(path))) {
        let lines = logical_lines(plan.own(path).unwrap_or_default());
        let tokens: Vec<_> = lines.iter().flat_map(|line| line.0.iter().copied()).collect();
        let mut before = 0;
        for (line, range) in &lines {
            for at in (0..line.len()).filter(|&at| starts_a_thread(&line[at..])) {
                let function = function_of(&tokens[before + at..]);
                let file = path.file_name().unwrap_or_default().to_string_lossy();
                let name = function.map_or(file.replace([' ', '*'], "_"), String::from);
                if !RELEASED.contains(&&*name) {
                    threads.entry(name).or_insert(format!("{}:{}", path.display(), range.end));
                }
            }
            before += line.len();
        }
    }
    threads
}
