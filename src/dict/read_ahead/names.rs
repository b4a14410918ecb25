//! The table of Redis's commands, by name.

#![forbid(unsafe_code)]

use super::commands::Keys::{Counted, FirstAndStored, Fixed, Migrated, Rest, Streams};
use super::commands::Members::{Each, One};
use super::commands::{Command, Flow, Keys, Members};
use crate::hash::siphash::{lower_case, tail};

const NO_KEYS: Keys = Fixed { first: 0, len: 0 };
const FIRST: Keys = Fixed { first: 1, len: 1 };
const FIRST_TWO: Keys = Fixed { first: 1, len: 2 };
/// As in `OBJECT ENCODING key`.
const SECOND: Keys = Fixed { first: 2, len: 1 };
const ALL: Keys = Rest { first: 1, step: 1, spared: 0 };
/// As in `ZUNION 2 a b WITHSCORES`.
const COUNTED: Keys = Counted { at: 1, step: 1, stores: false };
/// As in `EVAL script 2 a b argument`.
const COUNTED_SECOND: Keys = Counted { at: 2, step: 1, stores: false };

/// A command that looks up these keys, and goes no further than their objects.
const fn finds(keys: Keys) -> Command {
    let (members, flow) = (Members::None, Flow::GoesOn);
    Command { keys, members, reads_values: false, changes_expiry: false, flow }
}

const fn reads(keys: Keys) -> Command {
    Command { reads_values: true, ..finds(keys) }
}

const fn blocks(keys: Keys) -> Command {
    Command { flow: Flow::Blocks, ..reads(keys) }
}

const fn with_expiry(command: Command) -> Command {
    Command { changes_expiry: true, ..command }
}

const fn opens(members: Members) -> Command {
    Command { members, ..reads(FIRST) }
}

/// What any command that is not in [`TABLE`] is taken to do, a module's included.
const USUAL: Command = reads(FIRST);

/// The commands of Redis to 8.8 and of Valkey 8.0 that take arguments and differ from [`USUAL`].
const TABLE: &[(&str, Command)] = &[
    ("acl auth bgsave client cluster command config debug echo failover flushall", finds(NO_KEYS)),
    ("flushdb function hello hotkeys info keys latency lolwut module ping psync", finds(NO_KEYS)),
    ("quit replconf replicaof scan script sentinel sflush shutdown slaveof", finds(NO_KEYS)),
    ("slowlog swapdb trimslots publish spublish pubsub subscribe ssubscribe", finds(NO_KEYS)),
    ("psubscribe unsubscribe sunsubscribe punsubscribe", finds(NO_KEYS)),
    ("select", Command { flow: Flow::Selects, ..finds(NO_KEYS) }),
    // The commands that read no value.
    ("type ttl pttl expiretime pexpiretime", finds(FIRST)),
    ("object", finds(SECOND)),
    ("exists touch watch", finds(ALL)),
    ("expire pexpire expireat pexpireat persist move", with_expiry(finds(FIRST))),
    ("set setex psetex setnx restore restore-asking", with_expiry(finds(FIRST))),
    ("rename renamenx", with_expiry(finds(FIRST_TWO))),
    ("del unlink", with_expiry(finds(ALL))),
    ("mset msetnx", with_expiry(finds(Rest { first: 1, step: 2, spared: 0 }))),
    ("msetex", with_expiry(finds(Counted { at: 1, step: 2, stores: false }))),
    // The commands that read values, but name no member.
    ("getex getdel getset delex increx", with_expiry(reads(FIRST))),
    ("copy", with_expiry(reads(FIRST_TWO))),
    ("lmove rpoplpush lcs zrangestore geosearchstore", reads(FIRST_TWO)),
    ("memory xinfo xgroup pfdebug", reads(SECOND)),
    ("mget pfcount pfmerge sinter sunion sdiff sinterstore sunionstore sdiffstore", reads(ALL)),
    ("bitop", reads(Rest { first: 2, step: 1, spared: 0 })),
    ("zunion zinter zdiff zintercard sintercard sunioncard sdiffcard lmpop zmpop", reads(COUNTED)),
    ("zunionstore zinterstore zdiffstore", reads(Counted { at: 2, step: 1, stores: true })),
    ("eval evalsha fcall", with_expiry(reads(COUNTED_SECOND))),
    ("eval_ro evalsha_ro fcall_ro", reads(COUNTED_SECOND)),
    ("sort georadius georadiusbymember", reads(FirstAndStored)),
    // The commands that name members.
    ("hget hexists hstrlen hsetnx hincrby hincrbyfloat", opens(One(2))),
    ("sismember zscore zrank zrevrank", opens(One(2))),
    ("zincrby", opens(One(3))),
    ("smove", Command { keys: FIRST_TWO, ..opens(One(3)) }),
    ("hmget hdel smismember sadd srem", opens(Each { first: 2, step: 1, spared: 0 })),
    ("zmscore zrem geopos geohash geodist", opens(Each { first: 2, step: 1, spared: 0 })),
    ("hset hmset", opens(Each { first: 2, step: 2, spared: 1 })),
    ("hsetex", opens(Each { first: 4, step: 2, spared: 1 })),
    ("hgetex hgetdel hpersist httl hpttl", opens(Each { first: 4, step: 1, spared: 0 })),
    ("hexpiretime hpexpiretime", opens(Each { first: 4, step: 1, spared: 0 })),
    ("hexpire hpexpire hexpireat hpexpireat", opens(Each { first: 5, step: 1, spared: 0 })),
    ("zadd", opens(Each { first: 3, step: 2, spared: 0 })),
    ("geoadd", opens(Each { first: 4, step: 3, spared: 0 })),
    // The commands that may block their client.
    ("blpop brpop bzpopmin bzpopmax", blocks(Rest { first: 1, step: 1, spared: 1 })),
    ("blmove brpoplpush", blocks(FIRST_TWO)),
    ("blmpop bzmpop", blocks(COUNTED_SECOND)),
    ("xread xreadgroup", blocks(Streams)),
    ("migrate", blocks(Migrated)),
    ("wait waitaof", blocks(NO_KEYS)),
];

/// A name's first eight bytes in lower case, and its length. No two of Redis's commands share both,
/// unless they also share their keys.
type Signature = (u64, u8);

const SLOTS: usize = 512;

const fn first_slot((start, len): Signature) -> usize {
    ((start ^ len as u64).wrapping_mul(0x9e37_79b9_7f4a_7c15) >> (64 - SLOTS.ilog2())) as usize
}

/// [`TABLE`], hashed with linear probing. Each slot has the start of a name.
struct Hashed {
    starts: [u64; SLOTS],
    /// The name's length, which is 0 in a vacant slot, and its row in [`COMMANDS`].
    lengths_and_rows: [(u8, u8); SLOTS],
}

/// [`USUAL`], and then the commands of [`TABLE`].
static COMMANDS: [Command; 1 + TABLE.len()] = {
    let (mut commands, mut row) = ([USUAL; 1 + TABLE.len()], 0);
    while row < TABLE.len() {
        commands[row + 1] = TABLE[row].1;
        row += 1;
    }
    commands
};

static HASHED: Hashed = {
    let (mut hashed, mut row) =
        (Hashed { starts: [0; SLOTS], lengths_and_rows: [(0, 0); SLOTS] }, 0);
    while row < TABLE.len() {
        let (mut rest, mut start, mut len) = (TABLE[row].0.as_bytes(), 0, 0);
        row += 1;
        while let [letter, after @ ..] = rest {
            if len < 8 {
                start |= (*letter as u64) << (8 * len);
            }
            (rest, len) = (after, len + 1);
            if let [] | [b' ', ..] = rest {
                let mut slot = first_slot((start, len));
                while hashed.lengths_and_rows[slot].0 != 0 {
                    slot = (slot + 1) % SLOTS;
                }
                (hashed.starts[slot], hashed.lengths_and_rows[slot]) = (start, (len, row as u8));
                (rest, start, len) = (rest.trim_ascii_start(), 0, 0);
            }
        }
    }
    hashed
};

impl Command {
    /// The command of this name, in any case.
    #[inline(always)]
    pub fn named(name: &[u8]) -> Self {
        let start =
            name.first_chunk().map_or_else(|| tail(name), |start| u64::from_le_bytes(*start));
        let signature = (lower_case(start), name.len().min(u8::MAX.into()) as u8);
        let mut slot = first_slot(signature);
        loop {
            let (len, row) = HASHED.lengths_and_rows[slot];
            if (HASHED.starts[slot], len) == signature || len == 0 {
                return COMMANDS[usize::from(row)];
            }
            slot = (slot + 1) % SLOTS;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::{Command, TABLE, USUAL};

    #[test]
    fn every_command_is_found_in_either_case_and_no_other_is() {
        for &(names, command) in TABLE {
            for name in names.split(' ') {
                assert!(Command::named(name.as_bytes()) == command, "{name}");
                assert!(Command::named(name.to_uppercase().as_bytes()) == command, "{name}");
            }
        }
        let others = [&b""[..], b"get", b"set\0", b"pexpireat\0", &[b'x'; 300]];
        assert!(others.map(Command::named) == [USUAL; 5]);
    }
}
