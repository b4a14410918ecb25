//! The committed headers are what the source generates.

#[allow(dead_code)]
#[path = "../codegen/generation.rs"]
mod generation;

use std::{env, fs, path::Path};

#[test]
fn committed_headers_match_the_source() {
    let out = Path::new(env!("OUT_DIR"));
    let generated = generation::files(&out.join("include"));
    for file in &generated {
        let (committed, text) = (file.strip_prefix(out).unwrap(), fs::read(file).unwrap());
        if env::var_os("UPDATE_HEADERS").is_some() {
            fs::create_dir_all(committed.parent().unwrap()).unwrap();
            fs::write(committed, &text).unwrap();
        }
        let same = fs::read(committed).is_ok_and(|committed| committed == text);
        assert!(same, "{} has drifted from the source: run `make headers`", committed.display());
    }
    assert_eq!(generation::files(Path::new("include")).len(), generated.len());
}
