/* Many keys in one call. */
#include "fixtures.h"

static void check_find_many(dict *d, size_t count) {
    const void **keys = calloc(count + 1, sizeof *keys);
    dictEntry **found = calloc(count + 1, sizeof *found);
    size_t size = dictSize(d), present = 0;
    EACH(i, count) {
        keys[i] = N(i / 2 * 7919 % (2 * size + 1)); /* each twice, and about half absent */
        present += (size_t)keys[i] < size;
    }
    CHECK_EQ(dictFindMany(d, keys, count, found), present);
    EACH(i, count) CHECK_EQ(found[i], dictFind(d, keys[i]));
    free(keys);
    free(found);
    dictRelease(d);
}

TEST(find_many_takes_any_count) {
    size_t counts[] = {0, 1, 63, 64, 65, 128, 1000};
    EACH(i, sizeof counts / sizeof *counts) {
        check_find_many(settled(&dictTypeIntegerKey, 0), counts[i]);
        check_find_many(settled(&dictTypeIntegerKey, 500), counts[i]);
        check_find_many(rehashing(&dictTypeIntegerKey, 500), counts[i]);
    }
}

TEST(find_many_looks_ahead_in_large_tables) {
    check_find_many(settled(&dictTypeIntegerKey, MANY), 1000);
    check_find_many(rehashing(&dictTypeIntegerKey, MANY), 1000);
}

TEST(find_many_does_a_rehash_step_for_each_key) {
    dict *d = rehashing(&identity_type, 60);
    dictEntry *found[3];
    CHECK_EQ(dictFindMany(d, NULL, 0, NULL), 0);
    CHECK_EQ(dictFindMany(d, (const void *[]){N(1), N(2), N(3)}, 3, found), 3);
    CHECK_EQ(d->rehashidx, 23);
    dictRelease(d);
}

TEST(add_many_reports_and_leaves_the_keys_that_were_there) {
    dict *d = settled(&journal_type, 1);
    int results[4];
    CHECK_EQ(dictAddMany(d, (void *[]){N(1), N(0), N(2), N(1)}, (void *[]){N(5), N(6), N(7), N(8)}, 4, results), 2);
    CHECK(!memcmp(results, (int[]){DICT_OK, DICT_ERR, DICT_OK, DICT_ERR}, sizeof results));
    CHECK_STR(take_journal(), IF_VAL_DUP("+k1 +v5 +k2 +v7", "+k1 +k2"));
    dictRelease(d);
}

TEST(add_many_builds_the_dict_that_a_loop_of_adds_does) {
    static void *keys[MANY];
    dict *looped = create(&dictTypeIntegerKey, NULL), *batched = create(&dictTypeIntegerKey, NULL);
    EACH(i, MANY) dictAdd(looped, keys[i] = N(i), NULL);
    CHECK_EQ(dictAddMany(batched, keys, NULL, MANY, NULL), MANY);
    CHECK_EQ(batched->rehashidx, looped->rehashidx);
    dictIterator *a = dictGetIterator(looped), *b = dictGetIterator(batched);
    EACH(i, MANY) {
        dictEntry *expected = dictNext(a), *entry = dictNext(b);
        CHECK_EQ(NUMBER_OF(entry), NUMBER_OF(expected));
        CHECK_EQ(dictGetVal(entry), NULL);
    }
    dictReleaseIterator(a), dictReleaseIterator(b);
    dictRelease(looped), dictRelease(batched);
}

static hash_value hash_loudly(const void *key) { return journal("hash", (uintptr_t)key), (uintptr_t)key; }

TEST(find_with_hash_does_not_hash) {
    dictType type = {.hashFunction = hash_loudly};
    dict *empty = settled(&type, 0), *d = settled(&type, 10);
    CHECK_EQ(NUMBER_OF(dictFindWithHash(d, N(7), 7)), 7);
    CHECK_EQ(dictFindWithHash(d, N(23), 23), NULL);
    CHECK_EQ(dictFindWithHash(empty, N(7), 7), NULL);
    CHECK_STR(take_journal(), "");
    dictRelease(d), dictRelease(empty);
}
