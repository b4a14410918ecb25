//! Building text: numbers, formats, quoting, joining and templates.

use core::ffi::{CStr, c_char, c_int, c_longlong, c_ulonglong, c_void};
use core::mem::MaybeUninit;
use core::slice;

use super::{Sds, room};
use crate::runtime::{alloc, locale};

/// Appends many small pieces, keeping the length and capacity out of the header until dropped.
pub(super) struct Writer<'a> {
    s: &'a mut Sds,
    len: usize,
    capacity: usize,
}

impl<'a> Writer<'a> {
    pub(super) fn new(s: &'a mut Sds) -> Self {
        let [len, capacity] = s.sizes();
        Self { s, len, capacity }
    }

    #[inline(always)]
    fn reserve(&mut self, more: usize) {
        if more > self.capacity - self.len {
            self.flush();
            self.s.reserve(more);
            [_, self.capacity] = self.s.sizes();
        }
    }

    #[inline(always)]
    pub(super) fn write(&mut self, bytes: &[u8]) {
        self.reserve(bytes.len());
        // SAFETY: `reserve` has just made room after `len`.
        unsafe { room::copy(bytes.as_ptr(), self.s.at(self.len), bytes.len()) };
        self.len += bytes.len();
    }

    fn flush(&mut self) {
        // SAFETY: `len <= capacity`, and `write` has filled that much.
        unsafe { self.s.set_len(self.len) }
    }
}

impl Drop for Writer<'_> {
    fn drop(&mut self) {
        self.flush();
    }
}

/// Room for the digits and sign of any 64-bit number.
type Digits = [u8; 20];

/// Writes a number in decimal at the end of `buffer`, and returns that part.
fn decimal(buffer: &mut Digits, mut magnitude: u64, negative: bool) -> &[u8] {
    // With the length hidden from it, the compiler does not make a copy of the loop's body for each digit.
    let mut start = core::hint::black_box(buffer.len());
    loop {
        start -= 1;
        (buffer[start], magnitude) = (b'0' + (magnitude % 10) as u8, magnitude / 10);
        if magnitude == 0 {
            break;
        }
    }
    if negative {
        start -= 1;
        buffer[start] = b'-';
    }
    &buffer[start..]
}

/// The letters of the escapes in double quotes, and the bytes that they stand for.
pub(super) const ESCAPES: [(u8, u8); 5] =
    [(b'n', b'\n'), (b'r', b'\r'), (b't', b'\t'), (b'a', 0x07), (b'b', 0x08)];

impl Sds {
    /// A number in decimal.
    pub fn from_integer(value: i64) -> Self {
        Self::new(decimal(&mut Digits::default(), value.unsigned_abs(), value < 0))
    }

    /// Appends `bytes` in double quotes, with escapes.
    pub fn append_quoted(&mut self, bytes: &[u8]) {
        let hex = |digit: u8| b"0123456789abcdef"[usize::from(digit)];
        let mut out = Writer::new(self);
        out.write(b"\"");
        for &byte in bytes {
            if byte == b'\\' || byte == b'"' {
                out.write(&[b'\\', byte]);
            } else if locale::is_printable(byte) {
                out.write(&[byte]);
            } else if let Some(&(letter, _)) = ESCAPES.iter().find(|escape| escape.1 == byte) {
                out.write(&[b'\\', letter]);
            } else {
                out.write(&[b'\\', b'x', hex(byte >> 4), hex(byte & 15)]);
            }
        }
        out.write(b"\"");
    }

    /// The parts, with `separator` between them.
    pub fn join<'a>(parts: impl Iterator<Item = &'a [u8]>, separator: &[u8]) -> Self {
        let mut joined = Self::new(&[]);
        for (index, part) in parts.enumerate() {
            if index > 0 {
                joined.append(separator);
            }
            joined.append(part);
        }
        joined
    }

    /// `text` with each `{name}` replaced by what `lookup` gives, and each `{{` by a brace.
    pub fn expand_template(text: &[u8], lookup: impl Fn(&Self) -> Option<Self>) -> Option<Self> {
        let mut expanded = Self::new(&[]);
        if expanded.append_template(text, lookup).is_none() {
            expanded.free();
            return None;
        }
        Some(expanded)
    }

    fn append_template(
        &mut self,
        mut text: &[u8],
        lookup: impl Fn(&Self) -> Option<Self>,
    ) -> Option<()> {
        while let Some((literal, rest)) = split_once(text, b'{') {
            self.append(literal);
            if let [b'{', rest @ ..] = rest {
                self.append(b"{");
                text = rest;
                continue;
            }
            let (name, rest) = split_once(rest, b'}')?;
            let name = Self::new(name);
            let value = lookup(&name);
            name.free();
            let value = value?;
            self.append(split_once(value.bytes(), 0).map_or(value.bytes(), |(text, _)| text));
            value.free();
            text = rest;
        }
        self.append(text);
        Some(())
    }
}

fn split_once(bytes: &[u8], separator: u8) -> Option<(&[u8], &[u8])> {
    let at = bytes.iter().position(|&byte| byte == separator)?;
    Some((&bytes[..at], &bytes[at + 1..]))
}

// The two functions below are the bodies of the variadic ones in `variadic.c`, which passes a
// callback to reach its arguments. They are not exported from the libraries.

/// One argument of `sdscatfmt`.
#[repr(C)]
union Argument {
    text: *mut c_char,
    signed: c_longlong,
    unsigned: c_ulonglong,
}

/// # Safety
/// `s` is fit for `Sds::from_raw`, and `format` is a C string outside it. `next(arguments, c)`
/// returns the next argument, as conversion `c` reads it, and no string among them is in `s`.
#[unsafe(no_mangle)]
unsafe extern "C" fn dict_rs_internal_catfmt(
    s: *mut c_char,
    format: *const c_char,
    next: unsafe extern "C" fn(*mut c_void, u8) -> Argument,
    arguments: *mut c_void,
) -> *mut c_char {
    // SAFETY: the caller vouches for both strings.
    let (mut s, format) = unsafe { (Sds::from_raw(s), CStr::from_ptr(format).to_bytes()) };
    let mut out = Writer::new(&mut s);
    out.reserve(format.len() * 2);
    let (mut format, mut digits) = (format.iter().copied(), Digits::default());
    while let Some(byte) = format.next() {
        if byte != b'%' {
            out.write(&[byte]);
            continue;
        }
        out.reserve(1);
        let Some(conversion) = format.next() else { break };
        // SAFETY: each arm takes one argument, and reads the member that its conversion fills.
        out.write(unsafe {
            match conversion {
                b's' => CStr::from_ptr(next(arguments, conversion).text).to_bytes(),
                b'S' => {
                    let text = Sds::from_raw(next(arguments, conversion).text);
                    slice::from_raw_parts(text.at(0), text.len())
                }
                b'i' | b'I' => {
                    let value = next(arguments, conversion).signed;
                    decimal(&mut digits, value.unsigned_abs(), value < 0)
                }
                b'u' | b'U' => decimal(&mut digits, next(arguments, conversion).unsigned, false),
                _ => slice::from_ref(&conversion),
            }
        });
    }
    drop(out);
    s.into_raw()
}

/// # Safety
/// `s` is fit for `Sds::from_raw`. `print(request, buffer, size)` behaves as `vsnprintf`, and can
/// be called more than once.
#[unsafe(no_mangle)]
unsafe extern "C" fn dict_rs_internal_catprintf(
    s: *mut c_char,
    print: unsafe extern "C" fn(*mut c_void, *mut u8, usize) -> c_int,
    request: *mut c_void,
) -> *mut c_char {
    // The text is printed elsewhere first, because the arguments may point into `s`.
    let mut small = MaybeUninit::<[u8; 1024]>::uninit();
    // SAFETY: `print` fills no more of a buffer than its size, and returns the whole text's length.
    unsafe {
        let Ok(len) =
            usize::try_from(print(request, small.as_mut_ptr().cast(), size_of_val(&small)))
        else {
            return core::ptr::null_mut();
        };
        let mut s = Sds::from_raw(s);
        if len < size_of_val(&small) {
            s.append_raw(small.as_ptr().cast(), len);
        } else {
            let large = alloc::allocate(len + 1).cast().as_ptr();
            print(request, large, len + 1);
            s.append_raw(large, len);
            alloc::release(large);
        }
        s.into_raw()
    }
}
