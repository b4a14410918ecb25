//! Reading ahead in an append-only file that a server is loading.
//!
//! The file holds requests, as a client sends them, and annotations such as `#TS:1700000000`. The server's
//! loop takes one of either in each turn, so both count as requests here.

use core::ffi::{c_int, c_void};

use super::batch::Batch;
use super::commands::{self, Flow};
use super::pacing::Pacing;
use super::requests::Skimmer;
use super::server::{dictDatabaseFunction, dictServer};
use super::window::{self, Window};
use crate::dict::engine::BATCH;

/// The bytes of the file that are read for each argument of a wide command.
const BYTES_PER_ARGUMENT: usize = 64;

/// Loads the lookups of the command at an offset of a file, and of as many after it as fit in a batch.
///
/// # Safety
/// As [`Batch::new`] and [`Batch::select`].
pub unsafe fn read_commands(
    server: &dictServer,
    client: *mut c_void,
    dicts_in: dictDatabaseFunction,
    at: (c_int, u64),
    pacing: &mut Pacing,
) {
    let mut requests = 0;
    let has_paid = Window::lend(at, false, |window| {
        window.fill(window::ORDINARY);
        let width = Skimmer::new(window.bytes(), 0).count().unwrap_or(0);
        window.fill(width.saturating_mul(BYTES_PER_ARGUMENT));
        // SAFETY: this function's own contract is that of the call.
        let mut batch = unsafe { Batch::new(server, client, pacing) };
        let mut skimmer = Skimmer::new(window.bytes(), BATCH).widened_by(width);
        let mut take = |is_first: bool| -> Option<()> {
            if skimmer.annotation().is_some() {
                return Some(());
            }
            let request = skimmer.request()?;
            if request.0.flow != Flow::Selects {
                return batch.add_skimmed(request, 0, is_first, &mut skimmer);
            }
            // SAFETY: the caller vouches for the function.
            unsafe { batch.select(dicts_in, commands::number(skimmer.argument()?)?) };
            Some(())
        };
        while take(requests == 0).is_some() {
            requests += 1;
        }
        let tally = batch.load();
        tally.has_paid() && window.is_repaid_by(tally.lookups)
    });
    // The glue counts each command of a file as a request of one argument.
    pacing.record(has_paid == Some(true) || server.neverRests != 0, requests, 1);
    pacing.cover(client.addr(), requests.saturating_sub(1));
}
