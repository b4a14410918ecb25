//! Adding the calls of glue/read_ahead.h and glue/read_ahead_file.h, where the host has what they need.
//!
//! A file is read a line at a time, so that nothing elsewhere in it can cost a call its place.

use std::collections::BTreeSet;

use crate::Result;
use crate::interface::Interface;
use crate::plan::Plan;
use crate::source::logical_lines;
use crate::{disk, marks, switch};

/// A place for one call. Its parts are C, in which spaces do not count.
struct Place {
    /// What the call gains, for the user to read.
    serves: &'static str,
    /// What the function's first line has. The first such function that has the `line` is the one.
    function: &'static str,
    /// The `if` that the call goes before, or the loop that it goes first in. With none, the call goes
    /// first in the function.
    line: &'static str,
    call: &'static str,
}

const fn place(
    serves: &'static str,
    function: &'static str,
    line: &'static str,
    call: &'static str,
) -> Place {
    Place { serves, function, line, call }
}

const COMMAND: &str = "int processCommand(client *c)";
const OBJECT: &str = "robj *rdbLoadObject(int rdbtype, rio *rdb";
const ITEMS: &str = "dictReadAheadItems(rdb, rdbtype, o);";

/// For each file: the glue that it includes, and its places. Places that serve the same are alternatives,
/// unless the host has both.
const FILES: [(&str, &str, &[Place]); 3] = [
    ("server.c", "read_ahead.h", &[place("requests", COMMAND, "", "dictReadAhead(c);")]),
    (
        "rdb.c",
        "read_ahead_file.h",
        &[
            place(
                "a file's keys",
                "int rdbLoadRio",
                "if ((type = rdbLoadType(rdb)) == -1) goto eoferr;",
                "dictReadAheadRecords(rdb, db);",
            ),
            place(
                "a file's keys",
                "int rdbLoad(",
                "if ((type = rdbLoadType(&rdb)) == -1) goto eoferr;",
                "dictReadAheadRecords(&rdb, db);",
            ),
            place("a file's sets", OBJECT, "for (i = 0; i < len; i++) {", ITEMS),
            place("a file's sorted sets", OBJECT, "while (zsetlen--) {", ITEMS),
            place(
                "a file's hashes",
                OBJECT,
                "while (o->encoding == OBJ_ENCODING_HT && len > 0) {",
                ITEMS,
            ),
            place("a file's hashes", OBJECT, "while (len > 0) {", ITEMS),
        ],
    ),
    (
        "aof.c",
        "read_ahead_file.h",
        &[place(
            "an append-only file's commands",
            "AppendOnlyFile(char *filename)",
            "if (fgets(buf, sizeof(buf), fp) == NULL) {",
            "dictReadAheadCommands(fp, fakeClient);",
        )],
    ),
];

impl Place {
    /// The index of the line that the call goes before.
    fn find(&self, text: &str) -> Option<usize> {
        let squeezed = |code: &str| code.replace(' ', "");
        let (function, wanted) = (squeezed(self.function), squeezed(self.line));
        let physical: Vec<_> = text.lines().collect();
        let (mut is_inside, mut previous) = (false, String::new());
        for (tokens, lines) in logical_lines(text).into_iter().filter(|line| line.0[0] != "#") {
            let code = tokens.concat();
            let is_at_margin =
                physical.get(lines.end - 1).is_some_and(|line| line.starts_with(tokens[0]));
            if is_at_margin && code != "{" && !code.ends_with(':') {
                is_inside = code.contains(&function) && !code.ends_with(';');
            }
            let is_loop = !wanted.starts_with("if");
            if is_inside && is_loop && code.ends_with('{') && (wanted.is_empty() || code == wanted)
            {
                return Some(lines.end);
            } else if is_inside && wanted.is_empty() && code.contains('{') {
                return None;
            } else if is_inside && !is_loop && code == wanted && previous.ends_with([';', '{', '}'])
            {
                return Some(lines.start);
            }
            previous = code;
        }
        None
    }
}

/// The index of the line after the `#include`s that a file starts with, outside any `#if`.
fn after_includes(text: &str) -> Option<usize> {
    let (mut depth, mut after, mut has_include) = (0, None, false);
    for (tokens, lines) in logical_lines(text).into_iter().take_while(|line| line.0[0] == "#") {
        depth += match tokens[1..] {
            ["if" | "ifdef" | "ifndef", ..] => 1,
            ["endif", ..] => -1,
            _ => 0,
        };
        has_include |= tokens.get(1) == Some(&"include");
        if depth == 0 && std::mem::take(&mut has_include) {
            after = Some(lines.end);
        }
    }
    after
}

/// Adds each call that has a place, and tells the user of each that has none.
pub fn add(plan: &mut Plan, prefix: &str, ours: &Interface) -> Result<()> {
    let setup = match setup(plan, prefix, ours) {
        Ok(setup) => setup,
        Err(reason) => {
            plan.note(format!("No read-ahead: {reason}."));
            return Ok(());
        }
    };
    for (name, glue, places) in FILES {
        let path = plan.tree.header.with_file_name(name);
        let text = plan.own(&path).unwrap_or_default().to_owned();
        let include = after_includes(&text);
        let found: Vec<_> = places
            .iter()
            .filter_map(|place| Some((include.and(place.find(&text))?, place)))
            .collect();
        let is_lacking = |serves: &&str| found.iter().all(|(_, place)| place.serves != *serves);
        let lacking: BTreeSet<_> =
            places.iter().map(|place| place.serves).filter(is_lacking).collect();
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
        let Some(include) = include.filter(|_| !found.is_empty()) else { continue };
        let calls = found.iter().filter_map(|(_, place)| place.call.split('(').next()).collect();
        let setup = format!("{setup}#include \"dict-rs/{glue}\"\n");
        let mut additions = vec![(include, marks::block(&switch::for_caller(&setup, &calls)))];
        additions.extend(found.iter().map(|(at, place)| {
            (*at, marks::line(&format!("{}{}", indent(&text, *at), place.call)))
        }));
        plan.insert(&path, &additions, "reads ahead");
        for glue in ["read_ahead.h", glue] {
            plan.add(
                &path,
                glue,
                &disk::require(format!("glue/{glue}"))?,
                "the glue for reading ahead",
            );
        }
    }
    Ok(())
}

/// The spaces that start the first line from this index on that is not empty.
fn indent(text: &str, index: usize) -> &str {
    let line = text.lines().skip(index).find(|line| !line.trim().is_empty());
    line.map_or("", |line| &line[..line.len() - line.trim_start().len()])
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
