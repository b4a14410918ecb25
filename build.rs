//! Chooses the generation and compiles the few lines of C. With the feature `headers`, it also
//! generates the headers into `OUT_DIR`.

#[path = "codegen/mod.rs"]
mod codegen;
#[cfg(feature = "headers")]
#[path = "codegen/header.rs"]
mod header;

use std::path::PathBuf;
use std::{env, fs};

fn main() {
    for input in ["src/dict/generations", "src/sds/ffi", "codegen"] {
        println!("cargo::rerun-if-changed={input}");
    }
    let out = PathBuf::from(env::var_os("OUT_DIR").expect("cargo sets it"));
    let (index, generation) = codegen::select();
    println!("cargo::rustc-env=DICT_ABI={}", generation.name);
    println!("cargo::rustc-env=DICT_ABI_SYMBOL={}", codegen::link_symbol(generation));
    fs::write(out.join("generation"), index.to_string()).expect("OUT_DIR is writable");

    cc::Build::new().file("src/sds/ffi/variadic.c").compile("variadic");
    #[cfg(feature = "headers")]
    header::write_all(&out.join("include"));
}
