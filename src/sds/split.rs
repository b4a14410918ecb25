//! Splitting text into an array of strings.

use core::ffi::{c_char, c_int};
use core::ptr::NonNull;

use super::format::{ESCAPES, Writer};
use super::{Init, Sds};
use crate::runtime::fatal::out_of_memory;
use crate::runtime::{alloc, locale};

/// An array from the allocator whose first `len` slots are null or strings that it owns.
pub struct Tokens {
    array: NonNull<*mut c_char>,
    len: usize,
    capacity: usize,
}

const SLOT_SIZE: usize = size_of::<*mut c_char>();

impl Tokens {
    /// An empty array, or the size that could not be allocated.
    fn new() -> Result<Self, usize> {
        let capacity = 8;
        alloc::mark_in_use();
        let array = alloc::checked_allocate(capacity * SLOT_SIZE).ok_or(capacity * SLOT_SIZE)?;
        Ok(Self { array: array.cast(), len: 0, capacity })
    }

    /// Takes back an array from C.
    ///
    /// # Safety
    /// `array` is null, or is as this type describes and is not used again.
    pub unsafe fn from_raw(array: *mut *mut c_char, len: c_int) -> Option<Self> {
        let len = len.max(0) as usize;
        NonNull::new(array).map(|array| Self { array, len, capacity: len })
    }

    /// Hands the array and its length to C.
    pub fn into_raw(self) -> (*mut *mut c_char, c_int) {
        let tokens = core::mem::ManuallyDrop::new(self);
        (tokens.array.as_ptr(), tokens.len as c_int)
    }

    /// Appends a token, or frees it and gives the size that could not be allocated.
    fn push(&mut self, token: Sds) -> Result<(), usize> {
        if self.len == self.capacity {
            let size = self.capacity.saturating_mul(2 * SLOT_SIZE);
            // C counts the tokens in an int.
            let countable = c_int::try_from(self.capacity * 2).is_ok();
            // SAFETY: the array is from the allocator, and is replaced on success.
            let grow = || unsafe { alloc::checked_reallocate(self.array.as_ptr().cast(), size) };
            let Some(array) = countable.then(grow).flatten() else {
                token.free();
                return Err(size);
            };
            (self.array, self.capacity) = (array.cast(), self.capacity * 2);
        }
        // SAFETY: a full array has just been doubled, so `len` is below its capacity.
        unsafe { self.array.add(self.len).write(token.into_raw()) };
        self.len += 1;
        Ok(())
    }

    /// The pieces of `text` between separators, if there is memory. `separator` is not empty.
    pub fn split(mut text: &[u8], separator: &[u8]) -> Option<Self> {
        let mut tokens = Self::new().ok()?;
        let mut more = !text.is_empty();
        while more {
            let found = find(text, separator);
            let (init, len) = (Init::Copy(text.as_ptr()), found.unwrap_or(text.len()));
            // SAFETY: `len` is a position in `text` or its length, so it has that many bytes.
            tokens.push(unsafe { Sds::create_with(alloc::checked_allocate, init, len) }?).ok()?;
            text = text.get(len + separator.len()..).unwrap_or_default();
            more = found.is_some();
        }
        Some(tokens)
    }

    /// The words of a command line, unless its quotes are wrong.
    pub fn arguments(mut line: &[u8]) -> Option<Self> {
        let mut tokens = Self::new().unwrap_or_else(|size| out_of_memory(size));
        while let Some(start) = line.iter().position(|&byte| !locale::is_space(byte)) {
            let mut word = Sds::new(&[]);
            let rest = read_word(&line[start..], &mut Writer::new(&mut word));
            tokens.push(word).unwrap_or_else(|size| out_of_memory(size));
            line = rest?;
        }
        Some(tokens)
    }
}

impl Drop for Tokens {
    fn drop(&mut self) {
        // SAFETY: the array and the strings in its first `len` slots are ours.
        unsafe {
            for token in (0..self.len).rev().map(|index| self.array.add(index).read()) {
                if !token.is_null() {
                    Sds::from_raw(token).free();
                }
            }
            alloc::release(self.array.as_ptr());
        }
    }
}

/// Where `needle`, which is not empty, first occurs in `text`.
fn find(text: &[u8], needle: &[u8]) -> Option<usize> {
    let is_needle = |part: &[u8]| part[0] == needle[0] && (needle.len() == 1 || part == needle);
    text.windows(needle.len()).position(is_needle)
}

/// Copies one word to `out`, and returns what follows it.
fn read_word<'a>(mut line: &'a [u8], out: &mut Writer) -> Option<&'a [u8]> {
    loop {
        match *line {
            [] | [b' ' | b'\n' | b'\r' | b'\t', ..] => return Some(line),
            [quote @ (b'"' | b'\''), ref rest @ ..] => {
                let ends_word = |rest: &&[u8]| rest.first().is_none_or(|&b| locale::is_space(b));
                return read_quoted(rest, quote, out).filter(ends_word);
            }
            [byte, ref rest @ ..] => {
                out.write(&[byte]);
                line = rest;
            }
        }
    }
}

/// Copies up to the closing `quote`, resolving escapes, and returns what follows it.
fn read_quoted<'a>(mut line: &'a [u8], quote: u8, out: &mut Writer) -> Option<&'a [u8]> {
    let hex = |digit: u8| char::from(digit).to_digit(16).map(|value| value as u8);
    loop {
        let (byte, consumed) = match (quote, line) {
            (_, []) => return None,
            (_, [first, rest @ ..]) if *first == quote => return Some(rest),
            (b'"', &[b'\\', b'x', high, low, ..]) => match (hex(high), hex(low)) {
                (Some(high), Some(low)) => (high << 4 | low, 4),
                _ => (b'x', 2),
            },
            (b'"', &[b'\\', letter, ..]) => {
                (ESCAPES.iter().find(|escape| escape.0 == letter).map_or(letter, |e| e.1), 2)
            }
            (b'\'', [b'\\', b'\'', ..]) => (b'\'', 2),
            (_, &[byte, ..]) => (byte, 1),
        };
        out.write(&[byte]);
        line = &line[consumed..];
    }
}
