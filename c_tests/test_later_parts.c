/* The parts that came with Redis 8 and Valkey 8. The trace compares their behaviour with the
 * originals'; these are their memory, their macros and their misuse. */
#include "conformance/block_size.h"

#include "fixtures.h"
#include "ledger.h"

#if HAS(EVEN_KEYS)
static hash_value hash_eighth(const void *key) { return (uintptr_t)key / 8; }

TEST(an_even_key_needs_an_entry_only_while_it_has_a_successor) {
    dictSetAllocator(&ledger_allocator);
    dictType type = {.hashFunction = hash_eighth, .no_value = 1};
    dict *d = create(&type, NULL);
    dictAdd(d, N(0), NULL);
    dictAdd(d, N(32), NULL); /* shares bucket 0 of 4, but not of 8 */
    CHECK_EQ(ledger.bytes, sizeof *d + 4 * WORD + SET_ENTRY);
    CHECK_EQ((uintptr_t)dictFind(d, N(0)), 2);
    CHECK_EQ((dictGetKey)(dictFind(d, N(32))), 32);
    CHECK_FATAL("is a set and has no values", dictFetchValue(d, N(32)));
    dictExpand(d, 8);
    finish_rehash(d);
    CHECK_EQ(ledger.bytes, sizeof *d + 8 * WORD);
    dictRelease(d);
}

static void *add_64(void *key) { return N((uintptr_t)key + 64); }
static void note_visit(void *unused, const dictEntry *entry SCAN_LINK) { (void)unused, journal("", NUMBER_OF(entry)); }

TEST(fault_defragmenting_an_even_key_drops_its_tag) {
    dictType type = {.hashFunction = hash_eighth, .no_value = 1};
    dict *d = create(&type, NULL);
    dictAdd(d, N(32), NULL);
    dictScanDefrag(d, 0, note_visit, &(dictDefragFunctions){.defragAlloc = relocate, .defragKey = add_64}, NULL);
    CHECK_STR(take_journal(), "96");
    dictRelease(d);
}

TEST(for_each_gives_every_value) {
    dict *d = create(&identity_type, NULL);
    int values[] = {3, 4}, sum = 0;
    EACH(i, 2) dictAdd(d, N(i), &values[i]);
    dictForEach(d, int, value, sum += *value;)
    CHECK_EQ(sum, 7);
    dictRelease(d);
}
#endif

#if HAS(LINKS)
TEST(a_link_is_searched_for_if_none_is_given) {
    dictType type = {.hashFunction = hash_eighth, .no_value = 1, .keys_are_odd = 1};
    dict *d = create(&type, NULL);
    dictSetKeyAtLink(d, N(9), NULL, 1);
    dictSetKeyAtLink(d, N(9), NULL, 0); /* Redis 8.4 asserts on a bare odd key */
    CHECK(dictEntryIsKey(dictFind(d, N(9))));
    CHECK_EQ(dictEntryMemUsage(1), SET_ENTRY);
    CHECK_FATAL("the key is already there", dictSetKeyAtLink(d, N(9), NULL, 1));
    CHECK_FATAL("no such key to replace", dictSetKeyAtLink(d, N(11), NULL, 0));
    dictRelease(d);
}

static void delete_odd_keys(void *d, const dictEntry *entry, dictEntry **link) {
    CHECK_EQ(*link, entry);
    if (NUMBER_OF(entry) % 2) dictDelete(d, dictGetKey(entry));
}

TEST(a_scan_keeps_its_link_right_while_entries_are_deleted) {
    dictType type = {.hashFunction = hash_eighth};
    dict *d = settled(&type, 64);
    scan_all(d, delete_odd_keys, d);
    CHECK_EQ(dictSize(d), 32);
    dictRelease(d);
}
#endif

#if HAS(KEY_FROM_STORED)
static const void *tenth(const void *stored __stored_key) { return N((uintptr_t)stored / 10); }

TEST(batches_add_stored_keys_and_find_the_other_kind) {
    dictType type = {.hashFunction = hash_identity, .keyFromStoredKey = tenth};
    dict *d = create(&type, NULL);
    dictEntry *found[2];
    CHECK_EQ(dictAddMany(d, (void *[]){N(10), N(20), N(21)}, NULL, 3, NULL), 2);
    CHECK_EQ(dictFindMany(d, (const void *[]){N(2), N(20)}, 2, found), 1);
    CHECK_EQ(NUMBER_OF(found[0]), 20);
    dictRelease(d);
}
#endif

#if HAS(EMBEDDED_KEYS)
static size_t embed(unsigned char *buffer, size_t size, const void *key, unsigned char *offset) {
    if (buffer) *offset = 3, memcpy(buffer + 3, key, size - 3);
    return 3 + strlen(key) + 1;
}

TEST(an_embedded_key_is_in_the_block_of_its_entry) {
    dictType type = dictTypeHeapStringCopyKey;
    type.embedded_entry = 1, type.embedKey = embed;
    CHECK_FATAL("leave no work for keyDup", create(&type, NULL));
    type.keyDup = NULL, type.keyDestructor = NULL;
    dict *d = create(&type, NULL);
    dictAdd(d, "key", N(5));
    dictEntry *entry = dictFind(d, "key");
    char *block = (char *)entry - 4;
    CHECK_EQ(dictGetKey(entry), block + 8 + WORD + 1 + 3);
    CHECK_EQ(dictGetVal(entry), 5);
    CHECK_EQ(dictEntryMemUsage(entry), malloc_usable_size(block));
    CHECK_FATAL("an embedded key cannot be replaced", dictSetKey(d, entry, "key"));
    dictRelease(d);
}

TEST(the_key_in_a_sets_entry_can_be_replaced) {
    dictType type = {.hashFunction = hash_identity, .no_value = 1};
    dict *d = settled(&type, 1);
    dictSetKey(d, dictFind(d, N(0)), N(4));
    CHECK(dictFind(d, N(4)));
    dictRelease(d);
}
#endif
