//! Skimming requests and reading ahead in them, checked against a plain reading of the protocol.

use std::collections::BTreeSet;

use super::api::*;
use super::read_ahead::{EXPIRIES, KEYSPACE, MEMBERS, buckets_loaded};
use super::tables::bucket_of;

/// The most keys, and the most members, that a server loads at once.
const BATCH: usize = 64;

/// The arguments of the request at the start of `input`, and what follows it.
pub fn parse(input: &[u8]) -> Option<(Vec<&[u8]>, &[u8])> {
    fn line(input: &[u8], mark: u8) -> Option<(usize, &[u8])> {
        let end = input.windows(2).position(|pair| pair == b"\r\n")?;
        let digits = input[..end].strip_prefix(&[mark])?;
        let is_plain = digits.len() <= 9 && digits.iter().all(u8::is_ascii_digit);
        Some((str::from_utf8(digits).ok().filter(|_| is_plain)?.parse().ok()?, &input[end + 2..]))
    }
    let (count, mut rest) = line(input, b'*')?;
    let mut arguments = Vec::new();
    for _ in 0..count {
        let (len, after) = line(rest, b'$')?;
        arguments.push(after.get(..len)?);
        rest = after[len..].strip_prefix(b"\r\n")?;
    }
    Some((arguments, rest))
}

/// The keys of a command, from its name and the arguments after that, if this reading knows it.
pub fn keys_of<'a>(name: &[u8], arguments: &[&'a [u8]]) -> Option<Vec<&'a [u8]>> {
    let all = arguments.iter().copied();
    let counted = |at: usize, step: usize| {
        let count = arguments.get(at).and_then(|n| str::from_utf8(n).ok()?.parse::<u16>().ok());
        all.clone().skip(at + 1).step_by(step).take(count.unwrap_or(0).into()).collect()
    };
    Some(match &name.to_ascii_uppercase()[..] {
        b"MGET" | b"DEL" | b"UNLINK" | b"EXISTS" | b"TOUCH" | b"WATCH" => all.collect(),
        b"MSET" | b"MSETNX" => all.step_by(2).collect(),
        b"EVAL" => counted(1, 1),
        b"MSETEX" => counted(0, 2),
        b"BRPOP" => all.take(arguments.len().saturating_sub(1)).collect(),
        b"PING" => Vec::new(),
        b"GET" | b"SET" | b"MULTI" | b"HGET" | b"HSET" | b"ZADD" | b"HEXPIRE" => {
            all.take(1).collect()
        }
        _ => return None,
    })
}

/// The members that a known command looks up, unless a server would reject its arguments.
fn members_of<'a>(name: &[u8], arguments: &[&'a [u8]]) -> Option<Vec<&'a [u8]>> {
    let pairs = |rest: &[&'a [u8]], member: usize| {
        let is_whole = !rest.is_empty() && rest.len().is_multiple_of(2);
        is_whole.then(|| rest.iter().copied().skip(member).step_by(2).collect())
    };
    match (&name.to_ascii_uppercase()[..], arguments) {
        (b"HGET", [_, field]) => Some(vec![field]),
        (b"HSET", [_, rest @ ..]) => pairs(rest, 0),
        (b"ZADD", [_, b"NX", rest @ ..] | [_, rest @ ..]) => pairs(rest, 1),
        (b"HEXPIRE", [_, _, b"FIELDS", _, fields @ ..]) if !fields.is_empty() => {
            Some(fields.into())
        }
        (b"HGET" | b"HSET" | b"ZADD" | b"HEXPIRE", _) => None,
        _ => Some(Vec::new()),
    }
}

/// Checks an exact copy of `input`, so that a sanitizer sees any read beyond it.
pub fn check(input: &[u8], room: usize) {
    let input: Box<[u8]> = input.into();
    let (mut requests, mut rests) = (Vec::new(), vec![&input[..]]);
    while let Some((request, rest)) =
        parse(rests[requests.len()]).filter(|parsed| !parsed.0.is_empty())
    {
        requests.push(request);
        rests.push(rest);
    }
    check_skimming(&requests, &input, room);
    let parsed = (room % 4).min(requests.len());
    check_reading_ahead(&requests, parsed, rests[parsed]);
}

fn check_skimming(requests: &[Vec<&[u8]>], input: &[u8], room: usize) {
    let (mut whole, mut keys, mut arguments_read) = (0, Vec::new(), 0);
    for request in requests.iter().take_while(|request| !request[0].eq_ignore_ascii_case(b"SELECT"))
    {
        let Some(of_request) = keys_of(request[0], &request[1..]) else { return };
        arguments_read += request.len();
        if keys.len() + of_request.len() > room || arguments_read > 8 * room {
            break;
        }
        keys.extend(of_request.into_iter().map(|key| (key.as_ptr(), key.len())));
        whole += 1;
    }

    let mut found = vec![dictBytes::from(&[][..]); room];
    let mut count = usize::MAX;
    let skimmed = unsafe {
        dictSkimRequests(input.as_ptr().cast(), input.len(), found.as_mut_ptr(), room, &mut count)
    };
    let found: Vec<_> = found[..count].iter().map(|key| (key.data.cast(), key.len)).collect();
    assert_eq!((skimmed, found), (whole, keys));
}

/// The server has parsed so many of the `requests`, and the others are at the start of `input`. What is
/// prefetched must be what they then look up. For a request that would be rejected, or that this reading
/// does not know, it may be any of the arguments.
fn check_reading_ahead(requests: &[Vec<&[u8]>], parsed: usize, input: &[u8]) {
    let buckets = |keys: &[&[u8]], members: &[&[u8]]| -> BTreeSet<_> {
        let tables = [(KEYSPACE, keys), (EXPIRIES, keys), (MEMBERS, members)].into_iter();
        let lookups = tables.flat_map(|(table, all)| all.iter().map(move |bytes| (table, bytes)));
        lookups
            .filter(|(_, bytes)| bytes.len() <= 128)
            .map(|(table, bytes)| bucket_of(table, bytes))
            .collect()
    };
    // Later requests are for another database, or come after a wait.
    let ends_the_batch =
        |name: &[u8]| [&b"SELECT"[..], b"BRPOP"].contains(&&name.to_ascii_uppercase()[..]);
    let (mut needed, mut allowed) = (BTreeSet::new(), BTreeSet::new());
    let (mut arguments_read, mut is_certain) = (0, true);
    for request in requests.iter().take_while(|request| !ends_the_batch(request[0])) {
        let (name, arguments) = (request[0], &request[1..]);
        let (keys, members) = (keys_of(name, arguments), members_of(name, arguments));
        arguments_read += request.len();
        is_certain &= keys.is_some()
            && arguments_read <= BATCH
            && request.iter().all(|each| each.len() <= 128);
        let lookups = keys.zip(members).map(|(keys, members)| buckets(&keys, &members));
        needed.extend(lookups.iter().flatten().filter(|_| is_certain));
        allowed.extend(lookups.unwrap_or_else(|| buckets(arguments, arguments)));
    }
    // One key and one member depend on each other, and have nothing to overlap with.
    if (0..3).all(|table| needed.iter().filter(|(of, _)| *of == table).count() <= 1) {
        needed.clear();
    }
    let loaded = buckets_loaded(&requests[..parsed], input);
    assert!(needed.is_subset(&loaded), "not loaded: {:?}", &needed - &loaded);
    assert!(loaded.is_subset(&allowed), "never looked up: {:?}", &loaded - &allowed);
}
