//! Skimming a Redis client's input for the keys that its requests will look up.
//!
//! The input is untrusted, and the result is only a hint, so anything unusual just ends the skim.
//! A request is `*2\r\n$3\r\nGET\r\n$1\r\nk\r\n`: a count, then a length before each argument.

#![forbid(unsafe_code)]

/// A skim reads at most this many arguments for each key that it has room for.
const ARGUMENTS_PER_KEY: usize = 8;

/// No count or length that is worth skimming has more digits.
const MAX_DIGITS: usize = 9;

/// How much a skim covered.
#[derive(Default)]
pub struct Skimmed {
    pub requests: usize,
    pub keys: usize,
}

/// The distance between a command's keys, or 0 if only its first argument is likely to be one.
/// `None` for the command that switches databases.
#[inline]
pub fn key_step(name: &[u8]) -> Option<usize> {
    let is = |known: &[u8]| name.eq_ignore_ascii_case(known);
    match name.len() {
        3 if is(b"del") => Some(1),
        4..=6 if [&b"mget"[..], b"exists", b"unlink", b"touch", b"watch"].into_iter().any(is) => {
            Some(1)
        }
        4 | 6 if is(b"mset") || is(b"msetnx") => Some(2),
        6 if is(b"select") => None,
        _ => Some(0),
    }
}

/// Gives `found` the index and bytes of each key in the first whole requests. Each index is below
/// `room`, and those from the returned count up belong to a request that was then left out.
#[inline]
pub fn skim<'a>(
    mut input: &'a [u8],
    room: usize,
    mut found: impl FnMut(usize, &'a [u8]),
) -> Skimmed {
    let mut skimmed = Skimmed::default();
    let mut budget = room.saturating_mul(ARGUMENTS_PER_KEY);
    let mut request = |mut keys: usize| {
        let count = number(&mut input, b'*').filter(|&count| count > 0)?;
        budget = budget.checked_sub(count)?;
        let step = key_step(argument(&mut input)?)?;
        let mut next_key = 1;
        for index in 1..count {
            let bytes = argument(&mut input)?;
            if index == next_key {
                found((keys < room).then_some(keys)?, bytes);
                (keys, next_key) = (keys + 1, next_key + step);
            }
        }
        Some(keys)
    };
    while let Some(keys) = request(skimmed.keys) {
        skimmed = Skimmed { requests: skimmed.requests + 1, keys };
    }
    skimmed
}

#[inline(always)]
fn argument<'a>(input: &mut &'a [u8]) -> Option<&'a [u8]> {
    let len = number(input, b'$')?;
    let (bytes, rest) = input.split_at_checked(len)?;
    *input = rest.strip_prefix(b"\r\n")?;
    Some(bytes)
}

/// Takes a line that is `mark` and some digits.
#[inline(always)]
fn number(input: &mut &[u8], mark: u8) -> Option<usize> {
    let (mut rest, mut number) = (input.strip_prefix(&[mark])?, 0);
    for _ in 0..MAX_DIGITS {
        let [digit @ b'0'..=b'9', after @ ..] = rest else { return None };
        (rest, number) = (after, number * 10 + usize::from(digit - b'0'));
        if let Some(after) = rest.strip_prefix(b"\r\n") {
            *input = after;
            return Some(number);
        }
    }
    None
}
