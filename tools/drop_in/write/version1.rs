//! Undoing a drop-in of the first format, which replaced dict.h and dict.c and edited a build file.
//!
//! Its `dict-rs/files` lists what was written, relative to the folder of dict.h. Beside that list,
//! each file has a `.written` copy, and an `.original` unless it was new.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use crate::Result;
use crate::write::disk::{self, read};
use crate::write::home::HOME;
use crate::write::marks::{self, edited};

/// What that format put in a comment on each line that it added.
const MARK: &str = "added by dict-rs";

/// What shows that a file is one that it wrote whole.
const SIGNATURES: [&str; 3] =
    ["DICT_RS_ABI_NAME", "Written by dict-rs's `make drop-in`", "DICT_READ_AHEAD_H"];

/// What undoing takes.
#[derive(Default)]
pub struct Undoing {
    /// Each file's text as the host's own, or `None` if it is not the host's.
    pub files: BTreeMap<PathBuf, Option<String>>,
    /// The records, in an order that lets a later run finish removing them.
    pub records: Vec<PathBuf>,
}

/// Whether a file is one that this format wrote in place of the host's.
pub fn wrote(text: &str) -> bool {
    SIGNATURES.iter().any(|signature| text.contains(signature))
}

/// Works out how to undo the drop-in beside the dict.h in `folder`, if there is one.
pub fn undoing(folder: &Path) -> Result<Undoing> {
    let (home, mut undoing) = (folder.join(HOME), Undoing::default());
    let Some(list) = read(&home.join("files"))? else { return Ok(undoing) };
    for name in list.lines() {
        let path = match name.strip_prefix("../") {
            Some(name) => disk::folder_of(folder).join(name),
            None => folder.join(name),
        };
        let stem = name.replace("../", "top-").replace('/', "-");
        let records = ["original", "written"].map(|kind| home.join(format!("{stem}.{kind}")));
        let own = if name.starts_with(HOME) { None } else { own_text(&path, &records)? };
        undoing.files.insert(path, own);
        // With the second record gone, a later run knows that the file has been restored.
        undoing.records.extend(records.into_iter().rev());
    }
    undoing.records.extend(["linked.o", "linked.a", "files"].map(|name| home.join(name)));
    Ok(undoing)
}

fn own_text(path: &Path, [original, as_written]: &[PathBuf; 2]) -> Result<Option<String>> {
    let (now, original) = (read(path)?, read(original)?);
    let Some(written) = read(as_written)? else {
        return now.map(|now| without_marks(path, &now)).transpose();
    };
    // The first format wrote files in place, so a run that was cut off may have left the start of either text.
    let is_cut_short = |now: &str| {
        written.starts_with(now) || original.as_ref().is_some_and(|text| text.starts_with(now))
    };
    let now = match now {
        Some(now) if !is_cut_short(&now) => now,
        _ => return Ok(original),
    };
    if wrote(&written) && wrote(&now) && !marks::is_marked(&now) {
        let same = now.lines().zip(written.lines()).take_while(|(now, then)| now == then).count();
        return Err(format!(
            "{}:{}: this file has changed since the drop-in. Save your changes elsewhere, and copy {} over it",
            path.display(),
            same + 1,
            as_written.display()
        ));
    }
    let is_ours =
        |line: &str| line.contains(MARK) && written.lines().any(|ours| ours == line.trim_end());
    let is_build_file = written.contains(&format!("# {MARK}"));
    if !is_build_file {
        return without_marks(path, &now).map(Some);
    }
    match now.lines().position(|line| line.contains(MARK) && !is_ours(line)) {
        Some(index) => Err(edited(
            path,
            format!("{}: this line, which dict-rs added, has been edited", index + 1),
        )),
        None => Ok(Some(now.split_inclusive('\n').filter(|line| !is_ours(line)).collect())),
    }
}

fn without_marks(path: &Path, text: &str) -> Result<String> {
    marks::remove(text, None).map_err(|reason| edited(path, reason))
}
