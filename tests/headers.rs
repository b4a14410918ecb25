//! The committed headers are what the source generates.

use std::{env, fs, path::Path};

#[test]
fn committed_headers_match_the_source() {
    let abi = env!("DICT_ABI");
    let dict_h = if abi == "6.2" { "dict.h".into() } else { format!("{abi}/dict.h") };
    for name in [&dict_h, "sds.h", "adlist.h"] {
        let committed = Path::new("include").join(name);
        let generated = Path::new(env!("OUT_DIR")).join(committed.file_name().unwrap());
        let generated = fs::read_to_string(generated).unwrap();
        if env::var_os("UPDATE_HEADERS").is_some() {
            fs::create_dir_all(committed.parent().unwrap()).unwrap();
            fs::write(&committed, &generated).unwrap();
        }
        let same = fs::read_to_string(&committed).unwrap() == generated;
        assert!(same, "{} has drifted from the source: run `make headers`", committed.display());
    }
}
