//! Builds the C harness in `c_tests/` against the library as it ships, and runs it.
//!
//! Arguments choose tests by part of their name. `--build-only` leaves `build/<ABI>/harness` unrun.

use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode};
use std::{env, fs};

const ABI: &str = env!("DICT_ABI");

fn main() -> ExitCode {
    run(Command::new("make").args(["--silent", &format!("ABI={ABI}")]).env_remove("MAKEFLAGS"));
    let out = Path::new("build").join(ABI);
    let mut build = cc::Build::new();
    build.target(env!("DICT_TARGET")).host(env!("DICT_TARGET")).out_dir(out.join("objects"));
    build.opt_level(1).debug(true).cargo_metadata(false).emit_rerun_if_env_changed(false);
    build.std("gnu11").define("_GNU_SOURCE", None).extra_warnings(true).warnings_into_errors(true);
    build.include(Path::new("include").join(ABI)).include("include");

    let mut objects = build.clone().files(c_files("c_tests")).compile_intermediates();
    for program in c_files("c_tests/conformance") {
        let main = format!("{}_main", program.file_stem().unwrap().display());
        objects.extend(build.clone().define("main", &*main).file(program).compile_intermediates());
    }
    let (harness, library) = (out.join("harness"), format!("build/libdict-rs-{ABI}.a"));
    let mut link = build.get_compiler().to_command();
    run(link.args(&objects).args([&library, "-pthread", "-o"]).arg(out.join("harness.new")));
    // In one step, because `make valgrind` may be running the old one.
    fs::rename(out.join("harness.new"), &harness).unwrap();

    check_that_the_api_is_frozen_and_tested(&objects);
    if env::args().any(|argument| argument == "--build-only") {
        return ExitCode::SUCCESS;
    }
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
    assert_eq!(symbols, nm(&["--dynamic", "--defined-only"], &library("so")));
    let used = nm(&["--undefined-only"], objects);
    let unused: Vec<_> = symbols.iter().filter(|symbol| !used.contains(symbol)).collect();
    assert!(unused.is_empty(), "no test uses {unused:?}");

    let tests = ["c_tests", "c_tests/conformance"].into_iter().flat_map(c_files);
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
    let headers =
        [own.as_deref().unwrap_or("include/dict.h"), "include/sds.h", "include/adlist.h"].map(read);
    let definitions = headers
        .iter()
        .flat_map(|text| text.lines())
        .filter_map(|line| line.strip_prefix("#define "));
    let names = definitions.filter_map(|rest| rest.split(['(', ' ']).next());
    let is_public =
        |name: &&str| *name == "DICT_RS_ABI" || !name.starts_with("__") && !name.contains("_RS_");
    names.filter(is_public).map(From::from).collect()
}

fn c_files(folder: &str) -> Vec<PathBuf> {
    let paths = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    let mut files: Vec<_> =
        paths.filter(|path| path.extension().is_some_and(|e| e == "c")).collect();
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
