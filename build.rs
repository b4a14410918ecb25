//! Chooses the generation, compiles the few lines of C, and generates the headers into `OUT_DIR`.

#[path = "codegen/generation.rs"]
mod generation;
#[path = "codegen/header.rs"]
mod header;

use std::{env, fs, path::PathBuf};

use generation::Generation;

fn main() {
    for input in ["src", "codegen", "cbindgen.toml"] {
        println!("cargo::rerun-if-changed={input}");
    }
    let generation = Generation::from_env();
    generation.configure_rustc();
    println!("cargo::rustc-env=DICT_ABI={}", generation.name);
    println!("cargo::rustc-env=DICT_ABI_SYMBOL={}", generation.link_symbol());
    println!("cargo::rustc-env=DICT_TARGET={}", env::var("TARGET").expect("cargo sets TARGET"));

    cc::Build::new().file("src/sds/variadic.c").warnings_into_errors(true).compile("variadic");

    let out = PathBuf::from(env::var_os("OUT_DIR").expect("cargo sets OUT_DIR"));
    for name in ["dict.h", "sds.h", "adlist.h"] {
        fs::write(out.join(name), header::render(name, generation)).expect("OUT_DIR is writable");
    }
}
