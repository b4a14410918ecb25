//! The committed headers are what the source generates.

use std::path::{Path, PathBuf};
use std::{env, fs};

fn files(folder: &Path) -> Vec<PathBuf> {
    let paths = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    paths.flat_map(|path| if path.is_dir() { files(&path) } else { vec![path] }).collect()
}

#[test]
fn committed_headers_match_the_source() {
    let out = Path::new(env!("OUT_DIR"));
    let generated = files(&out.join("include"));
    for file in &generated {
        let (committed, text) = (file.strip_prefix(out).unwrap(), fs::read(file).unwrap());
        if env::var_os("UPDATE_HEADERS").is_some() {
            fs::create_dir_all(committed.parent().unwrap()).unwrap();
            fs::write(committed, &text).unwrap();
        }
        let same = fs::read(committed).is_ok_and(|committed| committed == text);
        assert!(same, "{} has drifted from the source: run `make headers`", committed.display());
    }
    assert_eq!(files(Path::new("include")).len(), generated.len());
}
