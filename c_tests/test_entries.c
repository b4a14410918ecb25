/* What an entry holds: accessors, metadata, and the entries of sets. */
#include "fixtures.h"
#include "ledger.h"

TEST(a_value_can_be_a_number) {
    dict *d = settled(&identity_type, 1);
    dictEntry *entry = dictFind(d, N(0));
    dictSetSignedIntegerVal(entry, INT64_MIN);
    CHECK_EQ(dictGetSignedIntegerVal(entry), INT64_MIN);
    dictSetUnsignedIntegerVal(entry, UINT64_MAX);
    CHECK_EQ(dictGetUnsignedIntegerVal(entry), UINT64_MAX);
    dictSetDoubleVal(entry, 0.25);
    CHECK(dictGetDoubleVal(entry) == 0.25);
#if HAS(OPAQUE_ENTRIES)
    CHECK(dictIncrDoubleVal(entry, 0.5) == 0.75);
    CHECK(*dictGetDoubleValPtr(entry) == 0.75);
    dictSetSignedIntegerVal(entry, 5);
    CHECK_EQ(dictIncrSignedIntegerVal(entry, -7), -2);
    CHECK_EQ(dictIncrUnsignedIntegerVal(entry, 3), 1);
    CHECK_EQ((dictGetKey)(entry), 0); /* the functions behind the inline forms */
    dictSetVal(d, entry, N(1));
    CHECK_EQ((dictGetVal)(entry), 1);
#endif
    dictRelease(d);
}

TEST(setters_copy_and_the_free_macros_destroy) {
    dict *d = settled(&journal_type, 2);
    dictEntry *entry = dictFind(d, N(1));
    dictFreeKey(d, entry);
    dictSetKey(d, entry, N(1));
    dictFreeVal(d, entry);
    dictSetVal(d, entry, N(5));
    CHECK_STR(take_journal(), IF_VAL_DUP("-k1 +k1 -v101 +v5", "-k1 +k1 -v1"));
    CHECK_EQ(dictGetVal(entry), IF_VAL_DUP(105, 5));
    CHECK(dictCompareKeys(d, N(1), N(1)) && !dictCompareKeys(d, N(1), N(2)));
    dictRelease(d);
}

TEST(memory_is_an_entry_a_key_and_a_pointer_a_bucket) {
    dictSetAllocator(&ledger_allocator);
    dict *d = settled(&identity_type, 1000);
    CHECK_EQ(ledger.bytes, sizeof *d + 1000 * ENTRY + 1024 * WORD);
#if HAS(OPAQUE_ENTRIES)
    CHECK_EQ(dictMemUsage(d), 1000 * ENTRY + 1024 * WORD);
    CHECK_EQ(full_entry_size(), ENTRY);
#endif
    dictRelease(d);
    CHECK_EQ(ledger.blocks, 0);
}

#if HAS(OPEN_METADATA) || HAS(OPAQUE_METADATA)
#if HAS(OPEN_METADATA)
#define dictEntryMetadata dictMetadata
#define dictEntryMetadataSize dictMetadataSize
#endif

static size_t sixteen_bytes(dict *d) { return (void)d, 16; }

TEST(entry_metadata_starts_as_zero_and_survives_rehashing) {
    dictSetAllocator(&ledger_allocator);
    dictType type = {.hashFunction = hash_identity, .dictEntryMetadataBytes = sixteen_bytes};
    dict *d = settled(&type, 1);
    uint32_t *metadata = (void *)dictEntryMetadata(dictFind(d, N(0)));
    CHECK_EQ(dictEntryMetadataSize(d), 16);
    CHECK_EQ(ledger_size(dictFind(d, N(0))), ENTRY + 16);
    CHECK_EQ(metadata[0] | metadata[1] | metadata[2] | metadata[3], 0);
    metadata[1] = 42;
    add_range(d, 1, 100);
    CHECK_EQ(dictEntryMetadata(dictFind(d, N(0))), metadata);
    CHECK_EQ(metadata[1], 42);
    dictRelease(d);
}
#endif

#if HAS(OPAQUE_ENTRIES)
#if HAS(OPAQUE_METADATA)
static size_t eight_bytes(void) { return 8; }
#else
static size_t eight_bytes(dict *d) { return (void)d, 8; }
#endif

TEST(dict_metadata_starts_as_zero) {
    dictSetAllocator(&ledger_allocator);
    dictType type = {.hashFunction = hash_identity, .dictMetadataBytes = eight_bytes};
    dict *d = create(&type, NULL);
    void *metadata = dictMetadata(d);
    CHECK_EQ(dictMetadataSize(d), 8);
    CHECK_EQ(ledger_size(d), sizeof *d + 8);
    CHECK(!memcmp(metadata, (char[8]){0}, 8));
    dictRelease(d);
}

#if HAS(SETS)
static hash_value hash_half(const void *key) { return (uintptr_t)key / 2; }

#if !HAS(EVEN_KEYS)
TEST(a_set_has_entries_of_two_words) {
    dictSetAllocator(&ledger_allocator);
    dictType type = {.hashFunction = hash_identity, .no_value = 1};
    dict *d = settled(&type, 1000);
    CHECK_EQ(ledger.bytes, sizeof *d + 1000 * SET_ENTRY + 1024 * WORD);
    CHECK_KEYS(d, 1000);
    dictRelease(d);
    CHECK_EQ(ledger.blocks, 0);
}
#endif

TEST(an_odd_key_needs_an_entry_only_while_it_has_a_successor) {
    dictSetAllocator(&ledger_allocator);
    dictType type = {.hashFunction = hash_half, .no_value = 1, .keys_are_odd = 1};
    dict *d = create(&type, NULL);
    dictAdd(d, N(1), NULL);
    dictAdd(d, N(9), NULL); /* shares bucket 0 of 4, but not of 8 */
    CHECK_EQ(ledger.bytes, sizeof *d + 4 * WORD + SET_ENTRY);
    dictExpand(d, 8);
    finish_rehash(d);
    CHECK_EQ(ledger.bytes, sizeof *d + 8 * WORD);
    CHECK_EQ(NUMBER_OF(dictFind(d, N(9))), 9);
    dictRelease(d);
}

TEST(a_sets_entry_stays_where_it_is_while_it_is_needed) {
    dictType type = {.hashFunction = hash_half, .no_value = 1, .keys_are_odd = 1};
    dict *d = create(&type, NULL);
    EACH(i, 3) dictAdd(d, N(16 * i + 1), NULL); /* one chain in either table */
    dictEntry *middle = dictFind(d, N(17));
    dictExpand(d, 8);
    finish_rehash(d);
    CHECK_EQ(dictFind(d, N(17)), middle);
    dictRelease(d);
}
#endif

#define DEFRAG(entries, keys, values) .defragAlloc = entries, .defragKey = keys, .defragVal = values
static void *move_entry(void *entry) { return journal("entry", 1), relocate(entry); }
static void *move_key(void *key) { return journal("key", (uintptr_t)key), N((uintptr_t)key + 4); }
static void *move_value(void *value) { return journal("value", (uintptr_t)value), N((uintptr_t)value + 1); }
static void *stay(void *block) { return (void)block, NULL; }
static void note_visit(void *unused, const dictEntry *entry SCAN_LINK) { (void)unused, journal("visit", NUMBER_OF(entry)); }

TEST(defrag_replaces_keys_values_and_entries_before_the_visit) {
    dict *d = create(&identity_type, NULL);
    dictAdd(d, N(8), N(50));
    dictDefragAllocFunction *mover = move_entry;
    dictScanDefrag(d, 0, note_visit, &(dictDefragFunctions){DEFRAG(mover, move_key, move_value)}, NULL);
    CHECK_STR(take_journal(), "key8 value50 entry1 visit12");
    dictScanDefrag(d, 0, note_visit, &(dictDefragFunctions){DEFRAG(stay, stay, stay)}, NULL);
    CHECK_STR(take_journal(), "visit12");
    CHECK_EQ(dictFetchValue(d, N(12)), 51);
    dictRelease(d);
}

#if HAS(SETS)
TEST(defrag_replaces_the_keys_of_a_set) {
    dictType type = {.hashFunction = hash_identity, .no_value = 1, .keys_are_odd = 1};
    dict *d = create(&type, NULL);
    dictAdd(d, N(1), NULL);
    dictAdd(d, N(9), NULL);
    dictScanDefrag(d, 1, note_visit, &(dictDefragFunctions){DEFRAG(move_entry, move_key, NULL)}, NULL);
    CHECK_STR(take_journal(), "key9 entry1 key1 visit13 visit5");
    CHECK(dictFind(d, N(5)) && dictFind(d, N(13)));
    dictRelease(d);
}
#endif
#endif

#if HAS(ADDED_METADATA)
TEST(metadata_can_be_added_to_a_dict_in_use) {
    dictSetAllocator(&ledger_allocator);
    dictType with_metadata = {.hashFunction = hash_identity, .dictMetadataBytes = eight_bytes};
    dict *d = rehashing(&identity_type, 50);
    dictTypeAddMeta(&d, &with_metadata);
    CHECK_EQ(d->type, &with_metadata);
    CHECK_EQ(ledger_size(d), sizeof *d + 8);
    CHECK_KEYS(d, 50);
    dictRelease(d);
}
#endif

#if HAS(STORED_KEYS)
/* A stored key is ten times the key that looks it up. */
static uint64_t hash_stored(const void *key) { return (uintptr_t)key / 10; }
static int equal_stored(COMPARE_CONTEXT const void *a, const void *b) { return a == b; }
static int equal_lookup(COMPARE_CONTEXT const void *key, const void *stored) {
    return (uintptr_t)key * 10 == (uintptr_t)stored;
}

TEST(stored_keys_may_differ_in_form_from_lookup_keys) {
    dictType type = {.hashFunction = hash_identity,
                     .keyCompare = equal_lookup,
                     .storedHashFunction = hash_stored,
                     .storedKeyCompare = equal_stored};
    dict *d = create(&type, NULL);
    dictUseStoredKeyApi(d, 1);
    EACH(key, 70) CHECK_EQ(dictAdd(d, N(key * 10), N(key)), DICT_OK);
    dictUseStoredKeyApi(d, 0);
    CHECK(dictIsRehashing(d)); /* so the finds below rehash stored keys */
    EACH(key, 70) CHECK_EQ(NUMBER_OF(dictFind(d, N(key))), key * 10);
    dictRelease(d);
}
#endif
