//! The keys and members of several requests, loaded a stage at a time.

use core::ffi::c_void;
use core::mem::MaybeUninit;
use core::ptr;

use super::commands::Command;
use super::pacing::Pacing;
use super::server::dictServer;
use crate::dict::abi::Hasher;
use crate::dict::packed::Packed;
use crate::dict::table::prefetch::{self, Pointees};
use crate::dict::table::{BATCH, Dict, Entry};
use crate::hash::{Hashes, siphash::tail};
use crate::runtime::cpu;

const CACHE_LINE: usize = 64;

/// The server hashes every key again, and for a longer one that costs more than the misses do.
const LONGEST: usize = 128;

/// No more than this is loaded of a string or a listpack. The processor's own prefetcher follows on.
const MOST_BYTES: usize = 512;

/// This much is loaded of a key, a member or an object, which is what a short `memcmp` reads.
const SHORT: usize = 32;

/// This much is loaded first of what an object points to, which covers a dict.
const FIRST_BYTES: usize = 56;

/// Commands on collections tend to repeat their keys, so each is compared with this many before it.
const RECENT_KEYS: usize = 4;

#[derive(Clone, Copy)]
struct Key<'a> {
    bytes: &'a [u8],
    reads_value: bool,
    hash: u64,
    /// The keyspace and the expiry dict, where they have entries.
    dicts: [Option<Dict>; 2],
    /// Its object and what that points to, or null if it points to nothing.
    object: *mut c_void,
    contents: *const c_void,
    members: Option<Dict>,
}

/// A list of at most [`BATCH`] items, which costs nothing to create.
struct List<T> {
    items: [MaybeUninit<T>; BATCH],
    len: usize,
}

impl<T: Copy> List<T> {
    #[inline(always)]
    fn new() -> Self {
        let mut list = MaybeUninit::<Self>::uninit();
        // SAFETY: the items need no value. Writing the one field stops the compiler zeroing them.
        unsafe {
            (&raw mut (*list.as_mut_ptr()).len).write(0);
            list.assume_init()
        }
    }

    #[inline(always)]
    fn push(&mut self, item: T) -> Option<()> {
        self.items.get_mut(self.len)?.write(item);
        self.len += 1;
        Some(())
    }

    #[inline(always)]
    fn as_slice(&mut self) -> &mut [T] {
        // SAFETY: `push` has written the first `len` items.
        unsafe { core::slice::from_raw_parts_mut(self.items.as_mut_ptr().cast(), self.len) }
    }
}

/// The lookups that are waiting to be loaded.
pub struct Batch<'a> {
    server: &'a dictServer,
    client: *mut c_void,
    pacing: &'a mut Pacing,
    keys: List<Key<'a>>,
    /// Each member, after the index of its key.
    members: List<(usize, &'a [u8])>,
}

impl<'a> Batch<'a> {
    /// # Safety
    /// During `'a` the server's functions do what `dictServer` says for this client, and nothing
    /// changes the dicts and objects that they give.
    #[inline(always)]
    pub unsafe fn new(server: &'a dictServer, client: *mut c_void, pacing: &'a mut Pacing) -> Self {
        Self { server, client, pacing, keys: List::new(), members: List::new() }
    }

    /// Takes in a request of `count` arguments, which `argument` gives in turn from index 1. If it
    /// does not fit, or is cut off, the batch stays as it was, unless `may_load` lets it make room.
    #[inline(always)]
    pub fn add(
        &mut self,
        (command, count): (Command, usize),
        may_load: bool,
        argument: impl FnMut(usize) -> Option<&'a [u8]>,
    ) -> Option<()> {
        self.pacing.count_request(count);
        let before = (self.keys.len, self.members.len);
        let outcome = self.add_arguments(command, count, may_load, argument);
        if outcome.is_none() {
            (self.keys.len, self.members.len) =
                (before.0.min(self.keys.len), before.1.min(self.members.len));
        }
        outcome
    }

    #[inline(always)]
    fn add_arguments(
        &mut self,
        command: Command,
        count: usize,
        may_load: bool,
        mut argument: impl FnMut(usize) -> Option<&'a [u8]>,
    ) -> Option<()> {
        if !command.has_members() {
            let (mut keys, is_wanted) = (command.keys(), self.server.prefetchesKeys == 0);
            for index in 1..count {
                let bytes = argument(index)?;
                if keys.take(index) && is_wanted && bytes.len() <= LONGEST {
                    self.make_room(may_load);
                    self.add_key(bytes, command.reads_values())?;
                }
            }
            return Some(());
        }
        let (mut members, mut owner) = (command.members(count), None);
        let key = if count > 1 { argument(1)? } else { &[] };
        for index in 2..count {
            let bytes = argument(index)?;
            if members.take(index) && bytes.len().max(key.len()) <= LONGEST {
                let kept = if self.make_room(may_load) { None } else { owner };
                let index = match kept {
                    Some(index) => index,
                    None => self.add_collection(key)?,
                };
                owner = Some(index);
                self.members.push((index, bytes))?;
            }
        }
        Some(())
    }

    /// Loads a full batch, if that is allowed, and says whether it did.
    #[inline(always)]
    fn make_room(&mut self, may_load: bool) -> bool {
        let loads = may_load && self.keys.len.max(self.members.len) == BATCH;
        if loads {
            self.load();
        }
        loads
    }

    /// Adds a collection's key unless it is among the last few, and returns its index.
    #[inline(always)]
    fn add_collection(&mut self, bytes: &'a [u8]) -> Option<usize> {
        // The tails settle nearly every comparison without a call of memcmp.
        let is_same = |key: &Key| {
            key.bytes.len() == bytes.len()
                && tail(key.bytes) == tail(bytes)
                && (bytes.len() < 8 || key.bytes == bytes)
        };
        let mut recent = self.keys.as_slice().iter().enumerate().rev().take(RECENT_KEYS);
        match recent.find(|(_, key)| key.reads_value && is_same(key)) {
            Some((index, _)) => Some(index),
            None => self.add_key(bytes, true),
        }
    }

    /// Returns the key's index.
    #[inline(always)]
    fn add_key(&mut self, bytes: &'a [u8], reads_value: bool) -> Option<usize> {
        let (object, contents) = (ptr::null_mut(), ptr::null());
        self.keys.push(Key {
            bytes,
            reads_value,
            hash: 0,
            dicts: [None; 2],
            object,
            contents,
            members: None,
        })?;
        Some(self.keys.len - 1)
    }

    /// Loads everything, and empties the batch.
    #[inline(never)]
    pub fn load(&mut self) {
        // One key and one member depend on each other, and have nothing to overlap with.
        if self.keys.len > 1 || self.members.len > 1 {
            self.load_keys();
            let reads_values = self.keys.as_slice().iter().any(|key| key.reads_value);
            if self.members.len > 0 || reads_values && self.pacing.expects_values() {
                self.load_values();
                self.load_members();
            }
        }
        (self.keys.len, self.members.len) = (0, 0);
    }

    fn load_keys(&mut self) {
        let (mut dicts, mut are_shared) = ([None; 2], false);
        let is_ours_to_load = self.server.prefetchesKeys == 0;
        for key in self.keys.as_slice() {
            if !are_shared {
                let mut raw = [ptr::null_mut(); 2];
                // SAFETY: by `new`'s contract the function takes these, and stores live dicts or null.
                unsafe {
                    are_shared =
                        (self.server.dictsOf)(self.client, key.bytes.into(), raw.as_mut_ptr()) != 0;
                    dicts = raw.map(|d| with_entries(d));
                }
            }
            self.pacing.count_work(key.bytes.len());
            if dicts[0].is_some() {
                (key.dicts, key.hash) = (dicts, Hasher::exact(key.bytes) as _);
                if is_ours_to_load {
                    dicts.into_iter().flatten().for_each(|d| d.prefetch_buckets(key.hash));
                    self.pacing.count_load(key.hash);
                }
            }
        }
        if is_ours_to_load {
            let keys = &*self.keys.as_slice();
            let lookups = |side: usize| {
                keys.iter().filter_map(move |key| Some((key.dicts[side]?, key.hash, ())))
            };
            // Every dict of a keyspace has the same type. An expiry dict shares its keys.
            let has_values = lookups(0).next().is_some_and(|(keyspace, ..)| keyspace.has_values());
            prefetch::chains(lookups(0), Pointees::ENTRIES, |entry, ()| {
                load_pointees(entry, has_values)
            });
            if !are_shared || dicts[1].is_some() {
                prefetch::chains(lookups(1), Pointees::ENTRIES, |_, ()| ());
            }
        }
    }

    /// Finds each key's object, and loads first the start of what it points to and then the rest.
    fn load_values(&mut self) {
        let Some((object_of, members_of)) = self.server.objectOf.zip(self.server.membersOf) else {
            return;
        };
        let (keys, mut found_any) = (self.keys.as_slice(), false);
        for key in keys.iter_mut().filter(|key| key.reads_value) {
            let Some(keyspace) = key.dicts[0] else { continue };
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
        if !found_any {
            return self.pacing.found_no_values();
        }
        for key in keys.iter_mut().filter(|key| !key.contents.is_null()) {
            let mut len = 0;
            // SAFETY: by `new`'s contract the function takes that object, and gives a live dict or null.
            key.members = unsafe { with_entries(members_of(key.object, &raw mut len)) };
            if len > FIRST_BYTES {
                load_bytes(key.contents, len.min(MOST_BYTES));
            }
            if self.server.prefetchesKeys != 0 {
                self.pacing.count_load(key.hash);
            }
        }
    }

    fn load_members(&mut self) {
        let mut lookups = List::new();
        for &mut (owner, bytes) in self.members.as_slice() {
            let key = &self.keys.as_slice()[owner];
            if let Some(d) = key.members {
                let hash: u64 = Hasher::exact(bytes) as _;
                d.prefetch_buckets(hash);
                lookups.push((d, hash, d.has_values()));
                self.pacing.count_work(bytes.len());
                self.pacing.count_load(hash ^ key.hash.rotate_left(1));
            }
        }
        prefetch::chains(lookups.as_slice().iter().copied(), Pointees::ENTRIES, load_pointees);
    }
}

/// Starts loading an entry's key, and its value if it has one.
#[inline(always)]
fn load_pointees(entry: Entry, has_value: bool) {
    // A key without a value may be an object that holds both.
    load_bytes(entry.key(), if has_value { SHORT } else { SHORT + SHORT / 2 });
    if has_value {
        load_bytes(entry.value(), SHORT);
    }
}

/// Starts loading some bytes, and the one before them, where a string has its header.
#[inline(always)]
fn load_bytes(start: *const c_void, len: usize) {
    cpu::prefetch(start.wrapping_byte_sub(1));
    for offset in (CACHE_LINE - 1..len).step_by(CACHE_LINE) {
        cpu::prefetch(start.wrapping_byte_add(offset));
    }
    cpu::prefetch(start.wrapping_byte_add(len - 1));
}

/// The dict, if it is an ordinary one that has entries.
///
/// # Safety
/// `d` is null, or fit for `Dict::new`.
#[inline(always)]
unsafe fn with_entries(d: *mut crate::dict::abi::dict) -> Option<Dict> {
    // SAFETY: the dict is live.
    unsafe { (!d.is_null() && Packed::recognise(d).is_none()).then(|| Dict::new(d)) }
        .filter(|d| !d.is_empty())
}
