//! Reading ahead in a server's requests, so that their cache misses overlap.
//!
//! A lookup waits for a bucket, then an entry, then a key and an object. A command on a collection
//! goes on to wait for its dict, and there again for a bucket, an entry, a member and a value. Each
//! address comes from the load before, but different requests are independent. So a [`Batch`] takes
//! the keys and members of the next few requests through one stage at a time:
//!
//! 1. the keyspace's buckets, entries, keys and objects, and the expiry dict's entries;
//! 2. what each object points to: a string, a listpack or a collection's dict;
//! 3. the members' buckets, entries, keys and values in those dicts.
//!
//! It is all a hint. It writes to no dict, takes no rehash step, and calls none of a type's callbacks.

mod batch;
mod commands;
mod pacing;
mod requests;
mod server;

use core::ffi::c_void;
use core::ptr;

use batch::Batch;
pub use commands::Command;
pub use pacing::Pacing;
use requests::Skimmer;
pub use requests::skim_keys;
pub use server::dictServer;

use super::table::BATCH;
use crate::arguments::slice;

/// No more of one command's arguments are loaded, since the lines of more would not stay cached.
const MOST_ARGUMENTS: usize = 4096;

/// Loads the lookups of the request in hand, and of as many after it as fit in a batch: first those
/// that the server has parsed, and then those in `input`.
///
/// # Safety
/// As [`Batch::new`].
pub unsafe fn read_ahead(
    server: &dictServer,
    client: *mut c_void,
    input: &[u8],
    pacing: &mut Pacing,
) {
    // SAFETY: the contracts are the same.
    let mut batch = unsafe { Batch::new(server, client, pacing) };
    let goes_on =
        |(command, _): &(Command, usize)| !matches!(command, Command::Blocks | Command::Select);
    // SAFETY: the server gives `argc` arguments, and the bytes of any of them.
    let parsed = |index| unsafe {
        let mut argv = ptr::null();
        let count = usize::try_from((server.parsedRequest)(client, index, &raw mut argv))
            .ok()
            .filter(|&count| count > 0)?;
        let argument = move |index: usize| {
            let bytes = (server.bytesOf)(*argv.add(index));
            Some(slice(bytes.data.cast::<u8>(), bytes.len))
        };
        Some(((Command::named(argument(0)?), count.min(MOST_ARGUMENTS)), argument))
    };
    let mut requests: usize = 0;
    let mut fill = || -> Option<()> {
        while let Some((request, argument)) = parsed(requests) {
            batch.add(Some(request).filter(goes_on)?, true, argument)?;
            requests = Some(requests + 1).filter(|&count| count < MOST_ARGUMENTS)?;
        }
        let mut skimmer = Skimmer::new(input, BATCH);
        loop {
            batch.add(skimmer.request().filter(goes_on)?, false, |_| skimmer.argument())?;
            requests += 1;
        }
    };
    fill();
    batch.load();
    let covered = if server.isTransaction == 0 { requests.saturating_sub(1) } else { 0 };
    pacing.finish(client.addr(), covered, server.neverRests == 0);
}
