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

    // These are the processors for which our oldest Rust has assembly language.
    let target = |part: &str| env::var(format!("CARGO_CFG_TARGET_{part}")).expect("cargo sets it");
    let processors = ["x86", "x86_64", "arm", "aarch64", "riscv64", "loongarch64", "s390x"];
    println!("cargo::rustc-check-cfg=cfg(has_weak_references)");
    if processors.contains(&&*target("ARCH")) && target("VENDOR") != "apple" {
        println!("cargo::rustc-cfg=has_weak_references");
    }

    // make, CMake and Meson compile the C themselves.
    if cfg!(not(feature = "standalone")) {
        cc::Build::new().file("src/sds/ffi/variadic.c").compile("variadic");
    }
    #[cfg(feature = "headers")]
    header::write_all(&out.join("include"));
}
