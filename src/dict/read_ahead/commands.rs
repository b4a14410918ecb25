//! Which arguments of a Redis command are keys, and which are members of the first key's collection.

#![forbid(unsafe_code)]

use crate::hash::siphash::{lower_case, tail};

/// What a command looks up.
#[derive(Clone, Copy, PartialEq)]
pub enum Command {
    /// The command reads the value of its first argument. So does any command that is not in the table.
    Value,
    /// The command looks up its first argument, and does not read what the value points to.
    Key,
    /// The command looks up every `step`th argument from the first, and perhaps `reads` their values.
    Keys { step: u8, reads: bool },
    /// The command looks up its second argument, as in `OBJECT ENCODING key`.
    SecondKey,
    /// The argument at index `at` says how many keys follow it, each `step` after the last. If the
    /// command `stores`, its first argument is a key too.
    Counted { at: u8, step: u8, stores: bool },
    /// None of its arguments is a key.
    NoKeys,
    /// The command looks up its first argument, and in that collection the argument at this index.
    Member(u8),
    /// The command looks up its first argument, and in that collection every `step`th argument from index `first` on.
    /// Options may come before them, so the last is known instead: it is `from_end` before the end.
    Members { first: u8, step: u8, from_end: u8 },
    /// The command may wait, so anything loaded for the requests after it would be gone again by their turn.
    Blocks,
    /// The command switches databases, so the requests after it have other dicts.
    Select,
}

use Command::{Blocks, Counted, Key, Keys, Member, Members, NoKeys, SecondKey, Select, Value};

const EACH_VALUE: Command = Keys { step: 1, reads: true };
/// As in `EVAL script 2 a b argument`.
const SCRIPT: Command = Counted { at: 2, step: 1, stores: false };
/// As in `ZUNION 2 a b WITHSCORES`.
const COUNTED: Command = Counted { at: 1, step: 1, stores: false };
/// As in `ZUNIONSTORE result 2 a b`.
const COUNTED_AND_STORED: Command = Counted { at: 2, step: 1, stores: true };
const EACH: Command = Members { first: 2, step: 1, from_end: 0 };
const FIELDS_AND_VALUES: Command = Members { first: 2, step: 2, from_end: 1 };
/// As in `HTTL key FIELDS 2 a b`.
const AFTER_FIELDS: Command = Members { first: 4, step: 1, from_end: 0 };
/// As in `HEXPIRE key 60 FIELDS 2 a b`.
const AFTER_TIME_AND_FIELDS: Command = Members { first: 5, step: 1, from_end: 0 };

const TABLE: &[(&str, Command)] = &[
    ("mget", EACH_VALUE),
    ("sinter", EACH_VALUE),
    ("sunion", EACH_VALUE),
    ("sdiff", EACH_VALUE),
    ("sinterstore", EACH_VALUE),
    ("sunionstore", EACH_VALUE),
    ("sdiffstore", EACH_VALUE),
    ("pfcount", EACH_VALUE),
    ("pfmerge", EACH_VALUE),
    ("eval", SCRIPT),
    ("evalsha", SCRIPT),
    ("eval_ro", SCRIPT),
    ("evalsha_ro", SCRIPT),
    ("fcall", SCRIPT),
    ("fcall_ro", SCRIPT),
    ("zunion", COUNTED),
    ("zinter", COUNTED),
    ("zdiff", COUNTED),
    ("zintercard", COUNTED),
    ("sintercard", COUNTED),
    ("lmpop", COUNTED),
    ("zmpop", COUNTED),
    ("zunionstore", COUNTED_AND_STORED),
    ("zinterstore", COUNTED_AND_STORED),
    ("zdiffstore", COUNTED_AND_STORED),
    ("msetex", Counted { at: 1, step: 2, stores: false }),
    ("object", SecondKey),
    ("memory", SecondKey),
    ("xinfo", SecondKey),
    ("xgroup", SecondKey),
    ("bitop", SecondKey),
    ("ping", NoKeys),
    ("echo", NoKeys),
    ("publish", NoKeys),
    ("spublish", NoKeys),
    ("auth", NoKeys),
    ("hello", NoKeys),
    ("client", NoKeys),
    ("config", NoKeys),
    ("script", NoKeys),
    ("function", NoKeys),
    ("info", NoKeys),
    ("scan", NoKeys),
    ("keys", NoKeys),
    ("del", Keys { step: 1, reads: false }),
    ("unlink", Keys { step: 1, reads: false }),
    ("exists", Keys { step: 1, reads: false }),
    ("touch", Keys { step: 1, reads: false }),
    ("watch", Keys { step: 1, reads: false }),
    ("mset", Keys { step: 2, reads: false }),
    ("msetnx", Keys { step: 2, reads: false }),
    ("set", Key),
    ("setex", Key),
    ("setnx", Key),
    ("psetex", Key),
    ("expire", Key),
    ("pexpire", Key),
    ("ttl", Key),
    ("pttl", Key),
    ("type", Key),
    ("hget", Member(2)),
    ("hexists", Member(2)),
    ("hstrlen", Member(2)),
    ("hsetnx", Member(2)),
    ("hincrby", Member(2)),
    ("hincrbyfloat", Member(2)),
    ("hmget", EACH),
    ("hdel", EACH),
    ("hset", FIELDS_AND_VALUES),
    ("hmset", FIELDS_AND_VALUES),
    ("hsetex", Members { first: 4, step: 2, from_end: 1 }),
    ("hgetex", AFTER_FIELDS),
    ("hgetdel", AFTER_FIELDS),
    ("httl", AFTER_FIELDS),
    ("hpttl", AFTER_FIELDS),
    ("hpersist", AFTER_FIELDS),
    ("hexpiretime", AFTER_FIELDS),
    ("hpexpiretime", AFTER_FIELDS),
    ("hexpire", AFTER_TIME_AND_FIELDS),
    ("hpexpire", AFTER_TIME_AND_FIELDS),
    ("hexpireat", AFTER_TIME_AND_FIELDS),
    ("hpexpireat", AFTER_TIME_AND_FIELDS),
    ("sismember", Member(2)),
    ("smove", Member(3)),
    ("smismember", EACH),
    ("sadd", EACH),
    ("srem", EACH),
    ("zscore", Member(2)),
    ("zrank", Member(2)),
    ("zrevrank", Member(2)),
    ("zincrby", Member(3)),
    ("zmscore", EACH),
    ("zrem", EACH),
    ("zadd", Members { first: 3, step: 2, from_end: 0 }),
    ("geopos", EACH),
    ("geohash", EACH),
    ("geodist", EACH),
    ("geoadd", Members { first: 4, step: 3, from_end: 0 }),
    ("blpop", Blocks),
    ("brpop", Blocks),
    ("brpoplpush", Blocks),
    ("blmove", Blocks),
    ("blmpop", Blocks),
    ("bzpopmin", Blocks),
    ("bzpopmax", Blocks),
    ("bzmpop", Blocks),
    ("xread", Blocks),
    ("xreadgroup", Blocks),
    ("wait", Blocks),
    ("waitaof", Blocks),
    ("select", Select),
];

/// A name's first eight bytes in lower case, and its length. No two commands in [`TABLE`] share both.
type Signature = (u64, u8);

const SLOTS: usize = 512;

const fn first_slot((start, len): Signature) -> usize {
    ((start ^ len as u64).wrapping_mul(0x9e37_79b9_7f4a_7c15) >> (64 - SLOTS.ilog2())) as usize
}

/// [`TABLE`], hashed with linear probing. A slot whose length is 0 is vacant.
static HASHED: [(Signature, Command); SLOTS] = {
    let (mut slots, mut rest) = ([((0, 0), Value); SLOTS], TABLE);
    while let [(name, command), others @ ..] = rest {
        let (mut start, mut index) = ([0; 8], 0);
        while index < name.len() && index < start.len() {
            start[index] = name.as_bytes()[index];
            index += 1;
        }
        let signature = (u64::from_le_bytes(start), name.len() as u8);
        let mut slot = first_slot(signature);
        while slots[slot].0.1 != 0 {
            slot = (slot + 1) % SLOTS;
        }
        (slots[slot], rest) = ((signature, *command), others);
    }
    slots
};

/// The indices of some of a command's arguments: `next`, and every `step`th after it up to `end`.
#[derive(Clone, Copy)]
pub struct Indices {
    next: usize,
    step: usize,
    end: usize,
    /// The index of the argument that says how many there are, or 0.
    count_at: usize,
}

impl Indices {
    #[inline(always)]
    fn from(next: usize, step: usize) -> Self {
        Self { next, step, end: usize::MAX, count_at: 0 }
    }

    /// Whether an argument is one of these. Each argument must be asked about in turn, from index 1.
    #[inline(always)]
    pub fn take(&mut self, index: usize, argument: &[u8]) -> bool {
        if index == self.count_at {
            let count: u16 =
                str::from_utf8(argument).ok().and_then(|n| n.parse().ok()).unwrap_or(0);
            (self.next, self.end) = (index + 1, index + 1 + usize::from(count) * self.step);
        }
        let is_next = index == self.next && index < self.end;
        self.next += if is_next { self.step } else { 0 };
        is_next
    }
}

impl Command {
    /// The command of this name, in any case.
    #[inline(always)]
    pub fn named(name: &[u8]) -> Self {
        let start =
            name.first_chunk().map_or_else(|| tail(name), |start| u64::from_le_bytes(*start));
        let signature = (lower_case(start), name.len().min(u8::MAX.into()) as u8);
        let mut slot = first_slot(signature);
        while HASHED[slot].0 != signature && HASHED[slot].0.1 != 0 {
            slot = (slot + 1) % SLOTS;
        }
        HASHED[slot].1
    }

    /// The distance between its keys, if they run from its first argument to its last, and otherwise 0.
    #[inline(always)]
    pub fn key_step(self) -> usize {
        if let Keys { step, .. } = self { step.into() } else { 0 }
    }

    /// Where its keys are.
    #[inline(always)]
    pub fn keys(self) -> Indices {
        match self {
            NoKeys => Indices::from(0, 0),
            SecondKey => Indices::from(2, 0),
            Counted { at, step, stores } => {
                Indices { count_at: at.into(), ..Indices::from(stores.into(), step.into()) }
            }
            _ => Indices::from(1, self.key_step()),
        }
    }

    /// Where its members are, if it has `count` arguments, its name included.
    #[inline(always)]
    pub fn members(self, count: usize) -> Indices {
        match self {
            Member(index) => Indices::from(index.into(), 0),
            Members { first, step, from_end } => {
                let (first, step) = (usize::from(first), usize::from(step));
                // A division of 32 bits is several times as quick.
                let options =
                    count.saturating_sub(first + 1 + usize::from(from_end)) as u32 % step as u32;
                Indices::from(first + options as usize, step)
            }
            _ => Indices::from(0, 0),
        }
    }

    #[inline(always)]
    pub fn has_members(self) -> bool {
        matches!(self, Member(_) | Members { .. })
    }

    /// Whether the command reads what its keys' objects point to.
    #[inline(always)]
    pub fn reads_values(self) -> bool {
        !matches!(self, Key | Keys { reads: false, .. } | Counted { step: 2, .. })
    }
}

#[cfg(test)]
mod tests {
    use super::{Command, TABLE, Value};

    #[test]
    fn every_command_is_found_in_either_case_and_no_other_is() {
        for &(name, command) in TABLE {
            assert!(Command::named(name.as_bytes()) == command, "{name}");
            assert!(Command::named(name.to_uppercase().as_bytes()) == command, "{name}");
            assert!(Command::named(format!("{name}\0").as_bytes()) == Value, "{name}");
        }
        assert!([&b""[..], b"get", &[b'x'; 300]].map(Command::named) == [Value; 3]);
    }
}
