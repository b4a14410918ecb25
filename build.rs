//! Chooses the generation and compiles the few lines of C. With the feature `headers`, it also
//! generates the headers into `OUT_DIR`.

#[path = "codegen/generation.rs"]
#[cfg_attr(not(feature = "headers"), allow(dead_code))]
mod generation;
#[cfg(feature = "headers")]
#[path = "codegen/header.rs"]
mod header;

use std::path::{Path, PathBuf};
use std::{env, fs};

use generation::{Generation, stem};

fn main() {
    for input in ["src", "codegen", "cbindgen.toml"] {
        println!("cargo::rerun-if-changed={input}");
    }
    let folder = |name| PathBuf::from(env::var_os(name).expect("cargo sets it"));
    let (top, out) = (folder("CARGO_MANIFEST_DIR"), folder("OUT_DIR"));
    let generation = Generation::select(&top);
    println!("cargo::rustc-env=DICT_ABI={}", generation.name);
    println!("cargo::rustc-env=DICT_ABI_SYMBOL={}", generation.link_symbol());

    let module =
        |file: &Path, name: &str| format!("#[path = {file:?}] mod {name}; pub use {name}::*;\n");
    let parts = generation.parts.iter().map(|part| part.with_extension("rs"));
    let parts: String = parts.filter(|f| f.exists()).map(|f| module(&f, &stem(&f))).collect();
    fs::write(out.join("parts.rs"), parts).expect("OUT_DIR is writable");
    fs::write(out.join("generation.rs"), module(&generation.file, "generation"))
        .expect("OUT_DIR is writable");

    cc::Build::new().file("src/sds/ffi/variadic.c").warnings_into_errors(true).compile("variadic");
    #[cfg(feature = "headers")]
    header::write_all(&out.join("include"));
}
