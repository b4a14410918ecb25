/* Fails each allocation of a scenario in turn. A call that can report the failure must do so and
 * lose nothing; any other must reach the fatal handler with the size that it asked for. */
#include <unistd.h>

#include "adlist.h"
#include "ledger.h"
#include "packed_fixtures.h"
#include "sds.h"

enum Outcome { NOTHING_FAILED = 10, REPORTED, FATAL };

static int must_report;

#define REPORTING(call) (must_report = 1, reported = !(call), must_report = 0, reported)
static int reported;

static void on_fatal(const char *message, size_t size) {
    CHECK(!must_report);
    CHECK(strstr(message, "out of memory"));
    CHECK(size > 0);
    CHECK_EQ(size, ledger.failed_size);
    ledger_abandon();
    exit(FATAL);
}

/* Returns how many of the failures were reported. */
static int sweep(void (*scenario)(void)) {
    int reports = 0;
    dictSetAllocator(&ledger_allocator);
    dictSetFatalHandler(on_fatal);
    for (ledger.fail_at = 1;; ledger.fail_at++) {
        int child = fork();
        if (child == 0) {
            scenario();
            CHECK_EQ(ledger.blocks, 0);
            exit(ledger.failed_size ? REPORTED : NOTHING_FAILED);
        }
        int outcome = await(child);
        if (outcome == NOTHING_FAILED) return reports;
        if (outcome != REPORTED && outcome != FATAL) FAIL("allocation %zu: status %d", ledger.fail_at, outcome);
        reports += outcome == REPORTED;
    }
}

static void use_a_dict(void) {
    dict *d = settled(&identity_type, 9);
#if HAS(RESIZE_MODES)
    if (REPORTING(dictTryExpand(d, 100) == DICT_OK)) CHECK(!dictIsRehashing(d));
#endif
    dictAddMany(d, (void *[]){N(9), N(10)}, NULL, 2, NULL);
    CHECK_KEYS(d, 11);
    finish_rehash(d);
    delete_range(d, 2, 11);
    shrink_to_fit(d);
#if HAS(STATS_OBJECTS)
    dictFreeStats(dictGetStatsHt(d, 0, 1));
#endif
    dictRelease(d);

    d = create(&dictTypeHeapStringCopyKeyValue, NULL);
    dictAdd(d, "key", "old");
    dictReplace(d, "key", "new");
    dictRelease(d);
#if HAS(SETS)
    dictType set = {.hashFunction = hash_identity, .no_value = 1, .keys_are_odd = 1};
    d = create(&set, NULL);
    EACH(i, 6) dictAdd(d, N(1 + 16 * i), NULL);
    finish_rehash(d);
    dictRelease(d);
#endif
}

static void use_a_packed_dict(void) {
    char key[400] = "";
    dict *d = dictCreatePacked(DICT_KEYS_STRING, PACKED(.seed = 1));
    EACH(i, 100) {
        key[i * 3] = key[i * 3 + 1] = key[i * 3 + 2] = 'k';
        CHECK_EQ(dictAdd(d, key, NULL), DICT_OK);
    }
    finish_rehash(d);
#if HAS(RESIZE_MODES)
    if (REPORTING(dictTryExpand(d, 1000) == DICT_OK)) CHECK(!dictIsRehashing(d));
#endif
    for (int i = 100; i--; key[i * 3] = '\0') CHECK_EQ(dictDelete(d, key), DICT_OK);
    dictRelease(d);
}

TEST(failed_allocations_in_a_packed_dict) { CHECK_THAT(sweep(use_a_packed_dict), >, HAS(RESIZE_MODES)); }

TEST(failed_allocations_in_a_dict) { CHECK_EQ(sweep(use_a_dict), HAS(RESIZE_MODES)); }

static sds name_itself(const sds name, void *unused) { return (void)unused, sdsdup(name); }

static void use_strings(void) {
    sds s, *words;
    int count;
    if (!REPORTING(s = sdstrynewlen("try", 3))) sdsfree(s);
    if (REPORTING(words = sdssplitlen("a,b,c,d,e,f,g,h,i", 17, ",", 1, &count))) CHECK_EQ(count, 0);
    sdsfreesplitres(words, count);
    words = sdssplitargs("one 'two'", &count);
    s = sdsjoinsds(words, count, " ", 1);
    sdsfreesplitres(words, count);
    s = sdscatfmt(s, "%s %i", "and a longer piece", 3);
    s = sdscatprintf(s, "%2000d", 4);
    s = sdsgrowzero(sdsRemoveFreeSpace(s, 0), 70000);
    sdsfree(sdsResize(s, 5, 0));
    sdsfree(sdstemplate("a {b} c", name_itself, NULL));
}

/* sdstrynewlen has one allocation; the split has nine strings, an array and its growth. */
TEST(failed_allocations_in_strings) { CHECK_EQ(sweep(use_strings), 1 + 9 + 2); }

static void *copy_value(void *value) { return (void)value, ledger_allocator.allocate(1); }

static void use_a_list(void) {
    list *l, *copy;
    listIter *iterator;
    if (REPORTING(l = listCreate())) return;
    unsigned long len = !REPORTING(listAddNodeHead(l, NULL));
    len += !REPORTING(listAddNodeTail(l, NULL));
    len += !REPORTING(listInsertNode(l, listFirst(l), NULL, 1));
    listSetFreeMethod(l, ledger_allocator.release);
    listSetDupMethod(l, copy_value);
    if (!REPORTING(copy = listDup(l))) listRelease(copy);
    if (!REPORTING(iterator = listGetIterator(l, AL_START_HEAD))) listReleaseIterator(iterator);
    CHECK_EQ(listLength(l), len);
    CHECK(listIndex(l, len - 1) == listLast(l) && listIndex(l, -len) == listFirst(l));
    listRelease(l);
}

/* A list and three nodes; their copies and three values; an iterator. None is fatal. */
TEST(failed_allocations_in_a_list) { CHECK_EQ(sweep(use_a_list), 4 + 7 + 1); }

static void *abort_on_failure(size_t size) {
    void *block = ledger_allocator.allocateZeroed(size);
    return CHECK(block), block;
}

TEST(calls_that_may_fail_use_the_hosts_try_functions) {
    dictAllocator allocator = ledger_allocator;
    allocator.tryAllocate = allocator.allocate, allocator.tryAllocateZeroed = allocator.allocateZeroed;
    allocator.allocate = allocator.allocateZeroed = abort_on_failure;
    dictSetAllocator(&allocator);
    CHECK_EQ(sdstrynewlen(NULL, SIZE_MAX / 3), NULL);
#if HAS(RESIZE_MODES)
    dict *d = settled(&identity_type, 5);
    CHECK_EQ(dictTryExpand(d, ULONG_MAX / WORD / 2 + 1), DICT_ERR);
    CHECK_KEYS(d, 5);
    dictRelease(d);
#endif
}
