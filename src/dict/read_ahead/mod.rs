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
//! While a server loads an append-only file, [`aof`] does the same for the file's next commands. For an RDB
//! file, [`file`] does the first stage for the next keys or members.
//!
//! It is all a hint. It writes to no dict, takes no rehash step, and calls none of a type's callbacks.

pub mod aof;
mod batch;
mod commands;
pub mod file;
mod list;
mod load;
mod names;
mod pacing;
mod rdb;
mod requests;
mod server;
mod window;

use core::ffi::c_void;
use core::ptr;

use batch::Batch;
use commands::Members;
pub use commands::{Command, Flow};
pub use pacing::Pacing;
use requests::Skimmer;
pub use requests::skim_keys;
pub use server::{dictDatabaseFunction, dictKeyspaceFunction, dictServer};

use super::engine::BATCH;
use crate::arguments::slice;
use crate::runtime::environment::{self, Answer};

/// No more parsed requests than this are covered at once, since their lines would not stay cached.
const MOST_REQUESTS: usize = 4096;

/// Whether reading ahead is on, as it is unless the environment turns it off.
#[inline]
pub fn is_enabled() -> bool {
    static ANSWER: Answer = Answer::unknown();
    ANSWER.get(|| {
        let noes: [&[u8]; 4] = [b"0", b"no", b"off", b"false"];
        !environment::has(c"DICT_RS_READ_AHEAD", |value| {
            noes.iter().any(|no| no.eq_ignore_ascii_case(value))
        })
    })
}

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
    // SAFETY: this function's own contract is that of the call.
    let mut batch = unsafe { Batch::new(server, client, pacing) };
    let goes_on = |(command, _): &(Command, usize)| command.flow == Flow::GoesOn;
    let prefetched_by_default = if server.prefetchesKeys == 0 { 0 } else { usize::MAX };
    let (mut requests, mut first_count) = (0, 0);
    let mut fill = || -> Option<()> {
        let mut argv = ptr::null();
        // SAFETY: by `Batch::new`'s contract the server's functions take this client. The first gives
        // `count` arguments, and `bytesOf` takes any of them.
        unsafe {
            while let count @ 1.. = (server.parsedRequest)(client, requests, &raw mut argv) {
                let count = count as usize;
                let prefetched =
                    server.prefetchedKeys.map_or(prefetched_by_default, |of| of(client));
                let argument = |index: usize| {
                    let bytes = (server.bytesOf)(*argv.add(index));
                    Some(slice(bytes.data.cast::<u8>(), bytes.len))
                };
                first_count = if requests == 0 { count } else { first_count };
                // A request that is a name and a prefetched key has nothing more to load.
                if count > 2 || prefetched == 0 {
                    let request = Some((Command::named(argument(0)?), count)).filter(goes_on)?;
                    if prefetched < count || request.0.members != Members::None {
                        batch.add(request, prefetched, true, argument)?;
                    }
                }
                requests = Some(requests + 1).filter(|&requests| requests < MOST_REQUESTS)?;
            }
        }
        let mut skimmer = Skimmer::new(input, BATCH);
        loop {
            let request = skimmer.request().filter(goes_on)?;
            batch.add_skimmed(request, prefetched_by_default, false, &mut skimmer)?;
            requests += 1;
        }
    };
    fill();
    let has_paid = batch.load().has_paid() || server.neverRests != 0;
    pacing.record(has_paid, requests, first_count);
    let covered = if server.isTransaction == 0 { requests.saturating_sub(1) } else { 0 };
    pacing.cover(client.addr(), covered);
}
