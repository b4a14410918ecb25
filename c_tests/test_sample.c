/* Random draws. The generator starts from a fixed seed, so these tests are repeatable. */
#include "conformance/evenness.h"
#include "fixtures.h"

static void count_sample(dict *d, unsigned wanted, int *counts) {
    dictEntry *sample[16];
    unsigned count = dictGetSomeKeys(d, sample, wanted);
    CHECK_THAT(count, <=, wanted);
    EACH(i, count) count_entry(counts, sample[i]);
}

TEST(an_empty_dict_has_nothing_to_draw) {
    dict *d = settled(&identity_type, 1);
    dictEntry *sample[1];
    CHECK_EQ(dictGetSomeKeys(d, NULL, 0), 0);
    delete_range(d, 0, 1);
    CHECK_EQ(dictGetRandomKey(d), NULL);
    CHECK_EQ(dictGetSomeKeys(d, sample, 1), 0);
#if HAS(RESIZE_MODES)
    CHECK_EQ(dictGetFairRandomKey(d), NULL);
#endif
    dictRelease(d);
}

TEST(a_sample_of_a_whole_small_dict_has_each_key_once) {
    for (unsigned size = 1; size <= 16; size++) {
        dict *d = settled(&dictTypeIntegerKey, size);
        int counts[16] = {0};
        EACH(round, 100) count_sample(d, 16, counts);
        EACH(key, size) CHECK_EQ(counts[key], 100);
        dictRelease(d);
    }
}

static void check_that_every_key_is_drawn(dict *d, int keys) {
    int drawn[3][300] = {{0}};
    dictIterator *holds_the_rehash = dictGetSafeIterator(d);
    dictNext(holds_the_rehash);
    EACH(round, keys * 100) {
        count_sample(d, 5, drawn[0]);
        count_entry(drawn[1], dictGetRandomKey(d));
#if HAS(RESIZE_MODES)
        count_entry(drawn[2], dictGetFairRandomKey(d));
#endif
    }
    EACH(way, HAS(RESIZE_MODES) ? 3 : 2) EACH(key, keys) CHECK_THAT(drawn[way][key], >, 0);
    dictReleaseIterator(holds_the_rehash);
    dictRelease(d);
}

TEST(every_key_can_be_drawn_when_settled) { check_that_every_key_is_drawn(settled(&dictTypeIntegerKey, 300), 300); }
TEST(every_key_can_be_drawn_while_growing) { check_that_every_key_is_drawn(rehashing(&dictTypeIntegerKey, 300), 300); }

TEST(every_key_can_be_drawn_while_shrinking) {
    dict *d = settled(&dictTypeIntegerKey, 2000);
    set_resize_mode(1);
    delete_range(d, 100, 2000);
    set_resize_mode(0);
    CHECK_EQ(shrink_to_fit(d), DICT_OK);
    while (d->rehashidx < 1000) CHECK(dictRehash(d, 1));
    check_that_every_key_is_drawn(d, 100);
}

/* Each of the keys is expected 1,000 times, and may be out by five standard deviations. */
static void check_even(const int *counts, int keys) { EACH(key, keys) CHECK_THAT(abs(counts[key] - 1000), <, 160); }

TEST(draws_favour_neither_table_of_a_rehash) {
    dict *d = rehashing(&identity_type, 30);
    dictIterator *holds_the_rehash = dictGetSafeIterator(d);
    dictNext(holds_the_rehash);
    int counts[30] = {0};
    EACH(round, 30 * 1000) count_entry(counts, dictGetRandomKey(d));
    check_even(counts, 30);
    dictReleaseIterator(holds_the_rehash);
    dictRelease(d);
}

TEST(samples_favour_no_part_of_a_chain) {
    dictType type = {.hashFunction = hash_constant};
    dict *d = settled(&type, 4);
    int counts[4] = {0};
    EACH(round, 4 * 1000) count_sample(d, 1, counts);
    check_even(counts, 4);
    dictRelease(d);
}

TEST(samples_of_a_large_dict_are_full_and_spread_over_it) {
    static int counts[MANY];
    dict *d = settled(&identity_type, 1 << 17);
    EACH(round, 1000) count_sample(d, 16, counts);
    int by_quarter[4] = {0};
    EACH(key, 1 << 17) by_quarter[key >> 15] += counts[key];
    CHECK_EQ(by_quarter[0] + by_quarter[1] + by_quarter[2] + by_quarter[3], 16000);
    EACH(quarter, 4) CHECK_THAT(abs(by_quarter[quarter] - 4000), <, 900); /* four standard deviations */
    dictRelease(d);
}

TEST(a_sample_leaves_an_empty_stretch_for_somewhere_else) {
    dict *d = settled(&identity_type, 2048);
    dictExpand(d, 4096);
    finish_rehash(d);
    int counts[2048] = {0}, total = 0;
    EACH(round, 1000) count_sample(d, 8, counts);
    EACH(key, 2048) total += counts[key];
    CHECK_THAT(total, >, 8000 * 8 / 10); /* half the samples start in the empty half */
    dictRelease(d);
}

#if HAS(RESIZE_MODES)
TEST(the_fair_draw_is_at_least_as_even_as_the_original) {
    for (int i = 0; i < EVENNESS_CASES; i++)
        CHECK_THAT(unevenness(evenness_cases[i].keys, evenness_cases[i].buckets), <=, evenness_cases[i].original);
}

/* A scan's order is that of the bucket numbers reversed, so its survivors lie in stripes. */
TEST(the_fair_draw_is_even_after_deleting_in_scan_order) {
    static int counts[1024];
    dict *d = settled(&identity_type, 1024);
    int survivors = 1024;
    EACH(key, 1024) if (key % 8 != 7 && (key % 4 != 1 || key > 200)) dictDelete(d, N(key)), survivors--;
    finish_rehash(d);
    EACH(round, survivors * 1000) count_entry(counts, dictGetFairRandomKey(d));
    EACH(key, 1024) if (dictFind(d, N(key))) CHECK_THAT(abs(counts[key] - 1000), <, 250);
    dictRelease(d);
}
#endif

TEST(random_numbers_use_every_bit_and_follow_the_seed) {
    uint8_t seed[16] = {1};
    unsigned long some = 0, all = ~0UL;
    seed_hash(seed);
    unsigned long first = randomULong();
    EACH(i, 100) some |= dictRandomULong(), all &= dictRandomULong();
    CHECK_EQ(some, ~0UL);
    CHECK_EQ(all, 0);
    seed_hash(seed);
    CHECK_EQ(randomULong(), first);
}
