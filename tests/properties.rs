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

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn a_dict_agrees_with_an_ordered_map(
        setup in any::<[u8; 3]>().prop_map(Setup::decode),
        calls in vec(any::<[u8; 3]>().prop_map(Call::decode), 0..200),
    ) {
        model::dict::check(setup, calls);
    }

    #[test]
    fn strings_agree_with_the_standard_library(
        inputs in vec((vec(byte_that_parsers_notice(), 0..40), [number(), number()]), 20),
    ) {
        inputs.iter().for_each(|(text, numbers)| model::sds::check(text, *numbers));
    }
}
