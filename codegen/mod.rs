//! Turning the chosen generation into conditions that the compiler checks.

#![allow(dead_code, unused_imports, reason = "the library uses the rest of the generations' data")]

#[path = "../src/dict/generations/mod.rs"]
#[allow(unexpected_cfgs, reason = "the layouts are checked when the library is compiled")]
pub mod generations;

use generations::{ALL, Capability, DEFAULT, Generation, Hashing};

/// The generation that `DICT_ABI` names, and its index. Its capabilities become `cfg(has = "...")`.
pub fn select() -> (usize, &'static Generation) {
    println!("cargo::rerun-if-env-changed=DICT_ABI");
    let wanted = std::env::var("DICT_ABI").unwrap_or(DEFAULT.name.into());
    let names: Vec<_> = ALL.iter().map(|each| each.name).collect();
    let Some(index) = names.iter().position(|name| *name == wanted) else {
        eprintln!("DICT_ABI={wanted} is not a generation; choose one of {}", names.join(" "));
        std::process::exit(1);
    };
    for name in names {
        println!("cargo::rustc-check-cfg=cfg(generation, values({name:?}))");
    }
    println!("cargo::rustc-cfg=generation={wanted:?}");
    println!("cargo::rustc-check-cfg=cfg(hashing, values(\"siphash\"))");
    if ALL[index].hashing == Hashing::SipHash {
        println!("cargo::rustc-cfg=hashing=\"siphash\"");
    }
    for &capability in Capability::ALL {
        println!("cargo::rustc-check-cfg=cfg(has, values({:?}))", name_of(capability));
        if ALL[index].capabilities.has(capability) {
            println!("cargo::rustc-cfg=has={:?}", name_of(capability));
        }
    }
    (index, &ALL[index])
}

/// `OpaqueEntries` is called `opaque_entries`.
pub fn name_of(capability: Capability) -> String {
    let spell =
        |c: char| if c.is_uppercase() { format!("_{}", c.to_lowercase()) } else { c.into() };
    format!("{capability:?}").chars().map(spell).collect::<String>().split_off(1)
}

/// The symbol that ties a generation's header to its library.
pub fn link_symbol(generation: &Generation) -> String {
    format!("dict_h_is_{0}_so_link_libdict_rs_{0}", generation.name.replace(['.', '-'], "_"))
}
