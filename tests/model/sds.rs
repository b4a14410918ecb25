//! The sds parsers and formatters, checked against the standard library and each other.

use std::ffi::{CString, c_char, c_int, c_void};
use std::slice;

use dict_rs::sds::ffi::{room::*, text::*};

type Sds = *mut c_char;

unsafe extern "C" {
    #[link_name = "dict_rs_sdscatfmt"]
    fn sdscatfmt(s: Sds, format: *const c_char, ...) -> Sds;
    #[link_name = "dict_rs_sdscatprintf"]
    fn sdscatprintf(s: Sds, format: *const c_char, ...) -> Sds;
}

/// Puts `text` through every parser and formatter, with `numbers` as their other arguments.
pub fn check(text: &[u8], numbers: [i64; 2]) {
    super::memory::start();
    let c_text = CString::new(text.split(|&byte| byte == 0).next().unwrap()).unwrap();
    check_quoting(text, &c_text);
    check_split(text, numbers[0] as usize % 3 + 1);
    check_range(text, numbers);
    check_range(text, numbers.map(|number| number % 40));
    check_template(&c_text);
    check_formats(&c_text, numbers[0]);
}

fn new(bytes: &[u8]) -> Sds {
    unsafe { sdsnewlen(bytes.as_ptr().cast(), bytes.len()) }
}

/// Reads the length as sds.h does, and frees the string.
fn take(s: Sds) -> Vec<u8> {
    unsafe {
        let header = sdsAllocPtr(s);
        let len = match *s.sub(1) as u8 {
            1 => header.cast::<u8>().read().into(),
            2 => header.cast::<u16>().read().into(),
            3 => header.cast::<u32>().read() as usize,
            flags => usize::from(flags >> 3),
        };
        assert_eq!(*s.add(len), 0, "the terminator");
        let bytes = slice::from_raw_parts(s.cast(), len).to_vec();
        sdsfree(s);
        bytes
    }
}

fn take_all(split: impl FnOnce(*mut c_int) -> *mut Sds) -> Option<Vec<Vec<u8>>> {
    let mut count = -1;
    let array = std::ptr::NonNull::new(split(&raw mut count))?;
    let words = (0..count as usize).map(|i| take(unsafe { array.add(i).read() })).collect();
    unsafe { sdsfreesplitres(array.as_ptr(), 0) };
    Some(words)
}

/// Any bytes survive being quoted and parsed; so do the words of any line that parses.
fn check_quoting(text: &[u8], line: &CString) {
    let parse = |line: *const c_char| take_all(|count| unsafe { sdssplitargs(line, count) });
    let parsed = parse(line.as_ptr());
    assert!(parsed.is_some() || text.contains(&b'"') || text.contains(&b'\''));
    for words in [vec![text.to_vec()]].into_iter().chain(parsed) {
        let quoted = words.iter().fold(sdsempty(), |s, word| unsafe {
            sdscat(sdscatrepr(s, word.as_ptr().cast(), word.len()), c" ".as_ptr())
        });
        assert_eq!(parse(quoted), Some(words));
        take(quoted);
    }
}

fn check_split(text: &[u8], separator_len: usize) {
    let Some((separator, text)) = text.split_at_checked(separator_len) else { return };
    let (len, seplen) = (text.len() as isize, separator_len as c_int);
    let split = |count| unsafe {
        sdssplitlen(text.as_ptr().cast(), len, separator.as_ptr().cast(), seplen, count)
    };
    let words = take_all(split).unwrap();
    assert_eq!(words.join(separator), text);
    assert!(
        words.iter().flat_map(|word| word.windows(separator_len)).all(|part| part != separator)
    );
}

fn check_range(text: &[u8], ends: [i64; 2]) {
    let s = new(text);
    unsafe { sdsrange(s, ends[0] as isize, ends[1] as isize) };
    let [first, last] = ends.map(|end| if end < 0 { end + text.len() as i64 } else { end });
    let kept = (0..).zip(text).filter(|&(at, _)| 0 <= first && first <= at && at <= last);
    assert_eq!(take(s), kept.map(|(_, &byte)| byte).collect::<Vec<_>>());
}

fn check_template(text: &CString) {
    extern "C" fn in_angles(name: Sds, _: *mut c_void) -> Sds {
        unsafe { sdscatfmt(sdsempty(), c"<%S>".as_ptr(), name) }
    }
    let (mut expected, mut in_name, mut bytes) =
        (Vec::new(), false, text.as_bytes().iter().peekable());
    while let Some(&byte) = bytes.next() {
        let opens = byte == b'{' && !in_name && bytes.next_if_eq(&&b'{').is_none();
        let closes = byte == b'}' && in_name;
        expected.push(if opens {
            b'<'
        } else if closes {
            b'>'
        } else {
            byte
        });
        in_name ^= opens || closes;
    }
    let result = unsafe { sdstemplate(text.as_ptr(), Some(in_angles), std::ptr::null_mut()) };
    assert_eq!((!result.is_null()).then(|| take(result)), (!in_name).then_some(expected));
}

/// Uses the text as a format. Every argument travels as one word, whatever its type.
fn check_formats(text: &CString, number: i64) {
    let (string, mut arguments, mut expected) = (new(b"s\0ds"), Vec::new(), Vec::new());
    let mut bytes = text.as_bytes().iter();
    while let Some(&byte) = bytes.next() {
        let (argument, output) = match if byte == b'%' { bytes.next() } else { None } {
            Some(b's') => (Some(text.as_ptr() as i64), text.as_bytes().to_vec()),
            Some(b'S') => (Some(string as i64), b"s\0ds".to_vec()),
            Some(b'i') => (Some(number), (number as i32).to_string().into()),
            Some(b'I') => (Some(number), number.to_string().into()),
            Some(b'u') => (Some(number), (number as u32).to_string().into()),
            Some(b'U') => (Some(number), (number as u64).to_string().into()),
            Some(&other) => (None, vec![other]),
            None => (None, if byte == b'%' { vec![] } else { vec![byte] }),
        };
        arguments.extend(argument);
        expected.extend(output);
    }
    if arguments.len() <= 4 {
        let [a, b, c, d] = std::array::from_fn(|i| arguments.get(i).copied().unwrap_or(0));
        assert_eq!(take(unsafe { sdscatfmt(sdsempty(), text.as_ptr(), a, b, c, d) }), expected);
    }
    let printed = unsafe { sdscatprintf(string, c"%lld%s".as_ptr(), number, text.as_ptr()) };
    assert_eq!(
        take(printed),
        [b"s\0ds", &*take(sdsfromlonglong(number)), text.as_bytes()].concat()
    );
}
