//! Reading ahead in an append-only file, checked against a plain loader.

use std::collections::BTreeSet;

use super::api::*;
use super::file::with_file;
use super::read_ahead::{self, KEYSPACE, OTHER_DATABASE};
use super::requests::{keys_of, parse};
use super::tables::{Tables, bucket_of};

/// The command or annotation at the start of `file`, and what follows it. An annotation has no arguments.
fn next(file: &[u8]) -> Option<(Vec<&[u8]>, &[u8])> {
    match file {
        [b'#', ..] => Some((Vec::new(), file.splitn(2, |&byte| byte == b'\n').nth(1)?)),
        _ => parse(file).filter(|(command, _)| !command.is_empty()),
    }
}

/// Loads a file of any bytes, as far as a server would. Returns how many of the keys that it looked up were
/// not prefetched in their own database by the batch that covered them, and how many it looked up.
pub fn load(file: &[u8]) -> (usize, usize) {
    let tables = Tables::new();
    let (mut missed, mut lookups, mut loaded) = (0, 0, BTreeSet::new());
    read_ahead::with_server(&tables, &[], |server, client| {
        // An earlier client at this address may have left some requests covered.
        while unsafe { dictReadAheadIsDue(client, 1) } == 0 {}
        with_file(file, |fd| {
            let (mut rest, mut table) = (file, KEYSPACE);
            loop {
                let offset = (file.len() - rest.len()) as u64;
                if offset == 0 || unsafe { dictReadAheadIsDue(client, 1) } != 0 {
                    read_ahead::select(table);
                    loaded = BTreeSet::from_iter(tables.loaded_by(|| unsafe {
                        dictReadAheadFileCommands(server, client, read_ahead::dicts_in, fd, offset)
                    }));
                }
                let Some((command, after)) = next(rest) else { break };
                rest = after;
                let [name, arguments @ ..] = &command[..] else { continue };
                if name.eq_ignore_ascii_case(b"SELECT") {
                    table = if arguments == [b"0"] { KEYSPACE } else { OTHER_DATABASE };
                }
                for key in keys_of(name, arguments).into_iter().flatten() {
                    missed += usize::from(!loaded.contains(&bucket_of(table, key)));
                    lookups += 1;
                }
            }
        });
    });
    (missed, lookups)
}
