//! Builds the C harness in `c_tests/` against the library as it ships, and runs it.
//!
//! Arguments choose tests by part of their name.

use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode};
use std::{env, fs};

const ABI: &str = env!("DICT_ABI");
const PREFIX: &str = "dict_rs_";

fn main() -> ExitCode {
    let harness = format!("build/{ABI}/harness");
    run(Command::new("make")
        .args(["--silent", &format!("ABI={ABI}"), &harness])
        .env_remove("MAKEFLAGS"));
    check_that_the_api_is_frozen_and_tested(&files(&format!("build/{ABI}/objects"), "o"));
    let names = env::args().skip(1).filter(|argument| !argument.starts_with('-'));
    ExitCode::from(u8::from(!Command::new(harness).args(names).status().unwrap().success()))
}

/// The library exports exactly the symbols that `c_tests/api/` lists, the headers define exactly
/// the macros, and the harness uses every one.
fn check_that_the_api_is_frozen_and_tested(objects: &[PathBuf]) {
    let nm = |arguments: &[&str], files: &[PathBuf]| -> Vec<String> {
        let listing = run(Command::new("nm").arg("--portability").args(arguments).args(files));
        let names = listing.lines().filter_map(|line| line.split([' ', '@']).next());
        names
            .filter(|name| !name.ends_with(':') && !name.starts_with("DICT_RS_"))
            .map(From::from)
            .collect()
    };
    let library = |extension| [format!("build/libdict-rs-{ABI}.{extension}").into()];
    let mut symbols = nm(&["--extern-only", "--defined-only"], &library("a"));
    // These hidden functions serve the few that are written in C.
    symbols.retain(|name| !name.starts_with("dict_rs_internal_"));
    symbols.sort();
    let mut shared = nm(&["--dynamic", "--defined-only"], &library("so"));
    shared.sort();
    assert_eq!(symbols, shared);
    // Each of sds and the list has two names, and tests/install/ tries the plain ones.
    let prefixed: Vec<_> = symbols.extract_if(.., |name| name.starts_with(PREFIX)).collect();
    let alone = prefixed.iter().filter(|name| !symbols.contains(&name[PREFIX.len()..].into()));
    assert_eq!(alone.collect::<Vec<_>>(), ["dict_rs_sdscatvfmt"]);
    let used: Vec<_> = nm(&["--undefined-only"], objects)
        .iter()
        .map(|name| name.trim_start_matches(PREFIX).to_owned())
        .collect();
    let unused: Vec<_> = symbols.iter().filter(|symbol| !used.contains(symbol)).collect();
    assert!(unused.is_empty(), "no test uses {unused:?}");

    let tests =
        ["c_tests", "c_tests/conformance"].into_iter().flat_map(|folder| files(folder, "c"));
    let tests: String = tests.chain(["c_tests/generation.h".into()]).map(read).collect();
    let words: Vec<_> = tests.split(|c: char| !c.is_alphanumeric() && c != '_').collect();
    for name in macros() {
        assert!(words.contains(&&*name), "no test uses the macro {name}");
        symbols.push(format!("#define {name}"));
    }

    let path = format!("c_tests/api/{ABI}.txt");
    let frozen = read(&path) + &read("c_tests/api/every-generation.txt");
    let frozen: Vec<_> = frozen.lines().map(String::from).collect();
    let missing = |from: &[String], to: &[String]| -> Vec<_> {
        from.iter().filter(|name| !to.contains(name)).cloned().collect()
    };
    assert_eq!(missing(&frozen, &symbols), [""; 0], "a released name can never be removed");
    assert_eq!(missing(&symbols, &frozen), [""; 0], "add new names to {path}");
}

/// The headers' macros, but for their guards and their own helpers.
fn macros() -> Vec<String> {
    let own = Some(format!("include/{ABI}/dict.h")).filter(|path| Path::new(path).exists());
    let headers = [
        own.as_deref().unwrap_or("include/dict.h"),
        "include/dict_typed.h",
        "include/sds.h",
        "include/adlist.h",
    ]
    .map(read);
    let definitions = headers
        .iter()
        .flat_map(|text| text.lines())
        .filter_map(|line| line.strip_prefix("#define "))
        .filter(|rest| !rest.contains(PREFIX));
    let names = definitions.filter_map(|rest| rest.split(['(', ' ']).next());
    let is_public =
        |name: &&str| *name == "DICT_RS_ABI" || !name.starts_with("__") && !name.contains("_RS_");
    names.filter(is_public).map(From::from).collect()
}

fn files(folder: &str, kind: &str) -> Vec<PathBuf> {
    let paths = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    let mut files: Vec<_> =
        paths.filter(|path| path.extension().is_some_and(|e| e == kind)).collect();
    files.sort();
    files
}

fn read(path: impl AsRef<Path>) -> String {
    fs::read_to_string(&path).unwrap_or_else(|error| panic!("{}: {error}", path.as_ref().display()))
}

fn run(command: &mut Command) -> String {
    let output = command
        .output()
        .unwrap_or_else(|error| panic!("cannot run {:?}: {error}", command.get_program()));
    assert!(
        output.status.success(),
        "{command:?} failed:\n{}",
        String::from_utf8_lossy(&output.stderr)
    );
    String::from_utf8(output.stdout).unwrap()
}
