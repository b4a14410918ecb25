/* Packed dicts. tests/model/packed.rs tries them against an ordered map. */
#include <stdio.h>
#include <sys/mman.h>
#include <unistd.h>

#include "packed_fixtures.h"

/* A list, its last entry, the first index, a rehash, and one large enough for look-ahead. */
static const unsigned long sizes[] = {1, 16, 17, 1030, 66000};
#define EACH_SIZE(size) \
    for (unsigned long i_ = 0, size; i_ < sizeof sizes / sizeof *sizes && (size = sizes[i_]); i_++)

TEST(packed_dicts_copy_keys_of_every_length) {
    static char key[2001];
    EACH(hash, 2) {
        dict *d = dictCreatePacked(DICT_KEYS_STRING, PACKED(.hash = hash ? DICT_HASH_SIPHASH : DICT_HASH_QUICK));
        EACH(pass, 3) EACH(len, 600) {
            memset(key, 'k', len), key[len] = '\0';
            if (pass == 0) CHECK_EQ(dictAdd(d, key, N(len)), DICT_OK);
            if (pass == 2 && len % 2) CHECK_EQ(dictDelete(d, key), DICT_OK);
            if (pass != 1) continue;
            dictEntry *entry = dictFind(d, key);
            CHECK(dictGetKey(entry) != key && dictGetVal(entry) == N(len));
            CHECK_STR(dictGetKey(entry), key);
            CHECK_EQ(dictFetchValue(d, key), N(len));
            EACH(at, len) key[at] = 'K', CHECK(!dictFind(d, key)), key[at] = 'k';
        }
        CHECK_EQ(dictSize(d), 300);
        dictRelease(d);
    }
}

TEST(packed_keys_can_be_in_any_case_or_any_bytes) {
    dict *any_case = dictCreatePacked(DICT_KEYS_STRING_ANY_CASE, NULL), *bytes = dictCreatePacked(DICT_KEYS_BYTES, NULL);
    static char lower[301], upper[301], zeroes[301];
    EACH(len, 300) {
        lower[len] = 'a' + len % 26, upper[len] = 'A' + len % 26;
        CHECK_EQ(dictAdd(any_case, upper, NULL), DICT_OK);
        CHECK_STR(dictGetKey(dictFind(any_case, lower)), upper);
        CHECK_EQ(dictAdd(bytes, &(dictBytes){len ? zeroes : NULL, len}, N(len)), DICT_OK);
    }
    CHECK(!dictFind(any_case, "!"));
    EACH(len, 300) {
        dictEntry *entry = dictFind(bytes, &(dictBytes){zeroes, len});
        dictBytes *key = dictGetKey(entry);
        CHECK(key->len == len && !memcmp(key->data, zeroes, len + 1) && dictGetVal(entry) == N(len));
        if (len % 2) CHECK_EQ(dictDelete(bytes, key), DICT_OK);
    }
    dict *integers = numbers(0);
    dictBytes *one = &(dictBytes){zeroes, 1}, *other = &(dictBytes){zeroes + 1, 1}, *two = &(dictBytes){zeroes, 2};
    if (!HAS(BARE_CALLBACKS)) {
        const char *keys[] = {"Ab", "aB", "Aa"};
        CHECK(dictCompareKeys(any_case, keys[0], keys[1]) && !dictCompareKeys(any_case, keys[0], keys[2]));
        CHECK(dictCompareKeys(bytes, one, other) && !dictCompareKeys(bytes, one, two));
        CHECK(dictCompareKeys(integers, N(1), N(1)) && !dictCompareKeys(integers, N(1), N(2)));
    }
    dictRelease(any_case), dictRelease(bytes), dictRelease(integers);
}

static void note_value(void *value) { journal("-v", (uintptr_t)value); }

TEST(a_packed_dict_destroys_each_value_once) {
    EACH(indexed, 2) {
        dict *d = dictCreatePacked(DICT_KEYS_INTEGER, PACKED(.valDestructor = note_value, .expectedKeys = 100 * indexed));
        add_range(d, 0, 4);
        CHECK_EQ(buckets_of(d, 0), indexed ? 16 : 1);
        CHECK_EQ(dictAdd(d, N(1), N(9)), DICT_ERR);
        CHECK_EQ(dictReplace(d, N(1), N(7)), 0);
        CHECK_EQ(dictDelete(d, N(2)), DICT_OK);
        CHECK_STR(take_journal(), "-v1 -v2");
#if HAS(UNLINK)
        dictEntry *entry = dictUnlink(d, N(3));
        dictDelete(d, N(0));
        dictEmpty(d, NULL);
        CHECK_STR(take_journal(), "-v0 -v7");
        CHECK_EQ(NUMBER_OF(entry), 3);
        dictFreeUnlinkedEntry(d, entry);
        CHECK_STR(take_journal(), "-v3");
#else
        CHECK_EQ(dictDeleteNoFree(d, N(3)), DICT_OK);
        dictDelete(d, N(0));
        dictEmpty(d, NULL);
        CHECK_STR(take_journal(), "-v0 -v7");
#endif
        dictEntry *last = add_or_find(d, N(5));
        CHECK_EQ(dictGetUnsignedIntegerVal(last), 0);
        if (!HAS(BARE_CALLBACKS)) dictFreeVal(d, last), CHECK(!strcmp(take_journal(), "-v0"));
        dictSetVal(d, last, N(6));
        dictRelease(d);
        CHECK_STR(take_journal(), "-v6");
    }
}

static int destroyed[3000];
static void count_value(void *value) { destroyed[(uintptr_t)value]++; }

TEST(a_large_packed_dict_destroys_values_and_refuses_repeats_after_deletes) {
    dict *d = dictCreatePacked(DICT_KEYS_INTEGER, PACKED(.valDestructor = count_value));
    EACH(key, 3000) {
        add_range(d, key, key + 1);
        CHECK_EQ(used_of(d, 0) + used_of(d, 1), key + 1);
        if (key > 16) CHECK_THAT(dictSize(d), <=, 8 * buckets_of(d, dictIsRehashing(d)));
    }
    EACH(key, 3000) if (key % 4 == 0) CHECK(dictDelete(d, N(key)) == DICT_OK && dictDelete(d, N(key)) == DICT_ERR);
    EACH(key, 3000) if (key % 4) CHECK_EQ(dictAdd(d, N(key), N(key)), DICT_ERR);
    EACH(key, 3000) CHECK_EQ(destroyed[key], key % 4 == 0);
    dictRelease(d);
    EACH(key, 3000) CHECK_EQ(destroyed[key], 1);
}

#if HAS(UNLINK)
TEST(an_unlinked_packed_entry_outlasts_the_others_and_goes_back_to_its_own_dict) {
    EACH_SIZE(size) EACH(emptying, 2) if (size < 2000) {
        dict *d = numbers(size), *other = numbers(size), *small = numbers(1);
        dictEntry *entry = dictUnlink(d, N(size - 1));
        CHECK_FATAL("dictFreeUnlinkedEntry", dictFreeUnlinkedEntry(other, entry));
        CHECK_FATAL("dictFreeUnlinkedEntry", dictFreeUnlinkedEntry(small, entry));
        if (emptying) dictEmpty(d, NULL);
        else delete_range(d, 0, size - 1);
        add_range(d, size, 2 * size);
        CHECK(NUMBER_OF(entry) == size - 1 && dictGetVal(entry) == N(size - 1));
        dictFreeUnlinkedEntry(d, entry);
        dictRelease(d), dictRelease(other), dictRelease(small);
    }
}
#endif

TEST(a_packed_dicts_keys_are_counted_in_the_table_that_has_them) {
    dict *d = numbers(1030);
    unsigned long left = used_of(d, 0);
    while (dictRehash(d, 1)) left = used_of(d, 0), CHECK(left + used_of(d, 1) == 1030);
    CHECK(left > 0 && left < 200);
    dictRelease(d);
}

TEST(packed_entries_never_move) {
    static dictEntry *entries[MANY];
    dict *d = numbers(0);
    EACH(key, MANY) entries[key] = add_or_find(d, N(key));
    delete_range(d, 1000, MANY);
    finish_rehash(d);
    CHECK_THAT(buckets_of(d, 0), <=, 1024);
    EACH(key, 1000) CHECK_EQ(dictFind(d, N(key)), entries[key]);
    dictRelease(d);
}

TEST(every_walk_and_draw_works_on_a_packed_dict) {
    static int visits[66000];
    EACH_SIZE(size) {
        dict *d = numbers(size);
        memset(visits, 0, sizeof visits);
        scan_all(d, count_visit, visits);
        dictIterator *iterator = dictGetIterator(d);
        for (dictEntry *entry; (entry = dictNext(iterator));) count_entry(visits, entry);
        CHECK_EQ(dictNext(iterator), NULL);
        CHECK_FATAL("use dictGetSafeIterator", dictDelete(d, N(0)), dictReleaseIterator(iterator));
        dictReleaseIterator(iterator);
        EACH(key, size) CHECK_EQ(visits[key], 2);

        char text[2000], expected[64];
        finish_rehash(d);
        stats(text, sizeof text, d);
        sprintf(expected, "number of elements: %lu\n", size);
        CHECK(strstr(text, expected));

        dictEntry *found[5];
        EACH(way, 2) {
            memset(visits, 0, sizeof visits);
            EACH(round, size < 2000 ? 60 * size : 100) {
                if (way) count_entry(visits, dictGetRandomKey(d));
                else for (unsigned count = dictGetSomeKeys(d, found, 5); count--;) count_entry(visits, found[count]);
            }
            if (size < 2000) EACH(key, size) CHECK_THAT(visits[key], >, 0);
        }
        CHECK_EQ(dictFindMany(d, (const void *[]){N(size), N(size - 1)}, 2, found), 1);
        CHECK_EQ(dictFindWithHash(d, N(size - 1), 0), found[1]);
        CHECK_EQ(dictAddMany(d, (void *[]){N(size), N(0)}, NULL, 2, NULL), 1);
        CHECK_KEYS(d, size + 1);
        dictRelease(d);
    }
}

TEST(a_safe_iterator_outlasts_a_packed_dicts_growth_and_emptying) {
    static int visits[66000];
    EACH_SIZE(size) EACH(adding, 2) {
        dict *d = numbers(size);
        unsigned long added = size;
        memset(visits, 0, sizeof visits);
        dictIterator *iterator = dictGetSafeIterator(d);
        for (dictEntry *entry; (entry = dictNext(iterator));) {
            if (NUMBER_OF(entry) >= size) continue;
            count_entry(visits, entry);
            if (adding) add_range(d, added, added + 3), added += 3;
            CHECK_EQ(dictDelete(d, dictGetKey(entry)), DICT_OK);
        }
        dictReleaseIterator(iterator);
        EACH(key, size) CHECK_EQ(visits[key], 1);
        CHECK_EQ(dictSize(d), added - size);
        dictRelease(d);
    }
}

/* Deletes the keys on both sides of each that it meets. With `swapping` the size stays the same. */
static void delete_neighbours(dictIterator *iterator, dict *d, unsigned long size, int swapping) {
    static char is_deleted[1030];
    unsigned long added = size;
    memset(is_deleted, 0, sizeof is_deleted);
    for (dictEntry *entry; (entry = dictNext(iterator));) {
        unsigned long met = NUMBER_OF(entry);
        CHECK_EQ(dictFind(d, N(met)), entry);
        for (unsigned long key = met ? met - 1 : 1; key < size && key <= met + 1; key += 2) {
            if (is_deleted[key]++) continue;
            if (swapping) add_range(d, added, added + 1), added++;
            delete_range(d, key, key + 1);
        }
    }
    dictReleaseIterator(iterator);
}

TEST(no_iterator_gives_a_packed_entry_that_has_been_deleted) {
    dict *d = numbers(1030);
    CHECK_FATAL("use dictGetSafeIterator", delete_neighbours(dictGetIterator(d), d, 1030, 0));
    delete_neighbours(dictGetSafeIterator(d), d, 1030, 1);
    CHECK_EQ(dictSize(d), 1030);
    dictRelease(d);
}

static int fullest_bucket(dict *d) {
    char text[8000];
    int fullest = 0;
    stats(text, sizeof text, d);
    for (char *at = text; (at = strstr(at, "max chain length:"));)
        if (atoi(at += 17) > fullest) fullest = atoi(at);
    return fullest;
}

/* With 8 keys a bucket, chance makes a bucket of over 30 once in a billion. */
TEST(patterned_keys_do_not_cluster_in_a_packed_dict) {
    char key[200];
    EACH(seed, 4) EACH(pattern, 7) {
        int strings = pattern >= 4, shifts[] = {0, 4, 12, 4 * WORD};
        dict *d = dictCreatePacked(strings ? DICT_KEYS_STRING : DICT_KEYS_INTEGER, PACKED(.seed = seed + 1));
        EACH(i, 8192) {
            if (strings) sprintf(key, pattern == 6 ? "%2$lu%1$0100d" : pattern == 5 ? "%0100d%lu" : "%d%lu", 0, i);
            CHECK_EQ(dictAdd(d, strings ? key : N(i << shifts[pattern]), NULL), DICT_OK);
        }
        finish_rehash(d);
        int fullest = fullest_bucket(d);
        CHECK_THAT(fullest, >, 0);
        CHECK_THAT(fullest, <=, 30);
        dictRelease(d);
    }
}

#if HAS(UNLINK)
static uint64_t packed_hash(const dictPackedOptions *options) {
    dict *d = dictCreatePacked(DICT_KEYS_STRING, options);
    uint64_t hash = dictGetHash(d, "key");
    dictExpand(d, 100);
    CHECK_EQ(dictGetHash(d, "key"), hash);
    dictRelease(d);
    return hash;
}

TEST(a_packed_dict_with_no_seed_hashes_differently_in_each_process) {
    uint64_t *theirs = mmap(NULL, sizeof *theirs, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
    int child = fork();
    if (!child) *theirs = packed_hash(NULL), _exit(0);
    CHECK(await(child) == 0 && *theirs != packed_hash(NULL));
}

TEST(a_packed_dicts_hash_follows_its_seed_and_no_other) {
    uint64_t unseeded = packed_hash(NULL), seeded = packed_hash(PACKED(.seed = 1));
    seed_hash((uint8_t[16]){1});
    CHECK_EQ(packed_hash(NULL), unseeded);
    CHECK_EQ(packed_hash(PACKED(.seed = 1)), seeded);
    CHECK(seeded != unseeded && seeded != packed_hash(PACKED(.seed = 2)));
    CHECK(seeded != packed_hash(PACKED(.seed = 1, .hash = DICT_HASH_SIPHASH)));
}
#endif

TEST(misuse_the_options_of_a_packed_dict) {
    struct {
        dictPackedOptions known;
        uint64_t later;
    } options = {.known.size = sizeof options};
    dictRelease(dictCreatePacked(DICT_KEYS_STRING, &options.known));
    dictRelease(dictCreatePacked(DICT_KEYS_STRING, PACKED(.expectedKeys = SIZE_MAX)));
    options.later = 1;
    CHECK_FATAL("this release lacks", dictCreatePacked(DICT_KEYS_STRING, &options.known));
    CHECK_FATAL("set the options' size", dictCreatePacked(DICT_KEYS_STRING, &(dictPackedOptions){0}));
    CHECK_FATAL("DICT_HASH_ constant", dictCreatePacked(DICT_KEYS_STRING, PACKED(.hash = 2)));
    CHECK_FATAL("DICT_KEYS_ constant", dictCreatePacked(4, NULL));
}

#if HAS(BUCKET_SCAN)
static void see_bucket(context c, dictEntry **bucket) { (void)c, (void)bucket; }
#endif

TEST(misuse_a_call_that_needs_chains_on_a_packed_dict) {
    EACH(indexed, 2) {
        dict *d = numbers(indexed ? 100 : 2);
        dictEntry *entry = dictFind(d, N(1));
        const char *message = "cannot work on a packed dict";
        CHECK_FATAL(message, dictSetKey(d, entry, N(1)));
#if HAS(HASH_MACRO)
        CHECK_FATAL(message, dictHashKey(d, N(1)));
#endif
#if HAS(BUCKET_SCAN)
        CHECK_FATAL(message, dictScan(d, 0, count_visit, see_bucket, NULL));
        CHECK_FATAL(message, dictFindEntryRefByPtrAndHash(d, N(1), 0));
#endif
#if HAS(DEFRAG)
        CHECK_FATAL(message, dictScanDefrag(d, 0, count_visit, &(dictDefragFunctions){.defragAlloc = relocate}, NULL));
#endif
#if HAS_POSITIONS
        CHECK_FATAL(message, dictFindPositionForInsert(d, N(1), NULL));
#elif HAS(LINKS)
        CHECK_FATAL(message, dictFindLink(d, N(1), NULL));
#endif
#if HAS(GET_NEXT)
        CHECK_FATAL(message, dictGetNext(entry));
#endif
        dictRelease(d);
    }
}

static void copy_key(void *copy, const dictEntry *entry SCAN_LINK) {
    if (dictSize((dict *)copy) < 3000) dictAdd(copy, dictGetKey(entry), NULL);
}

TEST(no_order_of_calls_piles_up_a_packed_dicts_keys) {
    dict *early = dictCreatePacked(DICT_KEYS_INTEGER, PACKED(.expectedKeys = 400000)), *source = numbers(MANY), *copy = numbers(0);
    add_range(early, 0, 10), delete_range(early, 0, 1);
    EACH(i, 10) add_range(early, 10 + i * 400, 410 + i * 400), CHECK(fullest_bucket(early) < 40);
    scan_all(source, copy_key, copy);
    CHECK_THAT(fullest_bucket(copy), <, 40);
    dictRelease(early), dictRelease(source), dictRelease(copy);
}

static int progress_calls;
static void note_progress(context c) { (void)c, progress_calls++; }

TEST(a_packed_dict_does_what_the_header_says_of_every_dict) {
    static char key[3001];
    dict *d = numbers(MANY), *strings = dictCreatePacked(DICT_KEYS_STRING, NULL);
    unsigned long visits = 0;
    dictIterator *iterator = dictGetSafeIterator(d);
    while (dictNext(iterator)) visits++, add_range(d, MANY + visits, MANY + visits + 1);
    dictReleaseIterator(iterator);
    CHECK_THAT(visits, <, 2 * MANY);
    dictEmpty(d, note_progress);
    CHECK_EQ(progress_calls, (MANY + visits + 65535) / 65536);
    EACH(i, 20) dictAdd(strings, memset(key, 'a' + i, 3000), NULL);
#if HAS(OPAQUE_ENTRIES)
    CHECK_THAT(dictMemUsage(strings), >, 20 * 3000);
#endif
    CHECK_FATAL("key is NULL", dictFind(strings, NULL));
    dictRelease(d), dictRelease(strings);
}

static void ignore_value(void *value) { (void)value; }

TEST(emptying_a_packed_dict_reports_progress_while_it_destroys_values) {
    dict *d = dictCreatePacked(DICT_KEYS_INTEGER, PACKED(.valDestructor = ignore_value));
    add_range(d, 0, 65537);
    dictEmpty(d, note_progress);
    CHECK_EQ(progress_calls, 2);
    dictRelease(d);
}
