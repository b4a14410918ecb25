//! Reading ahead in an RDB file, checked against a plain writer of the format.

use std::ffi::{c_int, c_void};
use std::fs::File;
use std::io::{Seek, Write};
use std::os::fd::{AsRawFd, FromRawFd};

use super::api::*;

fn length(len: usize) -> Vec<u8> {
    match len {
        ..64 => vec![len as u8],
        64..200 => (len as u16 | 0x4000).to_be_bytes().into(),
        200..300 => [&[0x80][..], &(len as u32).to_be_bytes()].concat(),
        _ => [&[0x81][..], &(len as u64).to_be_bytes()].concat(),
    }
}

fn plain(bytes: &[u8]) -> Vec<u8> {
    [&length(bytes.len())[..], bytes].concat()
}

/// A key, and how a file holds it: plain, as a number of each width, or compressed.
fn key(form: u8, number: i32, bytes: &[u8]) -> (Vec<u8>, Vec<u8>) {
    let as_number = |number: i32, code: u8| {
        (
            number.to_string().into_bytes(),
            [&[0xc0 + code][..], &number.to_le_bytes()[..1 << code]].concat(),
        )
    };
    match form % 5 {
        0 => as_number((number as i8).into(), 0),
        1 => as_number((number as i16).into(), 1),
        2 => as_number(number, 2),
        3 => {
            // Two literal bytes, and then a run that overlaps its own output.
            let run = 9 + form % 100;
            let compressed = [1, b'a', b'b', 7 << 5, run - 9, 1];
            let key: Vec<_> = b"ab".iter().copied().cycle().take(2 + usize::from(run)).collect();
            let encoded = [&[0xc3, 6][..], &length(key.len()), &compressed].concat();
            (key, encoded)
        }
        _ => (bytes.into(), plain(bytes)),
    }
}

/// One key's record, made from arbitrary numbers and bytes. Gives the key too.
pub fn record(
    ([form, kind, before, count], number, bytes): &([u8; 4], i32, Vec<u8>),
) -> (Vec<u8>, Vec<u8>) {
    let ((key, encoded), string, count) =
        (key(*form, *number, bytes), plain(bytes), usize::from(count % 4));
    let items = |item: &[&[u8]]| [length(count), item.concat().repeat(count)].concat();
    let (value_type, value) = match kind % 9 {
        0 => (0, encoded.clone()),
        1 => (16, string.clone()),
        2 => (2, items(&[&encoded])),
        3 => (3, items(&[&string, b"\x031.5"])),
        4 => (4, items(&[&string, &encoded])),
        5 => (5, items(&[&string, &[0; 8]])),
        6 => (18, items(&[&[2], &string])),
        7 => (24, [vec![0; 8], items(&[&length(300), &string, &string])].concat()),
        _ => (25, [&[0; 8][..], &string].concat()),
    };
    let prefixes: [&[u8]; 6] = [
        b"",
        b"\xfc12345678",
        b"\xfd1234",
        b"\xf8\x41\0\xf9\x07",
        b"\xfb\x01\x02",
        b"\xfa\x01a\xc0\x01",
    ];
    (key, [prefixes[usize::from(before % 6)], &[value_type], &encoded, &value].concat())
}

extern "C" fn note(keys: *mut c_void, key: dictBytes, _: *mut *mut dict) -> c_int {
    let key = unsafe { std::slice::from_raw_parts(key.data.cast::<u8>(), key.len) };
    unsafe { (*keys.cast::<Vec<Vec<u8>>>()).push(key.into()) };
    0
}

/// The keys that reading ahead finds at the start of a file of any bytes. Panics if that or skimming
/// them as members allocates, moves the file, or finds more keys than the bytes could hold.
pub fn keys_in(bytes: &[u8]) -> Vec<Vec<u8>> {
    super::memory::start();
    let mut file =
        unsafe { File::from_raw_fd(libc::dup(libc::fileno(TEMPORARY.with(|file| *file)))) };
    file.set_len(0).and_then(|()| file.rewind()).and_then(|()| file.write_all(bytes)).unwrap();
    let (mut keys, mut window) =
        (Vec::<Vec<u8>>::new(), dictFileWindow { start: 0, len: 0, gap: 0 });
    unsafe {
        let d = create(&raw mut dictTypeIntegerKey);
        (0..3_usize).for_each(|key| _ = dictAdd(d, key as _, std::ptr::null_mut()));
        let held = super::memory::HELD.get();
        dictReadAheadFileKeys(note, (&raw mut keys).cast(), file.as_raw_fd(), 0, &mut window);
        assert!(window.len > 0 && window.len - window.gap <= bytes.len() as u64);
        for value_type in [2, 3, 4, 5, 22, bytes.len() as c_int] {
            dictReadAheadFileMembers(d, value_type, file.as_raw_fd(), 0, &mut window);
        }
        assert_eq!(super::memory::HELD.get(), held);
        dictRelease(d);
    }
    assert_eq!(file.stream_position().unwrap(), bytes.len() as u64);
    assert!(keys.len() <= bytes.len() / 2 && keys.iter().all(|key| key.len() <= 128));
    keys
}

thread_local! {
    static TEMPORARY: *mut libc::FILE = unsafe { libc::tmpfile() };
}
