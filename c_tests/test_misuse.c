/* Mistakes that stop the program, with a message that names the call and the remedy. */
#include <stdio.h>

#include "adlist.h"
#include "fixtures.h"
#include "ledger.h"
#include "sds.h"

TEST(misuse_a_type_with_no_hash_function) {
    CHECK_FATAL("dictCreate: the dictType has no hashFunction; set one", create(&(dictType){0}, NULL));
}

TEST(misuse_a_negative_key_length) {
    CHECK_FATAL("length is negative; pass the number of bytes", dictGenHashFunction("", -1));
    CHECK_FATAL("dictGenCaseHashFunction", dictGenCaseHashFunction((const unsigned char *)"", -1));
    CHECK_FATAL("dictMurmurHash3: the key length is negative", dictMurmurHash3("", -1, 0));
}

TEST(misuse_swapping_the_allocator_after_use) {
    const char *message = "dictSetAllocator: memory has already been allocated; call it before";
    void *volatile held;
    CHECK_FATAL(message, held = create(&identity_type, NULL), dictSetAllocator(&ledger_allocator));
    CHECK_FATAL(message, held = sdsempty(), dictSetAllocator(&ledger_allocator));
    CHECK_FATAL(message, held = listCreate(), dictSetAllocator(&ledger_allocator));
    CHECK_FATAL(message, held = sds_malloc(1), dictSetAllocator(&ledger_allocator));
    CHECK_FATAL("set allocate", dictSetAllocator(&(dictAllocator){.allocate = malloc}));
    CHECK_FATAL("the allocator is NULL", dictSetAllocator(NULL));
    dictSetAllocator(&ledger_allocator);
    held = sdsempty();
    dictSetAllocator(&ledger_allocator); /* the same one again is no swap */
    sdsfree(held);
}

static void announce(const char *message, size_t size) { fprintf(stderr, "heard <%s> of %zu\n", message, size); }

TEST(the_fatal_handler_hears_first_and_cannot_prevent_the_abort) {
    dictSetFatalHandler(announce);
    CHECK_FATAL("heard <dict-rs: oops> of 0\ndict-rs: oops\n", dictFatalError("oops"));
}

TEST(a_long_fatal_message_is_cut_short) {
    char message[5000] = "";
    memset(message, 'x', sizeof message - 1);
    CHECK_FATAL("xxx\n", dictFatalError(message));
}

#if HAS(RESIZE_MODES)
TEST(misuse_an_unknown_resize_mode) { CHECK_FATAL("pass a DICT_RESIZE_ constant", set_resize_mode(3)); }
#endif

#if HAS(SETS)
TEST(misuse_asking_a_set_for_a_value) {
    dictType type = {.hashFunction = hash_identity, .no_value = 1};
    dict *d = create(&type, NULL);
    dictAdd(d, N(1), NULL);
    dictEntry *entry = dictFind(d, N(1));
    const char *message = "is a set and has no values; use dictAdd and dictFind";
    CHECK_FATAL(message, dictGetVal(entry));
    CHECK_FATAL(message, dictSetVal(d, entry, NULL));
    CHECK_FATAL(message, dictIncrDoubleVal(entry, 1));
    CHECK_FATAL(message, dictFetchValue(d, N(1)));
    CHECK_FATAL(message, dictReplace(d, N(1), NULL));
    if (!HAS(EMBEDDED_KEYS)) CHECK_FATAL("dictSetKey: a set's keys cannot be replaced", dictSetKey(d, entry, N(1)));
    type.keys_are_odd = 1;
    CHECK_FATAL(HAS(EVEN_KEYS) ? "odd addresses or multiples of 8" : "a key is even", dictAdd(d, N(2), NULL));
    dictRelease(d);
}
#endif

#if HAS_POSITIONS
TEST(misuse_a_stale_insert_position) {
    dict *d = settled(&identity_type, 3);
    void *position = dictFindPositionForInsert(d, N(3), NULL);
    add_range(d, 4, 6);
    CHECK_FATAL("dictInsertAtPosition: the position is stale", dictInsertAtPosition(d, N(3), position));
    CHECK_FATAL("the position is stale", dictInsertAtPosition(d, N(3), table_of(d, 1) + buckets_of(d, 1)));
    dictRelease(d);
}
#endif

#if HAS(AUTO_SHRINK)
TEST(misuse_the_calls_that_came_with_7_4) {
    dict *d = settled(&identity_type, 1);
    unsigned long long from, to;
    CHECK_FATAL("test dictIsRehashing first", dictRehashingInfo(d, &from, &to));
#if HAS(STATS_OBJECTS)
    CHECK_FATAL("pass 0 or 1", dictGetStatsHt(d, 2, 0));
#endif
#if HAS(ADDED_METADATA)
    CHECK_FATAL("must add dictMetadataBytes", dictTypeAddMeta(&d, &journal_type));
#endif
    dictRelease(d);
}
#endif
