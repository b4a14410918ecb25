//! Reading ahead in an RDB file, checked against a plain writer of the format.

use std::cell::RefCell;
use std::ffi::{c_int, c_void};

use super::api::*;
use super::file::with_file;
use super::tables::{Tables, bucket_of};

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

/// Arbitrary numbers and bytes, from which a record or a member is made.
pub type Seed = ([u8; 4], i32, Vec<u8>);

/// A key, and whether it has an expiry time.
pub type Key = (Vec<u8>, bool);

/// A key, and its record.
pub fn record(([form, kind, before, count], number, bytes): &Seed) -> (Key, Vec<u8>) {
    let ((key, encoded), string, count) =
        (key(*form, *number, bytes), plain(bytes), usize::from(count % 4));
    let items = |item: &[&[u8]]| [length(count), item.concat().repeat(count)].concat();
    let of_a_module =
        [&b"\x01\x41\0\x02\x07\x031234\x0412345678\x05"[..], &encoded, b"\0"].concat();
    let (value_type, value) = match kind % 10 {
        0 => (0, encoded.clone()),
        1 => (16, string.clone()),
        2 => (2, items(&[&encoded])),
        3 => (3, items(&[&string, b"\x031.5"])),
        4 => (4, items(&[&string, &encoded])),
        5 => (5, items(&[&string, &[0; 8]])),
        6 => (18, items(&[&[2], &string])),
        7 => (24, [vec![0; 8], items(&[&length(300), &string, &string])].concat()),
        8 => (7, [&b"\x8112345678"[..], &of_a_module].concat()),
        _ => (25, [&[0; 8][..], &string].concat()),
    };
    let metadata = [&b"\xf3\x01kind"[..], &of_a_module].concat();
    let prefixes: [&[u8]; 7] = [
        &metadata,
        b"",
        b"\xfc12345678",
        b"\xfd1234",
        b"\xf8\x41\0\xf9\x07",
        b"\xfb\x01\x02",
        b"\xfa\x01a\xc0\x01",
    ];
    let prefix = prefixes[usize::from(before % 7)];
    ((key, matches!(prefix, [0xfc | 0xfd, ..])), [prefix, &[value_type], &encoded, &value].concat())
}

/// A cluster, whose keys belong in its first two dicts in turn. The third has every expiry time.
struct Cluster {
    tables: Tables,
    keys: RefCell<Vec<Vec<u8>>>,
}

const EXPIRIES: usize = 2;

extern "C" fn dicts_of(cluster: *mut c_void, key: dictBytes, dicts: *mut *mut dict) -> c_int {
    let Cluster { tables, keys } = unsafe { &*cluster.cast() };
    let own = [keys.borrow().len() % 2, EXPIRIES].map(|index| tables.dicts[index]);
    unsafe { dicts.cast::<[*mut dict; 2]>().write(own) };
    keys.borrow_mut().push(unsafe { std::slice::from_raw_parts(key.data.cast(), key.len) }.into());
    0
}

const NEW_WINDOW: dictFileWindow = dictFileWindow { start: 0, len: 0, gap: 0 };

/// Calls `work` with a file of these bytes and a new window, which must then end within the file.
fn with_window(bytes: &[u8], work: impl FnOnce(c_int, &mut dictFileWindow)) {
    let mut window = NEW_WINDOW;
    with_file(bytes, |fd| work(fd, &mut window));
    assert!(window.len > 0 && window.len - window.gap <= bytes.len() as u64);
}

/// Loads a file of any bytes as a server does, stopping at each of these offsets, which is that of a record
/// or, if it has a type, of a member. Returns the keys that reading ahead found.
pub fn load(bytes: &[u8], stops: impl Iterator<Item = (usize, Option<u8>)>) -> Vec<Vec<u8>> {
    let cluster = Cluster { tables: Tables::new(), keys: RefCell::default() };
    let (context, d) = ((&raw const cluster).cast_mut().cast(), cluster.tables.dicts[0]);
    let mut windows = [NEW_WINDOW; 2];
    with_file(bytes, |fd| {
        for (offset, value_type) in stops {
            let (offset, window) = (offset as u64, &mut windows[usize::from(value_type.is_some())]);
            match value_type {
                _ if offset - window.start < window.len => {}
                Some(of) => unsafe { dictReadAheadFileMembers(d, of.into(), fd, offset, window) },
                None => unsafe { dictReadAheadFileKeys(dicts_of, context, fd, offset, window) },
            }
        }
    });
    cluster.keys.take()
}

/// The keys that reading ahead finds at the start of a file of any bytes. Panics unless it prefetches
/// just the buckets that adding them looks at. The bytes are also skimmed as members of each type.
pub fn keys_in(bytes: &[u8]) -> Vec<Key> {
    let cluster = Cluster { tables: Tables::new(), keys: RefCell::default() };
    let context = (&raw const cluster).cast_mut().cast();
    let loaded = cluster.tables.loaded_by(|| {
        with_window(bytes, |fd, window| unsafe {
            dictReadAheadFileKeys(dicts_of, context, fd, 0, window)
        })
    });
    let mut loaded = loaded.into_iter().peekable();
    let check = |(index, key): (usize, Vec<u8>)| {
        assert!(key.len() <= 128 && loaded.next() == Some(bucket_of(index % 2, &key)));
        let expires = loaded.next_if_eq(&bucket_of(EXPIRIES, &key)).is_some();
        (key, expires)
    };
    let keys: Vec<_> = cluster.keys.take().into_iter().enumerate().map(check).collect();
    assert!(loaded.next().is_none() && keys.len() <= bytes.len() / 2);
    for value_type in [2, 3, 4, 5, 22, bytes.len() as c_int] {
        assert!(members_loaded(&cluster.tables, value_type, bytes).len() <= bytes.len());
    }
    keys
}

fn members_loaded(tables: &Tables, value_type: c_int, items: &[u8]) -> Vec<(usize, usize)> {
    let d = tables.dicts[0];
    tables.loaded_by(|| {
        with_window(items, |fd, window| unsafe {
            dictReadAheadFileMembers(d, value_type, fd, 0, window)
        })
    })
}

/// Checks that, in each type of collection, what is prefetched is what adding these members looks at.
pub fn check_members(seeds: &[Seed]) {
    let members: Vec<_> =
        seeds.iter().map(|([form, ..], number, bytes)| key(*form, *number, bytes)).collect();
    let short = members.iter().filter(|(member, _)| member.len() <= 128);
    let (expected, tables) =
        (Vec::from_iter(short.map(|(member, _)| bucket_of(0, member))), Tables::new());
    let surroundings: [(c_int, &[u8], &[u8]); 6] = [
        (2, b"", b""),
        (3, b"", b"\x031.5"),
        (4, b"", b"\xc1\0\x01"),
        (5, b"", b"12345678"),
        (22, b"\x81\0\0\0\0\0\0\0\x09", b"\x01v"),
        (24, b"\x41\0", b"\0"),
    ];
    for (value_type, before, after) in surroundings {
        let items = members.iter().flat_map(|(_, encoded)| [before, encoded, after].concat());
        assert_eq!(
            members_loaded(&tables, value_type, &Vec::from_iter(items)),
            expected,
            "type {value_type}"
        );
    }
}
