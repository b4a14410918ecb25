//! The skimmer, checked against a plain reading of the protocol.

use super::api::*;

/// The arguments of the request at the start of `input`, and what follows it.
fn parse(input: &[u8]) -> Option<(Vec<&[u8]>, &[u8])> {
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

/// Skims an exact copy of `input`, so that a sanitizer sees any read beyond it.
pub fn check(input: &[u8], room: usize) {
    let input: Box<[u8]> = input.into();
    let (mut requests, mut keys, mut arguments_read, mut rest) = (0, Vec::new(), 0, &input[..]);
    while let Some((arguments, after)) = parse(rest)
        && let Some((name, arguments)) = arguments.split_first()
    {
        let counted = |at: usize, step: usize| {
            let count = arguments.get(at).and_then(|n| str::from_utf8(n).ok()?.parse::<u16>().ok());
            arguments.iter().skip(at + 1).step_by(step).take(count.unwrap_or(0).into()).collect()
        };
        let of_request: Vec<_> = match &name.to_ascii_uppercase()[..] {
            b"MGET" | b"DEL" | b"UNLINK" | b"EXISTS" | b"TOUCH" | b"WATCH" => {
                arguments.iter().collect()
            }
            b"MSET" | b"MSETNX" => arguments.iter().step_by(2).collect(),
            b"EVAL" => counted(1, 1),
            b"MSETEX" => counted(0, 2),
            b"PING" => Vec::new(),
            b"SELECT" => break,
            b"GET" | b"SET" | b"MULTI" | b"HGET" | b"HSET" | b"ZADD" | b"HEXPIRE" | b"BRPOP" => {
                arguments.iter().take(1).collect()
            }
            // This reading knows no more commands, so with any other only the bounds are checked.
            _ => return check_bounds(&input),
        };
        arguments_read += 1 + arguments.len();
        if keys.len() + of_request.len() > room || arguments_read > 8 * room {
            break;
        }
        keys.extend(of_request.into_iter().map(|key| (key.as_ptr(), key.len())));
        (requests, rest) = (requests + 1, after);
    }

    let mut found = vec![dictBytes::from(&[][..]); room];
    let mut count = usize::MAX;
    let skimmed = unsafe {
        dictSkimRequests(input.as_ptr().cast(), input.len(), found.as_mut_ptr(), room, &mut count)
    };
    let found: Vec<_> = found[..count].iter().map(|key| (key.data.cast(), key.len)).collect();
    assert_eq!((skimmed, found), (requests, keys));
    check_bounds(&input);
}

/// Reading ahead asks its server only about arguments of whole requests.
fn check_bounds(input: &[u8]) {
    let (mut arguments, mut rest) = (Vec::new(), input);
    while let Some((request, after)) = parse(rest) {
        arguments
            .extend(request.iter().skip(1).map(|argument| (argument.as_ptr(), argument.len())));
        rest = after;
    }
    let asked = super::read_ahead::keys_asked_for(input);
    assert!(
        asked.iter().all(|key| arguments.contains(key)),
        "a key is no argument of a whole request"
    );
}
