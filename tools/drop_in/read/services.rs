//! What a dict.c takes from its host: an allocator, and assertions.
//!
//! A host may call these anything, so each function is recognised by its place in dict.c and not by
//! its name. The glue hands the library the same functions. Wherever dict.c calls some other function
//! in their stead, [`crate::judge::patches`] sees a difference.

use std::collections::BTreeSet;

use crate::c::definitions::Definitions;
use crate::c::source::{Builds, Call, Item};
use crate::judge::form::Purpose;

/// The functions that dict.c calls for each purpose, where it has the place that shows one.
pub struct Services<'h, 'a> {
    host: &'h Definitions<'a>,
    pub allocate: Option<Call<'h, 'a>>,
    pub allocate_zeroed: Option<Call<'h, 'a>>,
    pub try_allocate_zeroed: Option<Call<'h, 'a>>,
    pub reallocate: Option<Call<'h, 'a>>,
    pub release: Option<Call<'h, 'a>>,
    assert: Option<Call<'h, 'a>>,
    /// The words of each header that dict.c includes, other than dict.h.
    headers: Vec<BTreeSet<&'h str>>,
}

/// Whether a call's arguments have the size of a bucket in them.
fn counts_buckets(arguments: &[&str]) -> bool {
    arguments.concat().replace("struct", "").contains("sizeof(dictEntry*)")
}

/// Whether a call asks for so many bytes, and its result is kept.
fn is_allocation(call: &Call) -> bool {
    call.arguments.contains(&"sizeof") && ["=", "return", ")"].contains(&call.after)
}

impl<'h, 'a> Services<'h, 'a> {
    /// Finds the functions in a host's dict.h and dict.c. `headers` are the items of dict.c's other includes.
    pub fn of(host: &'h Definitions<'a>, headers: &'h [Vec<Item>]) -> Self {
        let functions = || {
            let items = host.all.iter().map(|each| &each.item);
            items.filter(|item| item.is_function() && item.builds == Builds::Ordinary)
        };
        let calls_in = |function: &str| -> Vec<Call> {
            let items = host.named(function).map(|index| &host.all[index].item);
            items.filter(|item| item.is_function()).flat_map(Item::calls).collect()
        };
        let allocation_in = |function| calls_in(function).into_iter().find(is_allocation);
        let last_call_in = |function| calls_in(function).pop().filter(|call| call.count() == 1);
        // A dict and an iterator come from the same allocator. If they do not, the rarer one is the patch.
        let commoner = |for_dict: Option<Call<'h, 'a>>, for_iterator| {
            let uses = |call: &Call| {
                functions().flat_map(Item::calls).filter(|other| other.name == call.name).count()
            };
            [for_iterator, for_dict].into_iter().flatten().max_by_key(uses)
        };
        // From Redis 6.2 a table is allocated in two places, of which the first may fail.
        let is_for_table = |call: &Call| call.after == "=" && counts_buckets(call.arguments);
        let for_tables = |item: &'h Item<'a>| item.calls().filter(is_for_table).collect::<Vec<_>>();
        let mut for_tables = functions().map(for_tables).find(|calls| !calls.is_empty());
        let mut next_for_table = || for_tables.as_mut()?.pop();
        let checks_fingerprint = |call: &Call| {
            call.name.to_lowercase().contains("assert")
                && call.arguments.concat().contains("fingerprint==")
        };
        let words =
            |items: &'h Vec<Item>| items.iter().flat_map(|item| item.tokens.clone()).collect();

        let mut services = Self {
            host,
            allocate: commoner(allocation_in("dictCreate"), allocation_in("dictGetIterator")),
            allocate_zeroed: next_for_table(),
            try_allocate_zeroed: next_for_table(),
            reallocate: allocation_in("dictTypeAddMeta"),
            release: commoner(last_call_in("dictRelease"), last_call_in("dictReleaseIterator")),
            assert: functions().flat_map(Item::calls).find(checks_fingerprint),
            headers: headers.iter().map(words).collect(),
        };
        let own = |call: Option<_>, purpose| call.filter(|call| services.belongs(call, purpose));
        (services.allocate_zeroed, services.try_allocate_zeroed) = (
            own(services.allocate_zeroed, Purpose::AllocateZeroed),
            own(services.try_allocate_zeroed, Purpose::TryAllocateZeroed),
        );
        services
    }

    /// The function that a name stands for, past any macro of dict.c's that only passes its arguments on.
    pub fn resolve(&self, mut name: &'a str) -> &'a str {
        let mut seen = BTreeSet::new();
        while let [index] = self.host.named(name).collect::<Vec<_>>()[..]
            && let Some(next) = self.host.all[index].item.forwards_to()
            && seen.insert(name)
        {
            name = next;
        }
        name
    }

    /// Whether a function is part of the allocator that dict.c takes its entries from. It is if the
    /// two have Redis's names or libc's, or if they are declared in one place.
    fn belongs(&self, call: &Call<'h, 'a>, purpose: Purpose) -> bool {
        let Some(allocate) = self.allocate else { return false };
        let is_known = matches!(
            (self.resolve(allocate.name), self.resolve(call.name), purpose),
            (_, "ztrycalloc", Purpose::TryAllocateZeroed)
                | (_, "zrealloc", Purpose::Reallocate)
                | ("zmalloc", "zcalloc", Purpose::AllocateZeroed)
                | ("zmalloc", "zfree", Purpose::Release)
                | ("malloc", "calloc", Purpose::AllocateZeroed | Purpose::TryAllocateZeroed)
                | ("malloc", "realloc", Purpose::Reallocate)
                | ("malloc", "free", Purpose::Release)
        );
        let places = |name: &str| -> BTreeSet<_> {
            let headers = (0..self.headers.len()).filter(|&at| self.headers[at].contains(name));
            headers.map(Some).chain(self.host.named(name).map(|_| None)).collect()
        };
        let [theirs, its] = [allocate.name, call.name].map(places);
        is_known || theirs == its || !theirs.is_disjoint(&its)
    }

    /// What a call is for, if it is one of those that a host may make under its own name.
    pub fn purpose(&self, name: &'a str, arguments: &[&str]) -> Option<Purpose> {
        let is = |call: Option<Call<'h, 'a>>, purpose| {
            let is_it = |call: &Call<'h, 'a>| self.resolve(call.name) == self.resolve(name);
            call.filter(is_it).filter(|call| self.belongs(call, purpose)).map(|_| purpose)
        };
        // A function that allocates entries too is known to zero a table only if it is called as calloc is.
        let zeroes = is(self.allocate, Purpose::Allocate).is_none()
            || counts_buckets(arguments) && self.allocate.is_some_and(|call| call.count() == 2);
        let asserts = name == "assert" || self.assert.is_some_and(|call| call.name == name);
        let draws = ["rand", "random", "randomULong", "genrand64_int64"].contains(&name);
        is(self.allocate_zeroed, Purpose::AllocateZeroed)
            .filter(|_| zeroes)
            .or_else(|| is(self.allocate, Purpose::Allocate))
            .or_else(|| is(self.try_allocate_zeroed, Purpose::TryAllocateZeroed))
            .or_else(|| is(self.reallocate, Purpose::Reallocate))
            .or_else(|| is(self.release, Purpose::Release))
            .or(asserts.then_some(Purpose::Assert))
            .or(draws.then_some(Purpose::Random))
    }
}
