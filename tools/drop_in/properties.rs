//! Whatever a run is given, and wherever it stops, nothing of the host's is lost.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};

use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use crate::Result;
use crate::c::definitions::Definitions;
use crate::c::names::Names;
use crate::change::drop_in::{self, Options};
use crate::change::{regions, replace};
use crate::judge::{generation, patches};
use crate::read::locate::Tree;
use crate::read::services::Services;
use crate::write::disk::{self, WRITES_LEFT};
use crate::write::marks;
use crate::write::plan::Plan;

const HOST: &str = "tests/drop_in/host";

fn contents(folder: &Path) -> BTreeMap<PathBuf, Vec<u8>> {
    let paths = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    let read = |path: PathBuf| match fs::read(&path) {
        Ok(bytes) => BTreeMap::from([(path, bytes)]),
        Err(_) => contents(&path),
    };
    paths.flat_map(read).collect()
}

/// Runs a drop-in of this library, or a drop-out for `None`, and stops it after so many writes.
fn run(host: &Path, library: Option<&str>, writes: usize) -> Result<bool> {
    let tree = Tree::open(host.to_str().unwrap())?;
    let mut plan = Plan::drop_out(&tree)?;
    if let Some(library) = library {
        let (assembly, target) = (format!(".globl {library}\n{library}:\n"), "x86_64-linux".into());
        let options =
            Options { assembly, target, compiler: None, read_ahead: None, is_forced: Some(true) };
        drop_in::plan(&mut plan, &options)?;
    }
    WRITES_LEFT.set(writes);
    let outcome = plan.apply();
    WRITES_LEFT.set(usize::MAX);
    outcome
}

#[test]
fn the_original_bytes_survive_a_run_that_is_cut_off_at_any_write() {
    let host = std::env::temp_dir().join(format!("dict-rs-cut-off-{}", std::process::id()));
    fs::create_dir(&host).unwrap();
    for (path, bytes) in contents(HOST.as_ref()) {
        fs::write(host.join(path.file_name().unwrap()), bytes).unwrap();
    }
    let original = contents(&host);
    // A first drop-in, an upgrade and a drop-out. After the cut comes a drop-out, or a drop-in first.
    for (before, interrupted) in
        [(None, Some("dictA")), (Some("dictA"), Some("dictB")), (Some("dictA"), None)]
    {
        let survives_a_cut = |writes: usize| {
            run(&host, before, usize::MAX).unwrap();
            let outcome = run(&host, interrupted, writes / 2);
            for (path, bytes) in &original {
                let own = marks::remove(&disk::require(path).unwrap(), None).unwrap();
                assert_eq!(own.as_bytes(), bytes, "{path:?} after {writes} writes");
            }
            if writes % 2 == 1 {
                run(&host, Some("dictC"), usize::MAX).unwrap();
            }
            run(&host, None, usize::MAX).unwrap();
            assert_eq!(contents(&host), original);
            outcome.inspect_err(|reason| assert!(reason.ends_with("cut off"), "{reason}")).is_err()
        };
        assert!((0..).take_while(|&writes| survives_a_cut(writes)).count() > 4);
    }
    fs::remove_dir_all(host).unwrap();
}

/// Puts a text through everything that reads C.
fn read_as_c(text: &str, ours: &generation::Generation, known: &patches::Known) -> Result<()> {
    let text = Names::of(text).map_or(text.into(), |names| names.spell_all(&names.plain(text)));
    let _ = marks::remove(&text, Some(&text));
    let mut host = Definitions::default();
    host.read(&text, "dict.c".as_ref(), false)?;
    let replaced = replace::replaced(&host, &ours.interface, &Default::default());
    let (services, nothing) = (Services::of(&host, &[]), Default::default());
    patches::find([&host, &host], &services, &replaced, &ours.interface, known);
    let fates =
        replace::decide(&host, &ours.interface, &replaced, &Default::default(), [&nothing; 2])?
            .fates;
    let items = Vec::from_iter(fates.into_iter().zip(host.all.iter().map(|each| &each.item)));
    let switched = marks::insert(&text, &regions::switches(&text, &items, &regions::of(&items))?);
    if !marks::is_marked(&text) {
        assert_eq!(marks::remove(&switched, None)?, text);
    }
    crate::change::glue::Glue::for_host(&services, &[]).map(drop)
}

fn piece_of_c() -> impl Strategy<Value = String> {
    let pieces = "( ) { } [ ] ; , * = : # \" ' \\ /* */ // \n \r\n \n#if \n#ifdef \n#else \n#endif \n#define \
        0 int long struct union enum typedef static extern \"C\" __attribute__ dict dictType dictCreate X_dictCreate \
        zfree if é /*~BEGIN~dict-rs~ /*~END~dict-rs~*/ /*~added~by~dict-rs~*/";
    let pieces: Vec<_> = pieces.split(' ').map(|piece| piece.replace('~', " ") + " ").collect();
    prop_oneof![9 => proptest::sample::select(pieces), 1 => any::<u8>().prop_map(|byte| char::from(byte).into())]
}

#[test]
fn any_text_gives_an_answer_or_a_reason() {
    let [dict_h, dict_c] =
        ["h", "c"].map(|kind| disk::require(format!("{HOST}/dict.{kind}")).unwrap());
    let ours = generation::of(
        &crate::c::interface::Interface::of(&dict_h).unwrap(),
        "dict.h".as_ref(),
        |_| false,
    )
    .unwrap();
    let (known, sound) = (patches::Known::of(&ours.name).unwrap(), dict_h + &dict_c);
    let config = ProptestConfig {
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        cases: 3000,
        ..Default::default()
    };
    proptest!(config, |(pieces in proptest::collection::vec(piece_of_c(), 0..40), at in 0..sound.len())| {
        for text in [pieces.concat(), [&sound[..at], &pieces.concat(), &sound[at..]].concat()] {
            prop_assert!(read_as_c(&text, &ours, &known).err().is_none_or(|reason| reason.len() > 20));
        }
    });
    // A reader that recursed freely, or went back over what it had read, would not finish these.
    for piece in
        ["{}", "(", "(*", "a,", "int a;", "#if 1\n", "struct{", "\"", "/*", "f(){}\n", "* "]
    {
        let _ = read_as_c(&(piece.repeat(20_000) + ";"), &ours, &known);
    }
}
