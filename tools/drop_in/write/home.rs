//! The folder `dict-rs/` that a drop-in adds beside the host's dict.h and dict.c, and what is in it.

use std::path::{Path, PathBuf};
use std::process::Command;

use crate::write::disk;

/// The folder's name.
pub const HOME: &str = "dict-rs";

/// The library, as assembly language in C strings.
pub const LIBRARY: &str = "library.inc";

/// The files that a drop-in builds, as git's patterns. Each file is one marked block.
const PRODUCTS: [&str; 8] = [
    LIBRARY,
    "read_ahead.h",
    "read_ahead_file.h",
    "use-*.h",
    "fits.h",
    "table.h",
    "glue.h",
    "NOTICES",
];

/// Whether a file of this name in our folder is one that a drop-in builds.
pub fn is_product(name: &str) -> bool {
    PRODUCTS.iter().any(|pattern| match pattern.split_once('*') {
        Some((start, end)) => name.starts_with(start) && name.ends_with(end),
        None => name == *pattern,
    })
}

/// The name and our lines of each of git's settings files. They have git ignore the products. If the
/// library `is_vendored`, they keep the products in a commit whatever the host ignores.
pub fn settings(is_vendored: bool) -> [(&'static str, String); 2] {
    let (sign, own) = if is_vendored { ("!", ".git*") } else { ("", ".gitignore") };
    let patterns = PRODUCTS.into_iter().chain([own]).map(|pattern| format!("{sign}/{pattern}\n"));
    let attributes = if is_vendored { "library.inc -diff linguist-generated\n" } else { "" };
    [(".gitignore", patterns.collect()), (".gitattributes", attributes.into())]
}

/// Whether the host keeps the library in git: it asked to, or git tracks that of an earlier release.
pub fn is_vendored(home: &Path) -> bool {
    let ignored = disk::read(&home.join(".gitignore")).ok().flatten().unwrap_or_default();
    let tracked = Command::new("git").arg("-C").arg(home).args(["ls-files", "*library.*"]).output();
    ignored.contains("!/NOTICES") || tracked.is_ok_and(|output| !output.stdout.is_empty())
}

/// For each file that we add to, `backup/` has it as the host's own and as we wrote it.
pub fn backups(path: &Path) -> [PathBuf; 2] {
    let stem = path.with_file_name(HOME).join("backup").join(path.file_name().unwrap_or_default());
    [".original", ".written"].map(|suffix| disk::with_suffix(&stem, suffix))
}

/// Whether a drop-in on this machine has added to a file.
pub fn has_backup(path: &Path) -> bool {
    backups(path).iter().any(|backup| backup.exists())
}
