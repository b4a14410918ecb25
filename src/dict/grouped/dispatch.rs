//! Choosing the code for a call that takes a key.
//!
//! The fast path of each call is compiled once for each [`path`] that its format has, so that a key's size and
//! hash function are constants there. A find has a second copy, for a hash that is known already.
//! Everything else is compiled once.

use core::num::NonZeroU64;

use super::call::Call;
use super::group::Control;
use super::handle::{Format, Grouped};
use super::lookup::Key;
use super::slabs::Slot;
use crate::dict::abi::Side;
use crate::dict::engine::{in_batches, prefetch};
use crate::runtime::cpu;

/// The kinds of key that get code of their own. All are compared as plain bytes, and hashed with foldhash
/// or the user's own hash. Each is a bit, so that choosing one takes direct branches and no table of jumps.
pub mod path {
    /// A key of 8 bytes, or an integer that was cast to a pointer.
    pub const WORD: u8 = 1;
    /// A string. The format chooses which lengths this path takes.
    pub const STRING: u8 = 2;
    pub const FOUR_BYTES: u8 = 4;
    /// A key of any other fixed size up to [`SHORT`](crate::dict::grouped::SHORT).
    pub const SHORT_BYTES: u8 = 8;
    /// A string of under 8 bytes. No dict has this path in its flags: it gets the strings that [`STRING`] turns down.
    pub const TINY_STRING: u8 = 16;
    /// The code that serves every key of every dict.
    pub const ANY: u8 = 0;
}

/// A format, and the keys that callers pass to it.
pub trait Keyed: Format {
    /// The handle to a key as C passes it.
    type RawKey: Copy;

    /// A key in the form that suits every dict of the format.
    type AnyKey: Key<Self>;

    /// The paths that the format has.
    const PATHS: u8;

    /// The path of a dict that has the user's own hash, and is otherwise fit for a path. Such a dict has
    /// [`path::ANY`] in its flags. A watched dict has no path of either kind.
    #[inline(always)]
    fn own_hash_path(_: Grouped<Self>) -> u8 {
        path::ANY
    }

    /// The key in the form for one of the format's paths, unless that path cannot take it.
    fn for_path<const PATH: u8>(d: Grouped<Self>, raw: Self::RawKey) -> Option<impl Key<Self>>;

    fn for_any(d: Grouped<Self>, raw: Self::RawKey) -> Self::AnyKey;

    /// The hash of any key. In a dict that has an [`Self::own_hash_path`] it is never 0, which would pass for unknown.
    /// Only a format's quickest cases should be inline.
    fn hash_any(d: Grouped<Self>, key: Self::AnyKey) -> u64;
}

/// A key's hash, if the caller knows it. `()` and `u64` each get code of their own, and an `Option` serves both cases.
trait KnownHash: Copy {
    fn get(self) -> Option<u64>;
}

impl KnownHash for () {
    fn get(self) -> Option<u64> {
        None
    }
}

impl KnownHash for u64 {
    fn get(self) -> Option<u64> {
        Some(self)
    }
}

impl KnownHash for Option<NonZeroU64> {
    fn get(self) -> Option<u64> {
        self.map(NonZeroU64::get)
    }
}

/// Evaluates `$work` with the constant `$PATH` as the path that is in `$flags`, or else evaluates `$otherwise`.
/// The `const` blocks here and in the formats keep the compiler from generating code that it would discard.
macro_rules! by_path {
    ($flags:expr, $PATH:ident => $work:expr, $otherwise:expr) => {
        by_path!(@ $flags, $PATH, $work, $otherwise, WORD STRING FOUR_BYTES SHORT_BYTES)
    };
    (@ $flags:expr, $PATH:ident, $work:expr, $otherwise:expr, $($path:ident)*) => {
        $(if const { F::PATHS & path::$path != 0 } && $flags & path::$path != 0 {
            const $PATH: u8 = path::$path;
            $work
        } else)* {
            $otherwise
        }
    };
}

/// One key.
impl<F: Keyed> Grouped<F> {
    /// Makes a call with a key.
    #[inline(always)]
    pub fn call<C: Call<F>>(self, raw: F::RawKey, call: C) -> C::Output {
        by_path!(self.flags(), PATH => self.enter::<PATH, C>(raw, (), call), self.hash_and_call(raw, call))
    }

    /// Makes a call with a key whose hash is known.
    #[inline(always)]
    fn call_hashed<C: Call<F>>(self, raw: F::RawKey, hash: u64, call: C) -> C::Output {
        let flags = self.flags() | F::own_hash_path(self);
        by_path!(flags, PATH => self.enter::<PATH, C>(raw, hash, call), self.call_off_path(raw, hash, call))
    }

    /// Goes to the copy of a path's code that suits the call and what is known of its hash.
    #[inline(always)]
    fn enter<const PATH: u8, C: Call<F>>(
        self,
        raw: F::RawKey,
        known: impl KnownHash,
        call: C,
    ) -> C::Output {
        if const { C::IS_SHORT } {
            self.call_on::<PATH, C>(raw, known, call)
        } else {
            self.call_on::<PATH, C>(raw, known.get().and_then(NonZeroU64::new), call)
        }
    }

    /// Makes a call by one path, which is the dict's, or [`path::TINY_STRING`] if the dict's is [`path::STRING`].
    #[inline(never)]
    fn call_on<const PATH: u8, C: Call<F>>(
        self,
        raw: F::RawKey,
        known: impl KnownHash,
        call: C,
    ) -> C::Output {
        match (F::for_path::<PATH>(self, raw), known.get()) {
            (Some(key), hash) => {
                let hash = hash.unwrap_or_else(
                    #[inline(always)]
                    || key.hash(self),
                );
                // SAFETY: the dict has a path, which its creation never gives to a watched dict.
                unsafe { call.fast(self, key, hash) }
                    .unwrap_or_else(|| self.call_in_general(raw, hash, call))
            }
            _ if const { PATH == path::STRING && F::PATHS & path::TINY_STRING != 0 } => {
                self.call_on::<{ path::TINY_STRING }, C>(raw, known, call)
            }
            (None, Some(hash)) => self.call_off_path(raw, hash, call),
            (None, None) => self.hash_and_call(raw, call),
        }
    }

    #[inline(never)]
    fn hash_and_call<C: Call<F>>(self, raw: F::RawKey, call: C) -> C::Output {
        let key = F::for_any(self, raw);
        let hash = F::hash_any(self, key);
        by_path!(F::own_hash_path(self), PATH => self.enter::<PATH, C>(raw, hash, call), call.off_path(self, key, hash))
    }

    #[inline(never)]
    fn call_off_path<C: Call<F>>(self, raw: F::RawKey, hash: u64, call: C) -> C::Output {
        call.off_path(self, F::for_any(self, raw), hash)
    }

    #[inline(never)]
    fn call_in_general<C: Call<F>>(self, raw: F::RawKey, hash: u64, call: C) -> C::Output {
        call.general(self, F::for_any(self, raw), hash)
    }

    /// The hash of a key.
    #[inline(always)]
    pub fn hash(self, raw: F::RawKey) -> u64 {
        by_path!(self.flags(), PATH => self.hash_on::<PATH>(raw), self.hash_off_path(raw))
    }

    #[inline(always)]
    fn hash_on<const PATH: u8>(self, raw: F::RawKey) -> u64 {
        if const { PATH != path::ANY }
            && let Some(key) = F::for_path::<PATH>(self, raw)
        {
            key.hash(self)
        } else {
            self.hash_off_path(raw)
        }
    }

    #[inline(never)]
    fn hash_off_path(self, raw: F::RawKey) -> u64 {
        F::hash_any(self, F::for_any(self, raw))
    }
}

/// Many keys at once. Each is hashed once, and `report` gets its index and result, in order.
impl<F: Keyed> Grouped<F> {
    /// Makes `call(index)` with each of `count` keys.
    #[inline(always)]
    pub fn call_many<C: Call<F>>(
        self,
        count: usize,
        key: impl Fn(usize) -> F::RawKey,
        call: impl Fn(usize) -> C,
        mut report: impl FnMut(usize, C::Output),
    ) {
        let work = |index, hash| report(index, self.call_hashed(key(index), hash, call(index)));
        in_batches(count, |index| self.hash(key(index)), |hashes| self.load_if_large(hashes), work);
    }

    /// As [`Self::call_many`], with a loop for each path that has the fast path inside it. That repays its
    /// size only for a call as short as a find.
    #[inline(always)]
    pub fn call_many_inline<C: Call<F>>(
        self,
        count: usize,
        key: impl Fn(usize) -> F::RawKey,
        call: C,
        report: impl FnMut(usize, C::Output),
    ) {
        by_path!(
            self.flags(),
            PATH => self.call_many_on::<PATH, C>(count, key, call, report),
            self.call_many(count, key, |_| call, report)
        )
    }

    /// `PATH` is the dict's.
    #[inline(never)]
    fn call_many_on<const PATH: u8, C: Call<F>>(
        self,
        count: usize,
        key: impl Fn(usize) -> F::RawKey,
        call: C,
        mut report: impl FnMut(usize, C::Output),
    ) {
        in_batches(
            count,
            #[inline(always)]
            |index| self.hash_on::<PATH>(key(index)),
            |hashes| self.load_if_large(hashes),
            #[inline(always)]
            |index, hash| {
                let raw = key(index);
                // SAFETY: the dict has a path, which its creation never gives to a watched dict.
                let output = F::for_path::<PATH>(self, raw)
                    .and_then(|key| unsafe { call.fast(self, key, hash) });
                report(index, output.unwrap_or_else(|| self.call_off_path(raw, hash, call)));
            },
        );
    }

    fn load_if_large(self, hashes: &[u64]) {
        if prefetch::is_large(self.table(Side::Main)) {
            self.prefetch_entries(hashes);
        }
    }

    /// Visits the first entry that each hash points to.
    #[inline(always)]
    pub fn candidates(self, hashes: &[u64], visit: impl Fn(Slot)) {
        for &hash in hashes {
            if let Some((_, group)) = self.home(hash)
                && let Some(lane) = group.matching(Control::of(hash)).next()
            {
                // SAFETY: `home` gives this dict's group, and no hash has a vacant lane's control byte.
                visit(unsafe { self.slot_in(group, lane) });
            }
        }
    }

    /// Loads the groups that lookups of these hashes will touch, and then their entries.
    #[inline(never)]
    pub fn prefetch_entries(self, hashes: &[u64]) {
        hashes
            .iter()
            .filter_map(|&hash| self.home(hash))
            .for_each(|(_, group)| cpu::prefetch(group.as_ptr()));
        self.candidates(hashes, |slot| self.prefetch_entry(slot));
    }
}
