//! Skimming part of an RDB file, which is how Redis saves its databases.
//!
//! The bytes may be damaged or of a newer format, and the result is only a hint, so anything unusual
//! just ends the skim. Every step takes at least one byte, which bounds the time.
//!
//! A file is a series of records. A key's record is its value's type, the key, and the value. Other
//! records have an opcode in place of the type, and some of those, such as an expiry time, describe
//! the key that follows.

#![forbid(unsafe_code)]

use super::load::LONGEST;

/// Room for a string that the file holds as a number or compressed.
pub type Scratch = [u8; LONGEST];

/// One part of a value or of another record.
#[derive(Clone, Copy)]
enum Field {
    Length,
    String,
    /// A score as text, after a byte for its length.
    TextScore,
    Bytes(usize),
    /// A count, and then these fields so many times.
    Many(&'static [Field]),
    /// What a module saved: numbers and strings, each after a code for its kind, up to a code of 0.
    ModuleData,
}

use Field::{Bytes, Length, Many, ModuleData, TextScore};

const STRING: Field = Field::String;
const TIME: Field = Bytes(8);

/// The fields of a type of value.
fn layout(value_type: u8) -> Option<&'static [Field]> {
    Some(match value_type {
        // A string, or a small collection that is saved as one.
        0 | 9..=13 | 16 | 17 | 20 | 23 => &[STRING],
        // A small hash whose fields expire.
        25 => &[TIME, STRING],
        // A list, a set, or a list of ziplists.
        1 | 2 | 14 => &[Many(&[STRING])],
        // A sorted set, with its scores as text or as doubles.
        3 => &[Many(&[STRING, TextScore])],
        5 => &[Many(&[STRING, Bytes(8)])],
        // A hash, and two forms of a hash whose fields expire.
        4 => &[Many(&[STRING, STRING])],
        22 => &[Many(&[Length, STRING, STRING])],
        24 => &[TIME, Many(&[Length, STRING, STRING])],
        // A list of listpacks.
        18 => &[Many(&[Length, STRING])],
        // A module's value, after the id of its type.
        7 => &[Length, ModuleData],
        15 => stream::OF_5_0,
        19 => stream::OF_7_0,
        21 => stream::OF_7_2,
        26 => stream::OF_8_6,
        27 => stream::OF_8_8,
        _ => return None,
    })
}

/// The forms of a stream, each named after the first release that saves it. A stream is its listpacks, some
/// counters, and its consumer groups. A group is its name, some counters, its pending entries and its consumers.
#[rustfmt::skip]
mod stream {
    use super::Field::{self, Bytes, Length as L, Many};
    use super::{STRING, TIME};

    const ID: Field = Bytes(16);
    const LISTPACKS: Field = Many(&[STRING, STRING]);
    const PENDING: Field = Many(&[ID, TIME, L]);
    const OLD_CONSUMERS: Field = Many(&[STRING, TIME, Many(&[ID])]);
    const CONSUMERS: Field = Many(&[STRING, TIME, TIME, Many(&[ID])]);
    const GROUPS: Field = Many(&[STRING, L, L, L, PENDING, CONSUMERS]);
    const GROUPS_WITH_REFUSALS: Field = Many(&[STRING, L, L, L, PENDING, CONSUMERS, Many(&[ID])]);
    const PRODUCERS: Field = Many(&[STRING, Many(&[STRING, L, L])]);

    pub const OF_5_0: &[Field] = &[LISTPACKS, L, L, L, Many(&[STRING, L, L, PENDING, OLD_CONSUMERS])];
    pub const OF_7_0: &[Field] = &[LISTPACKS, L, L, L, L, L, L, L, L, Many(&[STRING, L, L, L, PENDING, OLD_CONSUMERS])];
    pub const OF_7_2: &[Field] = &[LISTPACKS, L, L, L, L, L, L, L, L, GROUPS];
    pub const OF_8_6: &[Field] = &[LISTPACKS, L, L, L, L, L, L, L, L, GROUPS, L, L, PRODUCERS, L, L];
    pub const OF_8_8: &[Field] = &[LISTPACKS, L, L, L, L, L, L, L, L, GROUPS_WITH_REFUSALS, L, L, PRODUCERS, L, L];
}

/// A record's first byte is an opcode from this value up, and otherwise a type of value.
const FIRST_OPCODE: u8 = 240;
const KEY_METADATA: u8 = 243;
const SLOT_SIZES: u8 = 244;
const FUNCTION: u8 = 245;
const MODULE_STATE: u8 = 247;
const IDLE_TIME: u8 = 248;
const FREQUENCY: u8 = 249;
const ANNOTATION: u8 = 250;
const TABLE_SIZES: u8 = 251;
const EXPIRY_MILLISECONDS: u8 = 252;
const EXPIRY_SECONDS: u8 = 253;

/// A string as the file holds it.
#[derive(Clone, Copy)]
pub enum Encoded<'a> {
    Plain(&'a [u8]),
    Number(i32),
    /// Compressed with LZF.
    Compressed(&'a [u8]),
}

impl<'a> Encoded<'a> {
    /// The string's bytes, unless it is damaged or has more than [`LONGEST`].
    #[inline(always)]
    pub fn decode(self, scratch: &'a mut Scratch) -> Option<&'a [u8]> {
        match self {
            Self::Plain(bytes) => Some(bytes).filter(|bytes| bytes.len() <= LONGEST),
            Self::Number(number) => Some(decimal(number, scratch)),
            Self::Compressed(bytes) => decompress(bytes, scratch),
        }
    }
}

#[inline(never)]
fn decimal(number: i32, scratch: &mut Scratch) -> &[u8] {
    let (mut rest, mut start) = (number.unsigned_abs(), LONGEST);
    while rest > 0 || start == LONGEST {
        start -= 1;
        (scratch[start], rest) = (b'0' + (rest % 10) as u8, rest / 10);
    }
    scratch[start - 1] = b'-';
    &scratch[start - usize::from(number < 0)..]
}

/// LZF is a series of runs. A run is up to 32 literal bytes, or repeats some of the earlier output.
#[inline(never)]
fn decompress<'s>(input: &[u8], scratch: &'s mut Scratch) -> Option<&'s [u8]> {
    let (mut input, mut len) = (Skimmer::new(input), 0);
    while let Some(control) = input.byte().map(usize::from) {
        let (run, low_bits) = (control >> 5, control % 32);
        if run == 0 {
            let literal = input.bytes(low_bits + 1)?;
            scratch.get_mut(len..len + literal.len())?.copy_from_slice(literal);
            len += literal.len();
            continue;
        }
        let run = 2 + run + if run == 7 { usize::from(input.byte()?) } else { 0 };
        let distance = (low_bits << 8 | usize::from(input.byte()?)) + 1;
        for _ in 0..run {
            *scratch.get_mut(len)? = scratch[len.checked_sub(distance)?];
            len += 1;
        }
    }
    Some(&scratch[..len])
}

/// What is left of some bytes of a file.
pub struct Skimmer<'a> {
    input: &'a [u8],
    /// The type of the value that comes next, if the last thing taken was its key.
    value_type: Option<u8>,
}

impl<'a> Skimmer<'a> {
    pub fn new(input: &'a [u8]) -> Self {
        Self { input, value_type: None }
    }

    /// The bytes that have not been taken.
    pub fn left(&self) -> usize {
        self.input.len()
    }

    /// Takes everything up to the end of the next key, and says whether the key has an expiry time.
    /// The skim ends at a change of database, and after a key whose type of value is unknown.
    pub fn key(&mut self) -> Option<(Encoded<'a>, bool)> {
        if let Some(value_type) = self.value_type {
            self.skip(layout(value_type)?)?;
        }
        let mut expires = false;
        loop {
            let first = self.byte()?;
            self.skip(match first {
                ..FIRST_OPCODE => {
                    self.value_type = Some(first);
                    return Some((self.string()?, expires));
                }
                EXPIRY_MILLISECONDS => &[TIME],
                EXPIRY_SECONDS => &[Bytes(4)],
                FREQUENCY => &[Bytes(1)],
                IDLE_TIME => &[Length],
                TABLE_SIZES => &[Length; 2],
                SLOT_SIZES => &[Length; 3],
                ANNOTATION => &[STRING; 2],
                FUNCTION => &[STRING],
                MODULE_STATE => &[Length, ModuleData],
                KEY_METADATA => &[Many(&[Bytes(4), ModuleData])],
                _ => return None,
            })?;
            expires |= first >= EXPIRY_MILLISECONDS;
        }
    }

    /// Takes the next item of a collection of this type, and gives the member in it.
    pub fn member(&mut self, value_type: u8) -> Option<Encoded<'a>> {
        let &Many(item) = layout(value_type)?.last()? else { return None };
        let (before, rest) = item.split_at(usize::from(matches!(item.first()?, Length)));
        self.skip(before)?;
        let member = self.string()?;
        self.skip(&rest[1..]).map(|()| member)
    }

    #[inline(always)]
    fn skip(&mut self, fields: &[Field]) -> Option<()> {
        fields.iter().try_for_each(|&field| match field {
            Length => self.length().map(drop),
            Field::String => self.string().map(drop),
            Bytes(len) => self.bytes(len).map(drop),
            // The three highest lengths stand for NaN and the infinities, which have no text.
            TextScore => match self.byte()? {
                253.. => Some(()),
                len => self.bytes(len.into()).map(drop),
            },
            Many(item) => self.skip_many(item),
            ModuleData => self.skip_module_data(),
        })
    }

    #[inline(never)]
    fn skip_many(&mut self, item: &[Field]) -> Option<()> {
        (0..self.length()?).try_for_each(|_| self.skip(item))
    }

    #[inline(never)]
    fn skip_module_data(&mut self) -> Option<()> {
        loop {
            match self.length()? {
                0 => return Some(()),
                // The kinds are a signed and an unsigned integer, a float, a double and a string.
                1 | 2 => _ = self.length()?,
                3 => _ = self.bytes(4)?,
                4 => _ = self.bytes(8)?,
                5 => _ = self.string()?,
                _ => return None,
            }
        }
    }

    fn bytes(&mut self, len: usize) -> Option<&'a [u8]> {
        self.input.split_off(..len)
    }

    fn byte(&mut self) -> Option<u8> {
        self.input.split_off_first().copied()
    }

    fn array<const LEN: usize>(&mut self) -> Option<[u8; LEN]> {
        self.bytes(LEN)?.try_into().ok()
    }

    /// Takes a length of 6, 14, 32 or 64 bits. The top of its first byte says which.
    #[inline(never)]
    fn length(&mut self) -> Option<u64> {
        match self.byte()? {
            first @ ..0x40 => Some(first.into()),
            first @ 0x40..0x80 => Some(u16::from_be_bytes([first - 0x40, self.byte()?]).into()),
            0x80 => Some(u32::from_be_bytes(self.array()?).into()),
            0x81 => Some(u64::from_be_bytes(self.array()?)),
            _ => None,
        }
    }

    fn string(&mut self) -> Option<Encoded<'a>> {
        if *self.input.first()? >= 0x40 {
            return self.unusual_string();
        }
        let len = self.byte()?;
        self.bytes(len.into()).map(Encoded::Plain)
    }

    /// Takes a string that has 64 bytes or more, or is encoded.
    #[inline(never)]
    fn unusual_string(&mut self) -> Option<Encoded<'a>> {
        if *self.input.first()? < 0xc0 {
            let len = self.length()?;
            return self.bytes(len.try_into().ok()?).map(Encoded::Plain);
        }
        match self.byte()? {
            0xc0 => Some(Encoded::Number(i8::from_le_bytes(self.array()?).into())),
            0xc1 => Some(Encoded::Number(i16::from_le_bytes(self.array()?).into())),
            0xc2 => Some(Encoded::Number(i32::from_le_bytes(self.array()?))),
            0xc3 => {
                let (compressed_len, _full_len) = (self.length()?, self.length()?);
                self.bytes(compressed_len.try_into().ok()?).map(Encoded::Compressed)
            }
            _ => None,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::{LONGEST, Skimmer};

    /// C can see the keys that a skim finds, but not the members.
    #[test]
    fn each_type_of_collection_gives_its_members() {
        let items: [(u8, &[u8]); 6] = [
            (2, b"\x01a\xc0\xf9"),
            (3, b"\x01a\x031.5\xc0\xf9\xfe"),
            (4, b"\x01a\x02vv\xc0\xf9\xc1\0\x01"),
            (5, b"\x01a12345678\xc0\xf912345678"),
            (22, b"\0\x01a\x01v\x81\0\0\0\0\0\0\0\x09\xc0\xf9\0"),
            (24, b"\x41\0\x01a\x01v\0\xc0\xf9\0"),
        ];
        for (value_type, bytes) in items {
            let mut skimmer = Skimmer::new(bytes);
            let members = core::iter::from_fn(|| skimmer.member(value_type));
            let members = members.map(|member| member.decode(&mut [0; LONGEST]).unwrap().to_vec());
            assert_eq!(members.collect::<Vec<_>>(), [&b"a"[..], b"-7"], "type {value_type}");
            assert_eq!(skimmer.left(), 0);
        }
    }
}
