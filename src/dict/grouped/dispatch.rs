//! Choosing the code for a call that takes a key.
//!
//! Each call is compiled once for each [`path`] that its format has, so that a key's size and hash
//! are constants there, and once more for any key.

use core::ptr;

use super::group::Control;
use super::index::{Format, Grouped};
use super::lookup::{Added, Key};
use super::slabs::Slot;
use crate::dict::abi::Side;
use crate::dict::engine::{in_batches, prefetch};
use crate::runtime::alloc::OnFailure;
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
    /// No dict's flag: a string that [`STRING`] turns down is offered to this path.
    pub const TINY_STRING: u8 = 16;
    /// The code that serves every key of every dict.
    pub const ANY: u8 = 0;
}

/// A format, and the keys that callers pass to it.
pub trait Keyed: Format {
    /// A key as C passes it. `Dict::new`'s contract, that the key belongs with the dict, covers its bytes.
    type RawKey: Copy;

    /// The paths that the format has.
    const PATHS: u8;

    /// Whether a dict of this format can have the user's own hash.
    const TAKES_OWN_HASH: bool = false;

    /// The path of a dict that has the user's own hash, and is otherwise fit for a path. It is not in the flags.
    #[inline(always)]
    fn own_hash_path(_: Grouped<Self>) -> u8 {
        path::ANY
    }

    /// The key in the form for one of the format's paths, unless that path cannot take it.
    fn for_path<const PATH: u8>(d: Grouped<Self>, raw: Self::RawKey) -> Option<impl Key<Self>>;

    /// The key in the form for [`path::ANY`].
    fn for_any(d: Grouped<Self>, raw: Self::RawKey) -> impl Key<Self>;
}

/// What to do with a key and its hash.
pub trait Call<F: Format>: Copy {
    /// The result. Giving it in the form that C takes lets the exported function jump to the call.
    type Output;

    /// The fast path, or `None` if it does not apply, and then nothing has changed.
    fn fast(self, d: Grouped<F>, key: impl Key<F>, hash: u64) -> Option<Self::Output>;

    fn general(self, d: Grouped<F>, key: impl Key<F>, hash: u64) -> Self::Output;
}

/// Finds a key, and passes its entry or null to the function.
#[derive(Clone, Copy)]
pub struct Find<Finish>(pub Finish);

impl<F: Format, T, Finish: Fn(*mut u8) -> T + Copy> Call<F> for Find<Finish> {
    type Output = T;

    #[inline(always)]
    fn fast(self, d: Grouped<F>, key: impl Key<F>, hash: u64) -> Option<T> {
        d.try_find(key, hash).map(self.0)
    }

    #[inline(never)]
    fn general(self, d: Grouped<F>, key: impl Key<F>, hash: u64) -> T {
        self.0(d.search(key, hash).map_or(ptr::null_mut(), |slot| slot.address))
    }
}

/// Adds a key unless it is present, and passes the outcome to the function. Its entry is null only if
/// a failed allocation is to be reported.
#[derive(Clone, Copy)]
pub struct Add<Finish>(pub OnFailure, pub Finish);

impl<F: Format, T, Finish: Fn(Added) -> T + Copy> Call<F> for Add<Finish> {
    type Output = T;

    #[inline(always)]
    fn fast(self, d: Grouped<F>, key: impl Key<F>, hash: u64) -> Option<T> {
        d.try_add(key, hash).map(self.1)
    }

    #[inline(never)]
    fn general(self, d: Grouped<F>, key: impl Key<F>, hash: u64) -> T {
        self.1(d.add_entry(key, hash, self.0).unwrap_or((ptr::null_mut(), false)))
    }
}

/// A key's hash, if the caller knows it. Each of the two types gets code of its own.
trait KnownHash: Copy {
    fn or_hash<F: Format>(self, d: Grouped<F>, key: impl Key<F>) -> u64;
}

impl KnownHash for () {
    #[inline(always)]
    fn or_hash<F: Format>(self, d: Grouped<F>, key: impl Key<F>) -> u64 {
        key.hash(d)
    }
}

impl KnownHash for u64 {
    #[inline(always)]
    fn or_hash<F: Format>(self, _: Grouped<F>, _: impl Key<F>) -> u64 {
        self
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
        by_path!(
            self.own().secret.flags(),
            PATH => self.call_on::<PATH, false, C>(raw, call),
            if F::TAKES_OWN_HASH {
                by_path!(
                    F::own_hash_path(self),
                    PATH => self.call_on::<PATH, true, C>(raw, call),
                    self.call_on_any(raw, (), call)
                )
            } else {
                self.call_on_any(raw, (), call)
            }
        )
    }

    #[inline(never)]
    fn call_on<const PATH: u8, const HAS_OWN_HASH: bool, C: Call<F>>(
        self,
        raw: F::RawKey,
        call: C,
    ) -> C::Output {
        match F::for_path::<PATH>(self, raw) {
            Some(key) => {
                let hash = if HAS_OWN_HASH { key.own_hash(self) } else { key.hash(self) };
                if let Some(output) = call.fast(self, key, hash) {
                    return output;
                } else if HAS_OWN_HASH {
                    return self.call_on_any(raw, hash, call);
                }
            }
            None if const { PATH == path::STRING && F::PATHS & path::TINY_STRING != 0 } => {
                return self.call_on::<{ path::TINY_STRING }, HAS_OWN_HASH, C>(raw, call);
            }
            None => return self.call_on_any(raw, (), call),
        }
        self.call_in_general(raw, call)
    }

    #[inline(never)]
    fn call_in_general<C: Call<F>>(self, raw: F::RawKey, call: C) -> C::Output {
        call.general(self, F::for_any(self, raw), self.hash_out_of_line(raw))
    }

    #[inline(never)]
    fn hash_out_of_line(self, raw: F::RawKey) -> u64 {
        self.hash(raw)
    }

    #[inline(never)]
    fn call_on_any<C: Call<F>>(self, raw: F::RawKey, hash: impl KnownHash, call: C) -> C::Output {
        let key = F::for_any(self, raw);
        let hash = hash.or_hash(self, key);
        if !self.is_watched()
            && let Some(output) = call.fast(self, key, hash)
        {
            return output;
        }
        call.general(self, key, hash)
    }

    /// The hash of a key.
    #[inline(always)]
    pub fn hash(self, raw: F::RawKey) -> u64 {
        by_path!(self.own().secret.flags(), PATH => self.hash_on::<PATH>(raw), self.hash_on_any(raw))
    }

    #[inline(always)]
    fn hash_on<const PATH: u8>(self, raw: F::RawKey) -> u64 {
        if const { PATH != path::ANY }
            && let Some(key) = F::for_path::<PATH>(self, raw)
        {
            key.hash(self)
        } else {
            self.hash_on_any(raw)
        }
    }

    #[inline(never)]
    fn hash_on_any(self, raw: F::RawKey) -> u64 {
        F::for_any(self, raw).hash(self)
    }
}

/// Many keys at once.
impl<F: Keyed> Grouped<F> {
    /// Makes `call(index)` with each of `count` keys in order, and passes `report` the index and result.
    /// Each key is hashed once.
    #[inline(always)]
    pub fn call_many<C: Call<F>>(
        self,
        count: usize,
        key: impl Fn(usize) -> F::RawKey,
        call: impl Fn(usize) -> C,
        report: impl FnMut(usize, C::Output),
    ) {
        by_path!(
            self.own().secret.flags(),
            PATH => self.call_many_on::<PATH, C>(count, key, call, report),
            self.call_many_on::<{ path::ANY }, C>(count, key, call, report)
        )
    }

    #[inline(never)]
    fn call_many_on<const PATH: u8, C: Call<F>>(
        self,
        count: usize,
        key: impl Fn(usize) -> F::RawKey,
        call: impl Fn(usize) -> C,
        mut report: impl FnMut(usize, C::Output),
    ) {
        let load = |hashes: &[u64]| {
            if prefetch::is_large(self.table(Side::Main)) {
                self.prefetch_entries(hashes);
            }
        };
        in_batches(
            count,
            #[inline(always)]
            |index| self.hash_on::<PATH>(key(index)),
            load,
            #[inline(always)]
            |index, hash| {
                let (raw, call) = (key(index), call(index));
                let output = if const { PATH != path::ANY }
                    && let Some(key) = F::for_path::<PATH>(self, raw)
                {
                    call.fast(self, key, hash)
                } else {
                    None
                };
                report(index, output.unwrap_or_else(|| self.call_on_any(raw, hash, call)));
            },
        );
    }

    /// Visits the first entry that each hash points to.
    #[inline(always)]
    pub fn candidates(self, hashes: &[u64], visit: impl Fn(Slot)) {
        for &hash in hashes {
            if let Some((_, group)) = self.home(hash)
                && let Some(lane) = group.matching(Control::of(hash)).next()
            {
                // SAFETY: the group is this dict's, and a matching lane is occupied.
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
