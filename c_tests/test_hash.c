/* Hash functions. Their values are checked against the original's in test_conformance.c. */
#include <ctype.h>

#include "fixtures.h"

TEST(murmurhash3_matches_the_vectors_that_guava_publishes) {
    const char *fox = "The quick brown fox jumps over the lazy dog";
    uint64_t prefixes[] = {0x629942693e10f867, 0xa78ddff5adae8d10, 0x8a486b23f422e826,
                           0x2ea59f466f6bed8c, 0x79f6305a386c572c, 0xc2219d213ec1f1b5};
    EACH(seed, 6) CHECK_EQ(dictMurmurHash3("hello wor", 4 + seed, seed), prefixes[seed]);
    CHECK_EQ(dictMurmurHash3(fox, strlen(fox), 0), 0xe34bbc7bbc071b6c);
    CHECK_EQ(dictMurmurHash3String(fox), (dictHashValue)0xe34bbc7bbc071b6c);
}

TEST(the_seed_starts_fixed_and_can_be_set) {
    dictHashValue before = dictGenHashFunction("key", 3);
#if HAS(EARLY_KEYS)
    CHECK_EQ(dictGetHashFunctionSeed(), 5381);
    dictSetHashFunctionSeed(7);
    CHECK_EQ(dictGetHashFunctionSeed(), 7);
#else
    uint8_t seed[16] = {0};
    CHECK(!memcmp(dictGetHashFunctionSeed(), seed, 16));
    seed[15] = 7;
    dictSetHashFunctionSeed(seed);
    CHECK(!memcmp(dictGetHashFunctionSeed(), seed, 16));
#endif
    CHECK_THAT(dictGenHashFunction("key", 3), !=, before);
}

TEST(the_system_gives_a_new_seed_each_time) {
    CHECK_EQ(dictSeedFromSystem(), DICT_OK);
    dictHashValue first = dictGenHashFunction("key", 3);
    CHECK_EQ(dictSeedFromSystem(), DICT_OK);
    CHECK_THAT(dictGenHashFunction("key", 3), !=, first);
}

TEST(the_any_case_hash_folds_letters_and_nothing_else) {
    EACH(len, 20) EACH(byte, 256) {
        unsigned char plain[20] = {0}, flipped[20] = {0};
        plain[len] = byte, flipped[len] = byte ^ 0x20;
        CHECK_EQ(dictGenCaseHashFunction(plain, len + 1) == dictGenCaseHashFunction(flipped, len + 1),
                 !!isalpha(byte));
    }
}

TEST(a_dict_gives_out_its_hash) {
    dict *d = create(&identity_type, NULL);
#if HAS(HASH_MACRO)
    CHECK_EQ(dictHashKey(d, N(77)), 77);
#endif
#if HAS(UNLINK)
    CHECK_EQ(dictGetHash(d, N(77)), 77);
#endif
    dictRelease(d);
}
