//! The keys and members of several requests, loaded a stage at a time.

use core::ffi::c_void;
use core::ptr;

use super::commands::{Command, Members};
use super::list::List;
use super::load::{FEWEST_COLD, LONGEST, Wanted, hash_of, load_bytes, load_chains, with_entries};
use super::pacing::{Pacing, Tally};
use super::requests::Skimmer;
use super::server::{dictDatabaseFunction, dictServer};
use crate::dict::chained::Chained;
use crate::dict::engine::BATCH;
use crate::hash::siphash::tail;

/// No more of one command's arguments are loaded, since the lines of more would not stay cached.
const MOST_ARGUMENTS: usize = 4096;

/// No more than this many bytes are loaded of a string or a listpack. The processor's own prefetcher follows on.
const MOST_BYTES: usize = 512;

/// The bytes that are loaded first of what an object points to. They cover a dict's struct.
const FIRST_BYTES: usize = 56;

/// Commands on collections tend to repeat their keys, so each is compared with this many before it.
const RECENT_KEYS: usize = 4;

#[derive(Clone, Copy)]
struct Key<'a> {
    bytes: &'a [u8],
    /// The key's database, if it is not the client's own.
    database: Option<u16>,
    reads_value: bool,
    changes_expiry: bool,
    /// Whether the key's entry is in the cache already, so that only its members need loading.
    is_cached: bool,
    hash: u64,
    /// The dict that the key belongs in, if that has entries.
    keyspace: Option<Chained>,
    /// The key's object, and what the object points to, or null if it points to nothing.
    object: *mut c_void,
    contents: *const c_void,
    members: Option<Chained>,
}

/// The lookups that are waiting to be loaded.
pub struct Batch<'a> {
    server: &'a dictServer,
    client: *mut c_void,
    pacing: &'a mut Pacing,
    keys: List<Key<'a>>,
    /// Each member, after the index of its key.
    members: List<(usize, &'a [u8])>,
    /// The database that the last SELECT named, and the function that gives its dicts.
    selected: Option<(u16, dictDatabaseFunction)>,
    /// The lookups that have been loaded so far, but for those in data that is too small to be cold.
    tally: Tally,
}

impl<'a> Batch<'a> {
    /// # Safety
    /// During `'a` the server's functions do what `dictServer` says for this client, and nothing
    /// changes the dicts and objects that they give.
    pub unsafe fn new(server: &'a dictServer, client: *mut c_void, pacing: &'a mut Pacing) -> Self {
        let (keys, members) = (List::new(), List::new());
        Self { server, client, pacing, keys, members, selected: None, tally: Tally::default() }
    }

    /// Puts the requests that are added from now on in another database.
    ///
    /// # Safety
    /// `dicts_in` is the same in each call, and keeps the contract that `new` has for `dictsOf`.
    pub unsafe fn select(&mut self, dicts_in: dictDatabaseFunction, database: u16) {
        self.selected = Some((database, dicts_in));
    }

    /// Whether the whole keyspace is taken to be in the cache. Only the client's own has a known size.
    fn is_small(&self) -> bool {
        self.server.neverRests == 0
            && (1..FEWEST_COLD).contains(&self.server.keyCount)
            && self.selected.is_none()
    }

    /// Takes in a request of `count` arguments, which `argument` gives in turn from index 1. The server
    /// has itself prefetched the first `prefetched` keys. If the batch `may_load`, it does so whenever it is
    /// full. Otherwise a request that does not fit, or is cut off, leaves the batch as it was.
    pub fn add(
        &mut self,
        (command, count): (Command, usize),
        prefetched: usize,
        may_load: bool,
        argument: impl FnMut(usize) -> Option<&'a [u8]>,
    ) -> Option<()> {
        let before = (self.keys.len(), self.members.len());
        let prefetched = if self.is_small() { usize::MAX } else { prefetched };
        let outcome = if command.members == Members::None {
            self.add_keys(command, count, prefetched, may_load, argument)
        } else {
            self.add_members(command, count, prefetched, may_load, argument)
        };
        if outcome.is_none() && !may_load {
            self.keys.truncate(before.0);
            self.members.truncate(before.1);
        }
        outcome
    }

    /// As [`Self::add`], for the request whose start a skimmer has just taken.
    #[inline(never)]
    pub fn add_skimmed(
        &mut self,
        request: (Command, usize),
        prefetched: usize,
        may_load: bool,
        skimmer: &mut Skimmer<'a>,
    ) -> Option<()> {
        self.add(request, prefetched, may_load, |_| skimmer.argument())
    }

    fn add_keys(
        &mut self,
        command: Command,
        count: usize,
        mut prefetched: usize,
        may_load: bool,
        mut argument: impl FnMut(usize) -> Option<&'a [u8]>,
    ) -> Option<()> {
        let mut keys = command.keys(count);
        for index in 1..count.min(MOST_ARGUMENTS) {
            let bytes = argument(index)?;
            if !keys.take(index, bytes) {
                continue;
            } else if prefetched > 0 {
                prefetched -= 1;
            } else if bytes.len() <= LONGEST {
                self.make_room(may_load);
                self.add_key(bytes, command, false)?;
            }
        }
        Some(())
    }

    fn add_members(
        &mut self,
        command: Command,
        count: usize,
        prefetched: usize,
        may_load: bool,
        mut argument: impl FnMut(usize) -> Option<&'a [u8]>,
    ) -> Option<()> {
        let (mut keys, mut members, mut owner) =
            (command.keys(count), command.members(count), None);
        let key = if count > 1 { argument(1)? } else { &[] };
        keys.take(1, key);
        for index in 2..count.min(MOST_ARGUMENTS) {
            let bytes = argument(index)?;
            if members.take(index, bytes) && bytes.len().max(key.len()) <= LONGEST {
                let kept = if self.make_room(may_load) { None } else { owner };
                let index = match kept {
                    Some(index) => index,
                    None => self.add_collection(key, command, prefetched > 0)?,
                };
                owner = Some(index);
                self.members.push((index, bytes))?;
            } else if keys.take(index, bytes) && index > prefetched && bytes.len() <= LONGEST {
                self.make_room(may_load);
                self.add_key(bytes, command, false)?;
            }
        }
        Some(())
    }

    /// Loads a full batch, if that is allowed, and says whether it did.
    fn make_room(&mut self, may_load: bool) -> bool {
        let loads = may_load && self.keys.len().max(self.members.len()) == BATCH;
        if loads {
            self.load();
        }
        loads
    }

    /// Adds a collection's key unless it is among the last few, and returns its index.
    #[inline(always)]
    fn add_collection(
        &mut self,
        bytes: &'a [u8],
        command: Command,
        is_cached: bool,
    ) -> Option<usize> {
        let database = self.database();
        // The tails settle nearly every comparison without a call of memcmp.
        let is_same = |key: &Key| {
            key.bytes.len() == bytes.len()
                && tail(key.bytes) == tail(bytes)
                && (bytes.len() < 8 || key.bytes == bytes)
        };
        let mut recent = self.keys.as_slice().iter().enumerate().rev().take(RECENT_KEYS);
        match recent.find(|(_, key)| key.reads_value && key.database == database && is_same(key)) {
            Some((index, _)) => Some(index),
            None => self.add_key(bytes, command, is_cached),
        }
    }

    fn database(&self) -> Option<u16> {
        self.selected.map(|(database, _)| database)
    }

    /// Returns the key's index.
    fn add_key(&mut self, bytes: &'a [u8], command: Command, is_cached: bool) -> Option<usize> {
        let (object, contents) = (ptr::null_mut(), ptr::null());
        self.keys.push(Key {
            bytes,
            database: self.database(),
            reads_value: command.reads_values,
            changes_expiry: command.changes_expiry,
            is_cached,
            hash: 0,
            keyspace: None,
            object,
            contents,
            members: None,
        })?;
        Some(self.keys.len() - 1)
    }

    /// Loads everything, and empties the batch. Gives the tally of all that it has loaded.
    #[inline(never)]
    pub fn load(&mut self) -> Tally {
        // One key and one member depend on each other, and have nothing to overlap with.
        if self.keys.len() > 1 || self.members.len() > 1 {
            self.load_stages();
        }
        self.keys.truncate(0);
        self.members.truncate(0);
        self.tally
    }

    fn load_stages(&mut self) {
        self.load_keys();
        let reads_values = self.keys.as_slice().iter().any(|key| key.reads_value);
        if self.members.len() > 0 || reads_values && self.pacing.expects_values() {
            self.load_values();
            self.load_members();
        }
    }

    fn load_keys(&mut self) {
        let (mut dicts, mut shared_by, is_large) = ([None; 2], None, !self.is_small());
        let mut lookups = [List::new(), List::new()];
        for key in self.keys.as_slice() {
            if shared_by != Some(key.database) {
                let mut raw = [ptr::null_mut(); 2];
                let (bytes, out) = (key.bytes.into(), raw.as_mut_ptr());
                // SAFETY: by the contracts of `new` and `select` the functions take these, and store
                // live dicts or null.
                unsafe {
                    let are_shared = match key.database.zip(self.selected) {
                        Some((database, (_, dicts_in))) => dicts_in(database.into(), bytes, out),
                        None => (self.server.dictsOf)(self.client, bytes, out),
                    };
                    shared_by = (are_shared != 0).then_some(key.database);
                    dicts = raw.map(|d| with_entries(d));
                }
            }
            let Some(keyspace) = dicts[0] else { continue };
            // A keyspace without values is a set of objects, each of which holds its key and its expiry time.
            let expiries = dicts[1].filter(|_| key.changes_expiry || keyspace.has_values());
            (key.keyspace, key.hash) = (dicts[0], hash_of(key.bytes));
            if is_large {
                self.pacing.count(key.hash, &mut self.tally);
            }
            if !key.is_cached {
                keyspace.prefetch_buckets(key.hash);
                lookups[0].push((keyspace, key.hash, Wanted::all_of(keyspace)));
            }
            // An expiry dict shares the keyspace's keys, which are loaded already.
            if let Some(expiries) = expiries.filter(|_| !key.is_cached) {
                expiries.prefetch_buckets(key.hash);
                lookups[1].push((expiries, key.hash, Wanted::Nothing));
            }
        }
        lookups.iter_mut().for_each(|lookups| load_chains(lookups.as_slice()));
    }

    /// Finds each key's object, and loads first the start of what it points to and then the rest.
    fn load_values(&mut self) {
        let Some((object_of, members_of)) = self.server.objectOf.zip(self.server.membersOf) else {
            return;
        };
        let is_small = self.is_small();
        let (keys, mut found_any) = (self.keys.as_slice(), false);
        for key in keys.iter_mut().filter(|key| key.reads_value) {
            let Some(keyspace) = key.keyspace else { continue };
            keyspace.search(key.hash, |_, entry| {
                // SAFETY: by `new`'s contract the function takes any entry of the keyspace.
                key.object =
                    unsafe { object_of(entry.as_ptr(), key.bytes.into(), &raw mut key.contents) };
                !key.object.is_null()
            });
            if !key.contents.is_null() {
                load_bytes(key.contents, FIRST_BYTES);
                found_any = true;
            }
        }
        self.pacing.found_values(found_any);
        for key in keys.iter_mut().filter(|key| !key.contents.is_null()) {
            let mut len = 0;
            // SAFETY: by `new`'s contract the function takes that object, and gives a live dict or null.
            key.members = unsafe { with_entries(members_of(key.object, &raw mut len)) };
            if len > FIRST_BYTES {
                load_bytes(key.contents, len.min(MOST_BYTES));
            }
            // Many small collections outgrow the cache just as one large one does.
            let members = key.members.map_or(0, Chained::len).saturating_mul(self.server.keyCount);
            if is_small && members < FEWEST_COLD {
                key.members = None;
            }
        }
    }

    fn load_members(&mut self) {
        let mut lookups = List::new();
        for &mut (owner, bytes) in self.members.as_slice() {
            let key = &self.keys.as_slice()[owner];
            if let Some(d) = key.members {
                let hash = hash_of(bytes);
                d.prefetch_buckets(hash);
                // Collections often have members of the same name, and those are different lookups.
                self.pacing.count(hash ^ key.hash.rotate_right(8), &mut self.tally);
                lookups.push((d, hash, Wanted::all_of(d)));
            }
        }
        load_chains(lookups.as_slice());
    }
}
