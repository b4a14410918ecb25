/* One test for each fault of dict.c that docs/differences.md lists. The plugin's is in tests/install. */
#include <stdio.h>
#include <sys/mman.h>
#include <unistd.h>

#include "fixtures.h"
#include "ledger.h"

static void check_truncation(void (*describe)(char *, size_t, dict *), dict *d) {
    char whole[1024], cut[1024 + 2];
    describe(whole, sizeof whole, d);
    for (size_t size = 0; size <= strlen(whole) + 2; size++) {
        memset(cut, '#', sizeof cut);
        describe(cut + 1, size, d);
        CHECK(cut[0] == '#' && cut[1 + size] == '#');
        if (size == 0) continue;
        CHECK_EQ(strlen(cut + 1), size - 1 < strlen(whole) ? size - 1 : strlen(whole));
        CHECK(!strncmp(cut + 1, whole, size - 1));
    }
    describe(NULL, 0, d);
    dictRelease(d);
}

static void describe_dict(char *buffer, size_t size, dict *d) { stats(buffer, size, d); }

#if HAS(STATS_OBJECTS)
static void describe_object(char *buffer, size_t size, dict *d) {
    dictStats *object = dictGetStatsHt(d, 0, 1);
    size_t len = dictGetStatsMsg(buffer, size, object, 1);
    CHECK_EQ(len, size ? strlen(buffer) : 0);
    dictFreeStats(object);
}
#endif

TEST(fault_statistics_overrun_a_short_buffer) {
    check_truncation(describe_dict, settled(&identity_type, 0));
    check_truncation(describe_dict, settled(&identity_type, 1));
    check_truncation(describe_dict, rehashing(&identity_type, 20));
#if HAS(STATS_OBJECTS)
    check_truncation(describe_object, settled(&identity_type, 1));
#endif
}

TEST(fault_emptying_under_a_safe_iterator_ends_rehashing_for_good) {
    dict *d = settled(&identity_type, 10);
    dictIterator *iterator = dictGetSafeIterator(d);
    dictNext(iterator);
    dictEmpty(d, NULL);
    dictReleaseIterator(iterator);
    CHECK_EQ(rehash_pauses(d), 0);
    add_range(d, 0, 5000);
    CHECK_EQ(buckets_of(d, 1), 8192);
    dictRelease(d);
}

#if HAS(RESIZE_MODES)
TEST(fault_counters_go_below_zero_or_wrap) {
    dict *d = settled(&identity_type, 10);
    dictResumeRehashing(d);
    CHECK_EQ(rehash_pauses(d), 0);
#if HAS(OPAQUE_ENTRIES)
    dictIterator first, second;
    dictInitSafeIterator(&first, d), dictInitSafeIterator(&second, d);
    dictNext(&first), dictNext(&second);
    dictResetIterator(&first), dictResetIterator(&first);
    CHECK_EQ(rehash_pauses(d), 1);
    dictResetIterator(&second);
#endif
#if HAS(AUTO_SHRINK)
    dictResumeAutoResize(d);
    CHECK_EQ(d->pauseAutoResize, 0);
    CHECK_FATAL("too many pauses", EACH(i, 32768) dictPauseAutoResize(d));
#endif
#if HAS(WIDE_PAUSES)
    d->pauserehash = INT_MAX - 32767;
#endif
    EACH(i, 32767) dictPauseRehashing(d);
    CHECK_FATAL("too many pauses", dictPauseRehashing(d));
    CHECK_FATAL("too many pauses", scan(d, 0, count_visit, (int[10]){0}));
    dictRelease(d);
}
#endif

TEST(fault_an_impossible_expand_wraps_or_claims_success) {
    const unsigned long top = ULONG_MAX / 2 + 1, most = top / WORD;
    unsigned long sizes[] = {most + 1, 2 * most, top / 2, top, top + 1, ULONG_MAX};
    dict *d = settled(&identity_type, 10);
    EACH(i, sizeof sizes / sizeof *sizes) {
        CHECK_EQ(dictExpand(d, sizes[i]), DICT_ERR);
#if HAS(RESIZE_MODES)
        CHECK_EQ(dictTryExpand(d, sizes[i]), DICT_ERR);
#endif
        CHECK(!dictIsRehashing(d));
    }
    CHECK_KEYS(d, 10);
    dictRelease(d);
}

#if HAS(EXPONENTS)
static size_t too_many_bytes(dict *d) { return (void)d, SIZE_MAX - 8; }

TEST(fault_a_metadata_size_wraps) {
    dictSetAllocator(&ledger_allocator);
#if HAS(MANUAL_SHRINK)
    dictType type = {.hashFunction = hash_identity, .dictEntryMetadataBytes = too_many_bytes};
#else
    dictType type = {.hashFunction = hash_identity, .dictMetadataBytes = too_many_bytes};
#endif
    CHECK_FATAL("out of memory", settled(&type, 1));
}
#endif

TEST(fault_only_the_start_of_a_long_chain_is_sampled) {
    dictType type = {.hashFunction = hash_constant};
    dict *d = settled(&type, 100);
    int drawn[100] = {0};
    dictEntry *sample[15];
    EACH(round, 500) {
        for (unsigned count = dictGetSomeKeys(d, sample, 15); count--;) count_entry(drawn, sample[count]);
    }
    EACH(key, 100) CHECK_THAT(drawn[key], >, 0);
    dictRelease(d);
}

static int visits[100];

static void find_and_delete(void *argument, const dictEntry *entry SCAN_LINK) {
    dict *d = argument;
    count_entry(visits, entry);
    unsigned long moved = used_of(d, 1);
    EACH(key, 100) dictFind(d, N(key));
    if (HAS(RESIZE_MODES)) CHECK_EQ(used_of(d, 1), moved);
    if (NUMBER_OF(entry) >= 50) CHECK_EQ(dictDelete(d, dictGetKey(entry)), DICT_OK);
}

TEST(fault_a_scan_callback_rehashes_under_the_scan) {
    dict *d = rehashing(&dictTypeIntegerKey, 100);
    scan_all(d, find_and_delete, d);
    /* Before 6.2 a scan has no pause, so the rehash goes on and may bring a key round again. */
    EACH(key, 100) CHECK(visits[key] == 1 || (visits[key] > 1 && key < 50 && !HAS(RESIZE_MODES)));
    CHECK_KEYS(d, 50);
    dictRelease(d);
}

TEST(fault_timed_rehashing_ignores_a_safe_iterator) {
    dict *d = rehashing(&dictTypeIntegerKey, 100);
    dictIterator *iterator = dictGetSafeIterator(d);
    for (dictEntry *entry; (entry = dictNext(iterator));) {
        count_entry(visits, entry);
        CHECK_EQ(rehash_for_an_hour(d), 0);
    }
    dictReleaseIterator(iterator);
    EACH(key, 100) CHECK_EQ(visits[key], 1);
    dictRelease(d);
}

#if ULONG_MAX > UINT32_MAX
/* A table of 2^32 buckets, in address space only. Every piece of its upper half is the same memory. */
TEST(fault_buckets_beyond_two_to_the_31_are_out_of_reach) {
    const size_t buckets = 1UL << 32, bytes = buckets * 8, piece = 16 << 20;
    FILE *stream = tmpfile();
    char *table = mmap(NULL, bytes, PROT_READ, MAP_PRIVATE | MAP_ANON, -1, 0);
    CHECK(stream && table != MAP_FAILED);
    int file = fileno(stream);
    CHECK(ftruncate(file, piece) == 0);
    for (size_t at = bytes / 2; at < bytes; at += piece)
        CHECK(mmap(table + at, piece, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_FIXED, file, 0) != MAP_FAILED);

    dict *owner = settled(&identity_type, 1), huge = *owner;
    table_of(&huge, 0) = (dictEntry **)table;
#if HAS(PRIVDATA)
    huge.ht[0].size = buckets, huge.ht[0].sizemask = buckets - 1;
#else
    huge.ht_size_exp[0] = 32;
#endif
    CHECK_EQ(dictAdd(&huge, N(0xf0000001), NULL), DICT_OK);
    dictEntry *entry = table_of(&huge, 0)[0xf0000001], *sample[1];
    CHECK(entry && dictFind(&huge, N(0xf0000001)) == entry);
    CHECK_EQ(dictDelete(&huge, N(0xf0000002)), DICT_ERR);
    EACH(i, piece / 8) table_of(&huge, 0)[buckets / 2 + i] = entry;
    int sampled = 0;
    EACH(round, 100) sampled += dictGetSomeKeys(&huge, sample, 1);
    CHECK_THAT(sampled, >, 30);
    CHECK_EQ(dictGetRandomKey(&huge), entry);
    munmap(table, bytes), fclose(stream), free(entry);
    dictRelease(owner);
}
#endif

static dict *being_emptied;

/* The last key is still counted here but is in no bucket, so no amount of luck would end a search. */
static void draw_in_vain(CONTEXT void *key) {
    DICT_NOTUSED(key);
    journal("drew", dictGetRandomKey(being_emptied) != NULL);
}

TEST(fault_a_random_draw_has_no_bound) {
    dictType type = {.hashFunction = hash_identity, .keyDestructor = draw_in_vain};
    being_emptied = settled(&type, 1);
    delete_range(being_emptied, 0, 1);
    CHECK_STR(take_journal(), "drew0");
    dictRelease(being_emptied);
}

TEST(fault_a_random_draw_from_a_sparse_table_needs_luck) {
    dict *d = create(&identity_type, NULL);
    dictExpand(d, 1 << 24);
    add_range(d, 12345678, 12345679);
    CHECK_EQ(NUMBER_OF(dictGetRandomKey(d)), 12345678);

    /* Most of these draws end in the bounded pass, which must not favour a key for the gap before it. */
    int drawn[4] = {0};
    dictEmpty(d, NULL);
    dictExpand(d, 2048);
    add_range(d, 0, 4);
    EACH(round, 2000) count_entry(drawn, dictGetRandomKey(d));
    EACH(key, 4) CHECK_THAT(abs(drawn[key] - 500), <, 80); /* four standard deviations */
    dictRelease(d);
}

/* Keys lie against an unmapped page on either side, at every alignment. */
TEST(fault_hashing_reads_unaligned_or_outside_the_key) {
    size_t page = sysconf(_SC_PAGESIZE);
    unsigned char *pages = mmap(NULL, 3 * page, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    CHECK(mprotect(pages + page, page, PROT_READ | PROT_WRITE) == 0);
    EACH(len, 40) {
        unsigned char *aligned = pages + page, *last = pages + 2 * page - len;
        EACH(i, len) aligned[i] = last[i] = 'A' + i * 37;
        CHECK_EQ(dictGenHashFunction(last, len), dictGenHashFunction(aligned, len));
        CHECK_EQ(dictGenCaseHashFunction(last, len), dictGenCaseHashFunction(aligned, len));
        CHECK_EQ(dictMurmurHash3(last, len, 1), dictMurmurHash3(aligned, len, 1));
    }
    munmap(pages, 3 * page);
}

TEST(fault_a_change_under_a_plain_iterator_gets_a_bare_assertion) {
    for (unsigned long size = 9; size < 16; size++) {
        dict *d = settled(&identity_type, size);
        dictIterator *iterator = dictGetIterator(d);
        dictNext(iterator);
        CHECK_FATAL("use dictGetSafeIterator", add_range(d, size, size + 1), dictReleaseIterator(iterator));
        CHECK_FATAL("changed under a plain iterator", delete_range(d, 0, 1), dictReleaseIterator(iterator));
        dictReleaseIterator(iterator);
        dictRelease(d);
    }
}
