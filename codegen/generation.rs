//! The generations of dict.c. Each is a file that lists its parts of the interface.

use std::path::{Path, PathBuf};
use std::{env, fs};

pub const DEFAULT: &str = "6.2";
const GENERATIONS: &str = "src/dict/abi/generations";
const PARTS: &str = "src/dict/ffi/parts";

pub struct Generation {
    pub name: String,
    pub file: PathBuf,
    /// Each is a path that has a `.rs` file, a `.h` file or both.
    pub parts: Vec<PathBuf>,
}

impl Generation {
    /// Every generation in the source tree at `top`.
    pub fn all(top: &Path) -> Vec<Self> {
        let load = |file: PathBuf| {
            let source = fs::read_to_string(&file).expect("a generation is readable");
            let list = source.split("//! Parts:").nth(1).and_then(|rest| rest.split('.').next());
            let names = list.expect("a generation lists its parts").split('`').skip(1).step_by(2);
            let parts: Vec<_> = names.map(|name| top.join(PARTS).join(name)).collect();
            for part in &parts {
                let exists = ["rs", "h"].iter().any(|kind| part.with_extension(kind).exists());
                assert!(exists, "{file:?} names {part:?}, which is no part");
            }
            Self { name: stem(&file), file, parts }
        };
        files(&top.join(GENERATIONS)).into_iter().map(load).collect()
    }

    /// The one that `DICT_ABI` names. Its parts become conditions: `#[cfg(part = "unlink")]`.
    pub fn select(top: &Path) -> Self {
        println!("cargo::rerun-if-env-changed=DICT_ABI");
        let (wanted, all) = (env::var("DICT_ABI").unwrap_or(DEFAULT.into()), Self::all(top));
        let names = all.iter().map(|each| &*each.name).collect::<Vec<_>>().join(" ");
        let Some(chosen) = all.into_iter().find(|each| each.name == wanted) else {
            eprintln!("DICT_ABI={wanted} is not a generation; choose one of {names}");
            std::process::exit(1);
        };
        for part in files(&top.join(PARTS)) {
            println!("cargo::rustc-check-cfg=cfg(part, values({:?}))", stem(&part));
        }
        chosen.parts.iter().for_each(|part| println!("cargo::rustc-cfg=part={:?}", stem(part)));
        chosen
    }

    /// The symbol that ties this generation's header to its library.
    pub fn link_symbol(&self) -> String {
        format!("dict_h_is_{0}_so_link_libdict_rs_{0}", self.name.replace(['.', '-'], "_"))
    }
}

/// A file's name, without its extension.
pub fn stem(file: &Path) -> String {
    file.file_stem().expect("a file has a name").to_string_lossy().into()
}

/// The sources in a folder and below, in order.
pub fn files(folder: &Path) -> Vec<PathBuf> {
    let paths = fs::read_dir(folder).expect("a folder").map(|entry| entry.expect("a file").path());
    let mut files: Vec<_> =
        paths.flat_map(|path| if path.is_dir() { files(&path) } else { vec![path] }).collect();
    files.retain(|file| file.extension().is_some_and(|kind| kind == "rs" || kind == "h"));
    files.sort();
    files
}
