//! Adding the calls of glue/read_ahead.h and glue/read_ahead_file.h, where the host has what they need.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use crate::Result;
use crate::c::interface::Interface;
use crate::c::names::Names;
use crate::c::place::{Place, after_includes, indent};
use crate::c::source::logical_lines;
use crate::change::choices::ReadAhead;
use crate::change::switch;
use crate::judge::generation::Generation;
use crate::read::threads;
use crate::write::plan::Plan;
use crate::write::{disk, marks, version1};

/// One call of the read-ahead, and its place.
struct Hook {
    /// What the call gains, for the user to read.
    serves: &'static str,
    place: Place,
    call: &'static str,
}

const fn hook(
    serves: &'static str,
    function: &'static str,
    line: &'static str,
    call: &'static str,
) -> Hook {
    Hook { serves, place: Place { function, line }, call }
}

/// One of a server's files, and the glue that it includes. Hooks that serve the same are alternatives,
/// unless the host has a place for both.
pub struct File {
    name: &'static str,
    glue: &'static str,
    hooks: &'static [Hook],
}

const COMMAND: &str = "int processCommand(client *c)";
const OBJECT: &str = "robj *rdbLoadObject(int rdbtype, rio *rdb";
const ITEMS: &str = "dictReadAheadItems(rdb, rdbtype, o);";

pub const FILES: [File; 3] = [
    File {
        name: "server.c",
        glue: "read_ahead.h",
        hooks: &[hook("requests", COMMAND, "", "dictReadAhead(c);")],
    },
    File {
        name: "rdb.c",
        glue: "read_ahead_file.h",
        hooks: &[
            hook(
                "a file's keys",
                "int rdbLoadRio",
                "if ((type = rdbLoadType(rdb)) == -1) goto eoferr;",
                "dictReadAheadRecords(rdb, db);",
            ),
            hook(
                "a file's keys",
                "int rdbLoad(",
                "if ((type = rdbLoadType(&rdb)) == -1) goto eoferr;",
                "dictReadAheadRecords(&rdb, db);",
            ),
            hook("a file's sets", OBJECT, "for (i = 0; i < len; i++) {", ITEMS),
            hook("a file's sorted sets", OBJECT, "while (zsetlen--) {", ITEMS),
            hook(
                "a file's hashes",
                OBJECT,
                "while (o->encoding == OBJ_ENCODING_HT && len > 0) {",
                ITEMS,
            ),
            hook("a file's hashes", OBJECT, "while (len > 0) {", ITEMS),
        ],
    },
    File {
        name: "aof.c",
        glue: "read_ahead_file.h",
        hooks: &[hook(
            "an append-only file's commands",
            "AppendOnlyFile(char *filename)",
            "if (fgets(buf, sizeof(buf), fp) == NULL) {",
            "dictReadAheadCommands(fp, fakeClient);",
        )],
    },
];

impl File {
    /// Adds each call that has a place, and tells the user of each that has none. `setup` goes before
    /// the glue. Returns the file's path if it gets any call.
    pub fn add(&self, plan: &mut Plan, setup: &str) -> Result<Option<PathBuf>> {
        let (name, path) = (self.name, plan.tree.header.with_file_name(self.name));
        let text = plan.own(&path).unwrap_or_default().to_owned();
        let include = after_includes(&text);
        let found: Vec<_> = self
            .hooks
            .iter()
            .filter_map(|hook| Some((include.and(hook.place.find(&text))?, hook)))
            .collect();
        let is_lacking = |serves: &&str| found.iter().all(|(_, hook)| hook.serves != *serves);
        let lacking: BTreeSet<_> =
            self.hooks.iter().map(|hook| hook.serves).filter(is_lacking).collect();
        if !lacking.is_empty() {
            let reason = if text.is_empty() {
                format!("there is no {name} beside dict.h")
            } else {
                format!("{name} has no place for the call that is as in Redis")
            };
            plan.note(format!(
                "No read-ahead for {}: {reason}.",
                Vec::from_iter(lacking).join(", ")
            ));
        }
        let Some(include) = include.filter(|_| !found.is_empty()) else { return Ok(None) };
        let calls = found.iter().filter_map(|(_, hook)| hook.call.split('(').next()).collect();
        let setup = format!("{setup}#include \"dict-rs/{}\"\n", self.glue);
        let mut additions = vec![(include, marks::block(&switch::for_caller(&setup, &calls)))];
        additions.extend(
            found.iter().map(|(at, hook)| {
                (*at, marks::line(&format!("{}{}", indent(&text, *at), hook.call)))
            }),
        );
        plan.insert(&path, &additions, "reads ahead");
        for glue in ["read_ahead.h", self.glue] {
            plan.add(
                &path,
                glue,
                &disk::require(format!("glue/{glue}"))?,
                "the glue for reading ahead",
            );
        }
        Ok(Some(path))
    }
}

/// Decides whether a host reads ahead, from what the user `said` now or else what it `remembers`, and
/// tells the user why if it does not. Returns the choice to remember, and if so the lines that must come
/// before the glue.
pub fn decide(
    plan: &mut Plan,
    names: &Names,
    ours: &Generation,
    said: Option<ReadAhead>,
    remembers: Option<ReadAhead>,
) -> (ReadAhead, Option<String>) {
    let setup = setup(plan, names.prefix(), &ours.interface);
    let threads = if setup.is_ok() { threads::foreign(plan) } else { Default::default() };
    let choice = match said {
        Some(ReadAhead::Despite(_)) if threads.is_empty() => ReadAhead::Auto,
        Some(ReadAhead::Despite(_)) => ReadAhead::Despite(threads.keys().cloned().collect()),
        None if remembers.is_none() && setup.is_ok() && was_declined(plan, &ours.interface) => {
            ReadAhead::No
        }
        _ => said.or(remembers).unwrap_or_default(),
    };
    let is_accepted =
        |name: &String| matches!(&choice, ReadAhead::Despite(seen) if seen.contains(name));
    let list = |wanted: bool| -> String {
        let chosen = threads.iter().filter(|(name, _)| is_accepted(name) == wanted);
        chosen.map(|(name, place)| format!("\n  {place}: {name}")).collect()
    };
    let (accepted, unknown) = (list(true), list(false));
    let setup = match setup {
        _ if choice == ReadAhead::No => {
            Err("READ_AHEAD=no is remembered, until you pass READ_AHEAD=auto".into())
        }
        Ok(_) if !unknown.is_empty() => Err(format!(
            "the host starts threads that no release has:{unknown}\nReading ahead is safe only if no other thread \
             changes keys or values. If none does, pass READ_AHEAD=yes"
        )),
        other => other,
    };
    match &setup {
        Err(reason) => plan.note(format!("No read-ahead: {reason}.")),
        Ok(_) if accepted.is_empty() => {}
        Ok(_) => plan.note(format!(
            "It reads ahead, as READ_AHEAD=yes asks. That is safe only if these threads change no keys or values:{accepted}"
        )),
    }
    (choice, setup.ok())
}

/// Whether an earlier release, which recorded no choices, dropped in and was told to leave the server alone.
fn was_declined(plan: &Plan, ours: &Interface) -> bool {
    let now = |path: &Path| plan.tree.files.get(path).map(String::as_str);
    let has_drop_in = |path: &Path| plan.own(path) != now(path);
    // The first format, which replaced dict.h, had no read-ahead to offer from Redis 8.4.
    let had_no_choice = now(&plan.tree.header).is_some_and(version1::wrote)
        && ours.names.contains("DICT_RS_HAS_NEXT_FIRST_ENTRIES");
    plan.tree.source().is_ok_and(|dict_c| has_drop_in(&dict_c))
        && !FILES.iter().any(|file| has_drop_in(&plan.tree.header.with_file_name(file.name)))
        && !had_no_choice
}

/// The lines that must come before the glue, or why the glue does not suit this host.
fn setup(plan: &Plan, prefix: &str, ours: &Interface) -> Result<String> {
    let beside = |name| plan.own(&plan.tree.header.with_file_name(name));
    if beside("server.c").is_none() {
        return Err("there is no server.c beside dict.h".into());
    } else if !prefix.is_empty() {
        return Err(format!(
            "the glue has Redis's own names, and this dict's have the prefix {prefix}"
        ));
    }
    let headers = ["server.h", "object.h", "kvstore.h"].into_iter().filter_map(beside);
    let declared: Vec<_> = headers.flat_map(logical_lines).flat_map(|line| line.0).collect();
    let has = |tokens: &[&str]| declared.windows(tokens.len()).any(|found| found == tokens);
    if beside("read_ahead.h").is_some() {
        return Err("the host has a read_ahead.h of its own".into());
    }
    let has_dicts = has(&["dict", "*", "dict", ";"]) && has(&["dict", "*", "expires", ";"]);
    let has_kvstores = has(&["kvstore", "*", "keys", ";"])
        && has(&["kvstore", "*", "expires", ";"])
        && has(&["dictScanFunction", "*", "scan_cb"]);
    if !(has_dicts || has_kvstores) || !has(&["sdsEncodedObject"]) || !has(&["sds", "querybuf"]) {
        return Err("its keyspace or its clients are not as Redis's".into());
    }

    let uses = [&["multiState", "mstate", ";"][..], &["zset", ";"], &["loading", ";"]];
    if has(&["OBJ_ENCODING_SKIPLIST"]) && !uses.into_iter().all(has) {
        return Err("its transactions or its sorted sets are not as Redis's".into());
    }

    if has(&["USER_FLAG_NOPASS"])
        && !has(&["USER_FLAG_ALLKEYS"])
        && !has(&["SELECTOR_FLAG_ALLKEYS"])
    {
        return Err("its users' permissions are not as Redis's".into());
    }

    // The glue takes these to go together, as they do in every release.
    let is_of = |capability: &str| ours.names.contains(&format!("DICT_RS_HAS_{capability}"));
    let pairs = [
        ("NEXT_FIRST_ENTRIES", has(&["pending_cmds"])),
        ("LINKS", has(&["kvobjGetKey"])),
        ("AUTO_SHRINK", has_kvstores),
    ];
    if pairs.into_iter().any(|(capability, found)| is_of(capability) != found) {
        return Err("its server.h and its dict.h are of different releases".into());
    }

    let knows_passwords = has(&["USER_FLAG_NOPASS"]) || has(&["CONFIG_AUTHPASS_MAX_LEN"]);
    let lines = [
        (!has(&["qb_pos"]), "#define DICT_READ_AHEAD_CONSUMED(c) 0\n"),
        (
            has(&["authenticated"]) && !knows_passwords,
            "#define DICT_READ_AHEAD_IS_ALLOWED(c) ((c)->authenticated)\n",
        ),
        (has_kvstores, "#include \"cluster.h\"\n"),
    ];
    Ok(lines.into_iter().filter_map(|(is_needed, line)| is_needed.then_some(line)).collect())
}
