//! Seeded random inputs for the models. `PROPTEST_CASES` asks for more than the default 256.

mod model;

use model::dict::{Call, Setup};
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

fn byte_that_parsers_notice() -> impl Strategy<Value = u8> {
    prop_oneof![9 => proptest::sample::select(&b"  \"'\\\\x4n{{}}%%%sSiIuUa,\t"[..]), 1 => any::<u8>()]
}

fn number() -> impl Strategy<Value = i64> {
    prop_oneof![any::<i64>(), Just(i64::MIN), Just(i64::MAX), -50..50_i64]
}

/// A request, an inline command, or a count or length that no client should send.
fn request() -> impl Strategy<Value = Vec<u8>> {
    let names = [
        "GET", "set", "MGET", "mset", "Del", "UNLINK", "EXISTS", "MULTI", "PING", "SELECT", "hget",
        "HSET", "ZADD", "hexpire", "BRPOP", "EVAL", "msetex",
    ];
    let word = proptest::sample::select(["NX", "FIELDS"].map(Vec::from).to_vec());
    let argument = prop_oneof![6 => vec(any::<u8>(), 0..12), 2 => vec(b'0'..b'4', 1), 1 => word];
    let whole = (proptest::sample::select(names.to_vec()), vec(argument, 0..8)).prop_map(
        |(name, arguments)| {
            let mut request = format!("*{}\r\n", 1 + arguments.len()).into_bytes();
            for argument in [name.into()].into_iter().chain(arguments) {
                request.extend(
                    [format!("${}\r\n", argument.len()).as_bytes(), &argument, b"\r\n"].concat(),
                );
            }
            request
        },
    );
    let odd = number().prop_flat_map(|n| {
        let texts =
            ["GET k\r\n".into(), format!("*{n}\r\n"), format!("*2\r\n$3\r\nGET\r\n${n}\r\n")];
        proptest::sample::select(texts.map(String::into_bytes).to_vec())
    });
    prop_oneof![20 => whole, 1 => odd]
}

/// A command or an annotation that a server would write to an append-only file.
fn appended() -> impl Strategy<Value = String> {
    let encode = |words: String| {
        let arguments = words.split(' ').map(|word| format!("${}\r\n{word}\r\n", word.len()));
        format!("*{}\r\n{}", words.split(' ').count(), String::from_iter(arguments))
    };
    let mset =
        |pairs: usize, key: u16| (0..pairs).map(|i| format!(" {key}.{i} v")).collect::<String>();
    prop_oneof![
        40 => any::<u16>().prop_map(move |key| encode(format!("SET {key} value"))),
        10 => (0..3).prop_map(move |database| encode(format!("SELECT {database}"))),
        10 => any::<u32>().prop_map(|time| format!("#TS:{time}\r\n")),
        1 => (2..400_usize, any::<u16>()).prop_map(move |(pairs, key)| encode(format!("MSET{}", mset(pairs, key)))),
    ]
}

/// Records of an RDB file, whose strings have fewer bytes than this.
fn records(
    longest: usize,
    count: std::ops::Range<usize>,
) -> impl Strategy<Value = Vec<model::rdb::Seed>> {
    vec((any::<[u8; 4]>(), any::<i32>(), vec(any::<u8>(), 0..longest)), count)
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn a_dict_agrees_with_an_ordered_map(
        setup in any::<[u8; 3]>(),
        calls in vec(any::<[u8; 3]>().prop_map(Call::decode), 0..200),
    ) {
        // One test, since each sets the process's resize mode.
        model::dict::check(Setup::decode(setup), calls.clone());
        // These two are much the same in every generation, so only one gets every case.
        if cfg!(generation = "7.4") || setup[2] % 8 == 0 {
            model::packed::check(setup, calls.clone());
            model::typed::check(setup, calls.clone());
            model::mishaps::check(setup, calls.into_iter().take(60));
        }
    }

    #[test]
    fn requests_are_read_as_a_parser_would_wherever_the_input_is_cut_or_damaged(
        requests in vec(request(), 0..12),
        room in 0..24_usize,
        damage in any::<(proptest::sample::Index, u8)>(),
    ) {
        let mut input = requests.concat();
        (0..=input.len()).for_each(|len| model::requests::check(&input[..len], room));
        if !input.is_empty() {
            *damage.0.get_mut(&mut input) = damage.1;
            model::requests::check(&input, room);
        }
    }

    #[test]
    fn a_files_keys_are_found_wherever_it_is_cut_and_damage_does_no_harm(
        records in records(310, 1..6),
        damage in any::<[(proptest::sample::Index, u8); 4]>(),
    ) {
        model::rdb::check_members(&records);
        let (mut keys, records): (Vec<_>, Vec<_>) = records.iter().map(model::rdb::record).unzip();
        let mut file = records.concat();
        keys.retain(|(key, _)| key.len() <= 128);
        // A longer file than one window gives only its first keys.
        prop_assert!(file.len() > 8192 || model::rdb::keys_in(&file) == keys);
        for (at, _) in damage {
            prop_assert!(keys.starts_with(&model::rdb::keys_in(&file[..at.index(file.len())])));
        }
        for (at, byte) in damage {
            *at.get_mut(&mut file) = byte;
            model::rdb::keys_in(&file);
        }
    }

    /// The model of a file checks how many times over it is read.
    #[test]
    fn a_long_rdb_file_gives_each_key_once_and_no_content_is_read_again_and_again(
        records in records(12, 2..30),
        (repeats, stride) in (1..60_usize, 1..90_usize),
        damage in vec(any::<(proptest::sample::Index, u8)>(), 0..40),
    ) {
        let (keys, records): (Vec<_>, Vec<_>) = records.iter().cycle().take(repeats * 30).map(model::rdb::record).unzip();
        let starts = records.iter().scan(0, |end, record| Some((std::mem::replace(end, *end + record.len()), None)));
        let mut file = records.concat();
        prop_assert!(model::rdb::load(&file, starts).iter().eq(keys.iter().map(|(key, _)| key)));

        damage.into_iter().for_each(|(at, byte)| *at.get_mut(&mut file) = byte);
        let stops = (0..file.len()).step_by(stride).map(|at| (at, Some(file[at] % 8).filter(|&of| of > 1)));
        model::rdb::load(&file, stops);
    }

    #[test]
    fn an_append_only_files_keys_are_loaded_in_their_databases_and_no_content_is_read_again_and_again(
        commands in vec(appended(), 1..30),
        odd in vec(request(), 1..12),
        repeats in 1..40_usize,
    ) {
        // A batch of one key has nothing to overlap with, and is not loaded.
        let pair = "*3\r\n$3\r\nDEL\r\n$1\r\na\r\n$1\r\nb\r\n";
        let file = String::from_iter(commands.iter().flat_map(|command| [command, pair])).repeat(repeats);
        let (missed, lookups) = model::aof::load(file.as_bytes());
        prop_assert!(missed == 0 && lookups >= 2 * repeats, "missed {missed} of {lookups}");
        model::aof::load(&odd.concat().repeat(repeats));
    }

    #[test]
    fn strings_agree_with_the_standard_library(
        inputs in vec((vec(byte_that_parsers_notice(), 0..40), [number(), number()]), 20),
    ) {
        inputs.iter().for_each(|(text, numbers)| model::sds::check(text, *numbers));
    }
}
