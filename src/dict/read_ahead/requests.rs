//! Skimming a Redis client's input.
//!
//! The input is untrusted, and the result is only a hint, so anything unusual just ends the skim.
//! A request is `*2\r\n$3\r\nGET\r\n$1\r\nk\r\n`: a count, then a length before each argument.

#![forbid(unsafe_code)]

use super::commands::{Command, Flow};

/// A skim reads at most this many arguments for each key that it has room for.
const ARGUMENTS_PER_KEY: usize = 8;

/// No count or length that is worth skimming has more digits.
const MAX_DIGITS: usize = 9;

/// What is left of some input.
pub struct Skimmer<'a> {
    input: &'a [u8],
    arguments_left: usize,
}

impl<'a> Skimmer<'a> {
    /// A skim whose time is in proportion to `room` at most.
    pub fn new(input: &'a [u8], room: usize) -> Self {
        Self { input, arguments_left: room.saturating_mul(ARGUMENTS_PER_KEY) }
    }

    /// Lets the skim read so many more arguments.
    pub fn widened_by(self, arguments: usize) -> Self {
        Self { arguments_left: self.arguments_left + arguments, ..self }
    }

    /// Takes an append-only file's annotation, which is a line that starts with `#`.
    pub fn annotation(&mut self) -> Option<()> {
        let text = self.input.strip_prefix(b"#")?;
        self.arguments_left = self.arguments_left.checked_sub(1)?;
        self.input = &text[text.iter().position(|&byte| byte == b'\n')? + 1..];
        Some(())
    }

    /// Takes a request's count of arguments, its name included.
    #[inline(always)]
    pub fn count(&mut self) -> Option<usize> {
        self.number(b'*').filter(|&count| count > 0)
    }

    /// Takes the start of a request. Gives its command, and its count of arguments with the name.
    #[inline(always)]
    pub fn request(&mut self) -> Option<(Command, usize)> {
        let count = self.count()?;
        self.arguments_left = self.arguments_left.checked_sub(count)?;
        Some((Command::named(self.argument()?), count))
    }

    /// Takes the request's next argument.
    #[inline(always)]
    pub fn argument(&mut self) -> Option<&'a [u8]> {
        let len = self.number(b'$')?;
        let (bytes, rest) = self.input.split_at_checked(len)?;
        self.input = rest.strip_prefix(b"\r\n")?;
        Some(bytes)
    }

    /// Takes a line that is `mark` and some digits.
    #[inline(always)]
    fn number(&mut self, mark: u8) -> Option<usize> {
        // Nearly every number has one digit or two, and those take no loop.
        if let Some(&[first, tens @ b'0'..=b'9', a, b, c]) = self.input.first_chunk()
            && first == mark
        {
            let tens = usize::from(tens - b'0');
            if [a, b] == *b"\r\n" {
                self.input = &self.input[4..];
                return Some(tens);
            } else if [b, c] == *b"\r\n" && a.is_ascii_digit() {
                self.input = &self.input[5..];
                return Some(tens * 10 + usize::from(a - b'0'));
            }
        }
        let number;
        (number, self.input) = long_number(self.input.strip_prefix(&[mark])?)?;
        Some(number)
    }
}

/// The number that the input starts with, and what follows the end of its line.
#[inline(never)]
fn long_number(input: &[u8]) -> Option<(usize, &[u8])> {
    let mut number = 0_usize;
    for (digits, &byte) in input.iter().enumerate() {
        if !byte.is_ascii_digit() {
            return Some((number, input[digits..].strip_prefix(b"\r\n")?)).filter(|_| digits > 0);
        }
        if digits == MAX_DIGITS {
            break;
        }
        number = number * 10 + usize::from(byte - b'0');
    }
    None
}

/// Gives `found` the index and bytes of each key in the first whole requests, and returns the number
/// of those requests and of their keys. Each index is below `room`, and those from the returned
/// number up belong to a request that was then left out.
pub fn skim_keys<'a>(
    input: &'a [u8],
    room: usize,
    mut found: impl FnMut(usize, &'a [u8]),
) -> (usize, usize) {
    let mut skimmer = Skimmer::new(input, room);
    let mut request = |mut total: usize| {
        let (command, count) =
            skimmer.request().filter(|(command, _)| command.flow != Flow::Selects)?;
        let mut keys = command.keys(count);
        for index in 1..count {
            let bytes = skimmer.argument()?;
            if keys.take(index, bytes) {
                found((total < room).then_some(total)?, bytes);
                total += 1;
            }
        }
        Some(total)
    };
    let (mut requests, mut keys) = (0, 0);
    while let Some(total) = request(keys) {
        (requests, keys) = (requests + 1, total);
    }
    (requests, keys)
}
