/* How much memory packed and typed dicts hold, and what they do when they get none. */
#include <stdio.h>
#include <stdlib.h>

#include "ledger.h"
#include "packed_fixtures.h"

TEST(a_packed_dict_gives_its_memory_back_and_churn_does_not_grow_it) {
    dictSetAllocator(&ledger_allocator);
    dict *d = numbers(0);
    size_t when_new = ledger.bytes;
    add_range(d, 0, 50000);
    finish_rehash(d);
    size_t when_full = ledger.bytes;
#if HAS(OPAQUE_ENTRIES)
    CHECK_THAT(when_full - dictMemUsage(d), <, 2000);
#endif
    EACH(key, 500000) delete_range(d, key, key + 1), add_range(d, key + 50000, key + 50001);
    CHECK_THAT(ledger.bytes, <, when_full + when_full / 10);
    delete_range(d, 500000, 549000);
    CHECK_THAT(ledger.bytes, <, when_full / 3);
    delete_range(d, 549000, 550000);
    CHECK_EQ(ledger.bytes, when_new);
    dictRelease(d);
    CHECK_EQ(ledger.blocks, 0);
}

/* What malloc adds to a block counts too. With a `shortest` of 0 the keys are integers. */
static size_t bytes_for(dict *d, unsigned long count, int shortest, int spread) {
    char key[300];
    EACH(i, count) sprintf(key, "%0*lu", (int)(shortest + i * 37 % spread), i), dictAdd(d, shortest ? key : N(i), NULL);
    finish_rehash(d);
    size_t bytes = ledger.bytes + 2 * WORD * ledger.blocks;
    return dictRelease(d), bytes;
}

TEST(a_packed_dict_of_strings_is_never_much_larger_than_an_ordinary_one) {
    dictSetAllocator(&ledger_allocator);
    EACH(shape, 6) for (unsigned long count = 1; count < 900; count += 1 + count / 40) {
        int shortest = (int[]){8, 8, 16, 48, 72, 200}[shape], spread = shape == 1 ? 110 : 1;
        size_t ordinary = bytes_for(create(&dictTypeHeapStringCopyKey, NULL), count, shortest, spread);
        size_t packed = bytes_for(dictCreatePacked(DICT_KEYS_STRING, PACKED(.seed = 1)), count, shortest, spread);
        if (packed > MOST_FOR(ordinary)) FAIL("%lu keys of shape %lu: %zu and %zu", count, shape, packed, ordinary);
    }
}

TEST(a_packed_dict_of_integers_is_under_twice_an_ordinary_one) {
    dictSetAllocator(&ledger_allocator);
    for (unsigned long count = WORD == 4 ? 100 : 16; count < 900; count += 1 + count / 12) {
        size_t ordinary = bytes_for(create(&dictTypeIntegerKey, NULL), count, 0, 1);
        CHECK_THAT(bytes_for(dictCreatePacked(DICT_KEYS_INTEGER, PACKED(.seed = 1)), count, 0, 1), <, 2 * ordinary);
    }
}

TEST(churn_at_any_size_of_packed_dict_soon_stops_allocating) {
    dictSetAllocator(&ledger_allocator);
    dict *d = numbers(20);
    for (unsigned long key = 20; key < 3000; key++) {
        add_range(d, key, key + 1), finish_rehash(d), delete_range(d, key, key + 1);
        size_t requests = ledger.requests;
        EACH(round, 8) add_range(d, key, key + 1), delete_range(d, key, key + 1);
        CHECK_THAT(ledger.requests - requests, <, 4);
        add_range(d, key, key + 1);
    }
    dictRelease(d);
}

TEST(clearing_a_typed_dict_keeps_its_memory) {
    dictSetAllocator(&ledger_allocator);
    accounts *all = accountsCreate(TYPED(.seed = 1));
    CHECK_EQ(accountsReserve(all, SIZE_MAX), DICT_ERR);
    CHECK_EQ(accountsReserve(all, 20000), DICT_OK);
    EACH(i, 20000) accountsAddOrFind(all, ID(i), NULL);
    size_t full = ledger.bytes, requests = ledger.requests;
    CHECK_THAT(full - accountsMemUsage(all), <, 500);
    accountsClear(all);
    CHECK_THAT(ledger.bytes, >, full - 2000);
    EACH(i, 20000) accountsAddOrFind(all, ID(i), NULL);
    CHECK_THAT(ledger.requests - requests, <, 20);
    accountsRelease(all);
    CHECK_EQ(ledger.blocks, 0);
}

TEST(a_typed_dict_counts_the_bytes_that_it_holds) {
    static char key[5000];
    dictSetAllocator(&ledger_allocator);
    words *seen = wordsCreate(TYPED(.seed = 1));
    EACH(deleting, 2) EACH(i, 1500) {
        size_t len = sizeof i + (i % 100 == 7 ? sizeof key / 2 + i : i % 3 * 8);
        memcpy(key, &i, sizeof i);
        if (deleting) CHECK_EQ(wordsDelete(seen, key, len), DICT_OK);
        else wordsAddOrFind(seen, key, len, NULL);
        CHECK_EQ(wordsMemUsage(seen), ledger.bytes);
    }
    wordsRelease(seen);
}

/* A slot has the struct, the key and a byte each for its terminator and length. The index adds up to 16 bytes. */
TEST(a_typed_dict_spends_little_on_each_entry) {
    static char key[400];
    dictSetAllocator(&ledger_allocator);
    for (size_t len = 8; len < sizeof key; len += 1 + len / 4) {
        words *seen = wordsCreate(TYPED(.expectedKeys = 4000));
        EACH(i, 4000) wordsAddOrFind(seen, memcpy(key, &i, sizeof i), len, NULL);
        CHECK_THAT(ledger.bytes / 4000, <, (sizeof(tally) + len + 2 + 7) * 3 / 2 + 16);
        wordsRelease(seen);
    }
}

/* On 32-bit targets half of the hash follows the dictEntry. */
enum { PACKED_ENTRY = WORD == 4 ? (ENTRY + 4 + 7) / 8 * 8 : ENTRY };

static long distance(const void *a, const void *b) { return labs((long)((uintptr_t)a - (uintptr_t)b)); }

TEST(neighbouring_entries_have_nothing_between_them) {
    dict *d = numbers(1000);
    words *seen = wordsCreate(NULL);
    char key[24];
    int len = 24 - sizeof(tally) - 2; /* With its terminator and length, the entry is a whole 24 bytes. */
    tally *last = NULL;
    int touching_packed = 0, touching_typed = 0;
    EACH(i, 999) {
        tally *entry = wordsAddOrFind(seen, key, sprintf(key, "%0*lu", len, i), NULL);
        touching_typed += distance(entry, last) == 24, last = entry;
        touching_packed += distance(dictFind(d, N(i)), dictFind(d, N(i + 1))) == PACKED_ENTRY;
    }
    CHECK(touching_packed > 900 && touching_typed > 900);
    dictRelease(d), wordsRelease(seen);
}

TEST(a_typed_dict_keeps_the_index_that_was_reserved) {
    dictSetAllocator(&ledger_allocator);
    EACH(reserved, 2) {
        accounts *all = with_accounts(8000, TYPED(.expectedKeys = reserved * 8000));
        EACH(i, 7990) accountsDelete(all, ID(10 + i));
        EACH(round, 2000) accountsDelete(all, 8);
        CHECK_EQ(accountsMemUsage(all) >= 8000 * 8, reserved);
        accountsRelease(all);
    }
}

TEST(a_packed_dict_keeps_no_spare_slab_for_a_few_survivors) {
    dictSetAllocator(&ledger_allocator);
    dict *d = numbers(20000);
    delete_range(d, 5, 20000);
    EACH(round, 20) shrink_to_fit(d), finish_rehash(d);
    CHECK_THAT(ledger.bytes, <, 2000);
    CHECK_KEYS(d, 5);
    dictRelease(d);
}

TEST(a_packed_dict_needs_no_memory_but_to_add) {
    dictSetAllocator(&ledger_allocator);
    EACH(avoided, 2) {
        dict *d = numbers(33000);
        static int visits[33000];
        ledger.limit = 0;
        scan_all(d, count_visit, visits);
        EACH(key, 32900) CHECK(dictGetRandomKey(d) && dictFind(d, N(key)) && dictDelete(d, N(key)) == DICT_OK);
        if (avoided) shrink_to_fit(d), finish_rehash(d);
        EACH(key, 33000) CHECK_EQ(dictFind(d, N(key)) != NULL, key >= 32900);
        dictRelease(d);
        CHECK_EQ(ledger.blocks, 0);
        ledger.limit = 1 << 30;
    }
}

/* Returns whether an allocation failed. */
static int use_without_allocation(size_t number) {
    static const char text[400];
    words *seen = wordsCreate(TYPED(.seed = 1)), *copy;
    ledger.fail_at = ledger.requests + number, ledger.failed_size = 0;
    EACH(len, 400) {
        int added = 7;
        if (wordsTryAddOrFind(seen, text, len, &added)) continue;
        CHECK(!added && wordsSize(seen) == len && !wordsFind(seen, text, len));
        CHECK(wordsTryAddOrFind(seen, text, len, &added) && added);
    }
    wordsReserve(seen, 5000);
    copy = wordsClone(seen, NULL);
    EACH(len, 400) CHECK(wordsDelete(seen, text, len) == DICT_OK && (!copy || wordsFind(copy, text, len)));
    wordsRelease(seen), wordsRelease(copy);
    CHECK_EQ(ledger.blocks, 0);
    return ledger.failed_size != 0;
}

TEST(failed_allocations_in_a_typed_dict_lose_nothing) {
    size_t number = 1;
    dictSetAllocator(&ledger_allocator);
    while (use_without_allocation(number)) number += number < 80 ? 1 : 7;
    CHECK_THAT(number, >, 80);
}

enum { COLLIDING = 250, ALL = 1100 };

static uint64_t mostly_distinct(const void *key, size_t len) {
    uint64_t number = *(const uint64_t *)key >> 32;
    return (void)len, number < COLLIDING && number % 2 ? number % 3 : number;
}

/* Three long chains make a rehash allocate overflow groups part of the way through a bucket, as it grows or shrinks.
 * A dict that was reserved has never grown, so its first shrink finds no spare groups. */
TEST(a_typed_dicts_rehash_that_runs_out_of_memory_neither_loses_nor_repeats_a_key) {
    dictSetAllocator(&ledger_allocator);
    EACH(seed, 4) EACH(reserved, 2) for (size_t number = 1;; number++) {
        accounts *all = accountsCreate(TYPED(.hashFunction = mostly_distinct, .seed = seed + 1, .expectedKeys = reserved * ALL));
        ledger.fail_at = ledger.requests + number, ledger.failed_size = 0;
        EACH(i, ALL) CHECK(accountsTryAddOrFind(all, ID(i), NULL) || accountsTryAddOrFind(all, ID(i), NULL));
        accountsReserve(all, 0);
        for (size_t i = ALL; i--;) CHECK(accountsDelete(all, ID(i)) == DICT_OK && !accountsFind(all, ID(i)));
        accountsRelease(all);
        CHECK_EQ(ledger.blocks, 0);
        ledger.fail_at = 0;
        if (ledger.failed_size) continue;
        CHECK_THAT(number, >, 20);
        break;
    }
}
