//! Adding the include and the call of glue/read_ahead.h, where the host has what that needs.

use crate::Result;
use crate::source::items;
use crate::tree::{MARK, Plan, Tree, insert_lines, read};

/// Edits server.c, or says why not.
pub fn add(tree: &Tree, plan: &mut Plan) -> Result<()> {
    match edited_server(tree) {
        Ok(text) => {
            plan.put(
                "read_ahead.h",
                read("glue/read_ahead.h".as_ref())?,
                "reads ahead in a client's requests",
            );
            plan.put("server.c", text, "calls dictReadAhead");
        }
        Err(reason) => plan.note(format!("No read-ahead: {reason}.")),
    }
    Ok(())
}

fn edited_server(tree: &Tree) -> std::result::Result<String, &'static str> {
    let text = tree.original("server.c").ok_or("the host has no server.c")?;
    let headers: String = ["server.h", "object.h", "kvstore.h"]
        .iter()
        .filter_map(|name| tree.original(name))
        .collect();
    let declared = items(&headers);
    let has = |tokens: &[&str]| {
        declared.iter().any(|item| item.tokens.windows(tokens.len()).any(|found| found == tokens))
    };
    if tree.original("read_ahead.h").is_some() || has(&["pending_cmds"]) {
        return Err("the host reads ahead for itself");
    }
    let has_dicts = has(&["dict", "*", "dict", ";"]) && has(&["dict", "*", "expires", ";"]);
    let has_kvstores = has(&["kvstore", "*", "keys", ";"])
        && has(&["kvstore", "*", "expires", ";"])
        && has(&["dictScanFunction", "*", "scan_cb"]);
    if !(has_dicts || has_kvstores) || !has(&["sdsEncodedObject"]) || !has(&["sds", "querybuf"]) {
        return Err("its keyspace or its clients are not as Redis's");
    }

    let start = ["int", "processCommand", "(", "client", "*", "c", ")", "{"];
    let function = items(&text).into_iter().find(|item| item.tokens.starts_with(&start));
    let function = function.ok_or("server.c has no processCommand(client *c)")?;
    let offset = |part: &str| part.as_ptr().addr() - text.as_ptr().addr();
    let brace = offset(function.tokens[start.len() - 1]);
    let body = brace + text[brace..].find('\n').ok_or("processCommand is on one line")? + 1;
    if offset(function.tokens[start.len()]) < body {
        return Err("processCommand has code on the line of its brace");
    }
    // The include goes after the host's own, ahead of the comment that describes the function.
    let before =
        items(&text).into_iter().rfind(|item| item.is_include() && offset(item.text) < brace);
    let after_includes = before
        .map(|item| offset(item.text))
        .and_then(|at| Some(at + text[at..].find('\n')? + 1))
        .ok_or("server.c includes nothing")?;

    let mut include = vec![format!("#include \"read_ahead.h\" /* {MARK} */")];
    if !has(&["qb_pos"]) {
        include.insert(0, format!("#define DICT_READ_AHEAD_CONSUMED(c) 0 /* {MARK} */"));
    }
    let called = insert_lines(&text, body, &[format!("    dictReadAhead(c); /* {MARK} */")]);
    Ok(insert_lines(&called, after_includes, &include))
}
