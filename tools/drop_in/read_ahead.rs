//! Adding the include and the call of glue/read_ahead.h, where the host has what that needs.

use crate::Result;
use crate::interface::Interface;
use crate::plan::Plan;
use crate::source::{items, logical_lines};
use crate::{disk, marks};

/// Edits server.c, or says why not.
pub fn add(plan: &mut Plan, prefix: &str, ours: &Interface) -> Result<()> {
    match additions(plan, prefix, ours) {
        Ok(additions) => {
            let glue = disk::require("glue/read_ahead.h")?;
            plan.add("read_ahead.h", &glue, "reads ahead in a client's requests");
            plan.insert(
                &plan.tree.header.with_file_name("server.c"),
                &additions,
                "calls dictReadAhead",
            );
        }
        Err(reason) => plan.note(format!("No read-ahead: {reason}.")),
    }
    Ok(())
}

fn additions(plan: &Plan, prefix: &str, ours: &Interface) -> Result<Vec<(usize, String)>> {
    let beside = |name| plan.own(&plan.tree.header.with_file_name(name));
    let is_beside_us = plan.home().parent() == plan.tree.header.parent() && prefix.is_empty();
    let text = beside("server.c")
        .filter(|_| is_beside_us)
        .ok_or("the host has no server.c beside its dict.c")?;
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

    let items = items(text).map_err(|reason| format!("server.c, {reason}"))?;
    let start = ["int", "processCommand", "(", "client", "*", "c", ")", "{"];
    let function = items.iter().find(|item| item.tokens.starts_with(&start));
    let function = function.ok_or("server.c has no processCommand(client *c)")?;
    let mut lines =
        logical_lines(text).into_iter().filter(|line| line.1.start >= function.lines.start);
    let brace = lines.find(|line| line.0.contains(&"{")).filter(|line| line.0.last() == Some(&"{"));
    let body = brace.ok_or("processCommand has code on the line of its brace")?.1.end;
    // The include goes ahead of the comment that describes the function, and so after all the host's.
    let before = items.iter().rfind(|item| item.lines.end <= function.lines.start);
    let include = before.ok_or("server.c includes nothing")?.lines.end;

    let mut additions = Vec::new();
    if !has(&["qb_pos"]) {
        additions.push((include, marks::line("#define DICT_READ_AHEAD_CONSUMED(c) 0")));
    }
    additions.push((include, marks::line("#include \"dict-rs/read_ahead.h\"")));
    additions.push((body, marks::line("    dictReadAhead(c);")));
    Ok(additions)
}
