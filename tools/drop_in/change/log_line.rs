//! The line that a server logs at its start, so that its maintainer can see which dict it has.

use std::path::PathBuf;

use crate::c::names::Names;
use crate::c::place::{Place, indent};
use crate::write::marks;
use crate::write::plan::Plan;

/// For each name that a server's main file has had: its header, its logging function and the level.
const SERVERS: [[&str; 4]; 2] = [
    ["server.c", "server.h", "serverLog", "LL_NOTICE"],
    ["redis.c", "redis.h", "redisLog", "REDIS_NOTICE"],
];

/// By this statement a server has read its configuration, which says where its log goes.
const PLACE: Place = Place { function: "int main(", line: "initServer();" };

/// Adds the line if the host is a server, and returns the file that has it. `reads_ahead` is whether
/// any call of the read-ahead is in the host.
pub fn add(plan: &mut Plan, names: &Names, reads_ahead: bool) -> Option<PathBuf> {
    let beside = |name: &str| plan.tree.header.with_file_name(name);
    let [source, header, log, level] =
        SERVERS.into_iter().find(|[source, ..]| plan.own(&beside(source)).is_some())?;
    let (path, header) = (beside(source), plan.own(&beside(header)).unwrap_or_default());
    let text = plan.own(&path).filter(|_| header.contains(log) && header.contains(level))?;
    let Some(at) = PLACE.find(text) else {
        plan.note(format!("No line in the log: {source} does not start as Redis's does."));
        return None;
    };
    let state = if reads_ahead {
        "dictReadAheadIsEnabled() ? \"reading ahead\" : \"not reading ahead (DICT_RS_READ_AHEAD)\""
    } else {
        "\"not reading ahead\""
    };
    let (indent, version) = (indent(text, at), names.spell("dictLibraryVersion"));
    let call = format!(
        "#ifdef DICT_RS_IN_USE\n{indent}{log}({level}, \"%s, %s\", {version}(),\n{indent}    {state});\n#endif\n"
    );
    plan.insert(&path, &[(at, marks::block(&call))], "logs our version");
    Some(path)
}
