/* Creating, adding, finding, deleting and releasing. */
#include "fixtures.h"

TEST(a_new_dict_has_no_table) {
    dict *d = create(&identity_type, NULL);
    CHECK_EQ(dictSize(d), 0);
    CHECK_EQ(table_of(d, 0), NULL);
    CHECK_EQ(d->rehashidx, -1);
    CHECK_EQ(dictFind(d, N(1)), NULL);
    CHECK_EQ(dictFetchValue(d, N(1)), NULL);
    CHECK_EQ(dictDelete(d, N(1)), DICT_ERR);
    add_range(d, 0, 1);
    CHECK_EQ(buckets_of(d, 0), DICT_HT_INITIAL_SIZE);
    dictRelease(d);
}

TEST(add_copies_only_what_it_keeps) {
    dict *d = create(&journal_type, NULL);
    CHECK_EQ(dictAdd(d, N(7), N(1)), DICT_OK);
    CHECK_EQ(dictAdd(d, N(7), N(2)), DICT_ERR);
    CHECK_STR(take_journal(), IF_VAL_DUP("+k7 +v1", "+k7"));
    CHECK_EQ(dictFetchValue(d, N(7)), IF_VAL_DUP(101, 1));
    dictRelease(d);
    CHECK_STR(take_journal(), IF_VAL_DUP("-k7 -v101", "-k7 -v1"));
}

TEST(replace_stores_the_new_value_before_destroying_the_old) {
    dict *d = create(&journal_type, NULL);
    CHECK_EQ(dictReplace(d, N(7), N(1)), 1);
    CHECK_EQ(dictReplace(d, N(7), N(2)), 0);
    CHECK_STR(take_journal(), IF_VAL_DUP("+k7 +v1 +v2 -v101", "+k7 -v1"));
    CHECK_EQ(dictFetchValue(d, N(7)), IF_VAL_DUP(102, 2));
    dictRelease(d);
}

TEST(raw_adds_leave_the_value_to_the_caller) {
    dict *d = create(&identity_type, NULL);
    dictEntry *existing = N(1), *entry = add_raw(d, N(7), &existing);
    CHECK_EQ(dictGetVal(entry), NULL);
    CHECK(HAS(EARLY_KEYS) || existing == NULL);
    CHECK_EQ(add_raw(d, N(7), &existing), NULL);
    CHECK(HAS(EARLY_KEYS) || existing == entry);
    CHECK_EQ(add_raw(d, N(7), NULL), NULL);
    CHECK_EQ(add_or_find(d, N(7)), entry);
    CHECK_EQ(NUMBER_OF(add_or_find(d, N(8))), 8);
    CHECK_EQ(dictSize(d), 2);
    dictRelease(d);
}

TEST(delete_destroys_the_key_and_then_the_value) {
    dict *d = settled(&journal_type, 3);
    CHECK_EQ(dictDelete(d, N(2)), DICT_OK);
    CHECK_EQ(dictDelete(d, N(2)), DICT_ERR);
    CHECK_STR(take_journal(), IF_VAL_DUP("-k2 -v102", "-k2 -v2"));
    CHECK_KEYS(d, 2);
    dictRelease(d);
}

TEST(a_key_can_leave_without_being_destroyed) {
    dict *d = settled(&journal_type, 3);
#if HAS(EARLY_KEYS)
    CHECK_EQ(dictDeleteNoFree(d, N(2)), DICT_OK);
    CHECK_EQ(dictDeleteNoFree(d, N(2)), DICT_ERR);
    CHECK_STR(take_journal(), "");
#else
    dictEntry *entry = dictUnlink(d, N(2));
    CHECK_EQ(dictUnlink(d, N(2)), NULL);
    CHECK_STR(take_journal(), "");
    dictFreeUnlinkedEntry(d, entry);
    dictFreeUnlinkedEntry(d, NULL);
    CHECK_STR(take_journal(), IF_VAL_DUP("-k2 -v102", "-k2 -v2"));
#endif
    CHECK_KEYS(d, 2);
    dictRelease(d);
}

static int never_equal(COMPARE_CONTEXT const void *a, const void *b) { return (void)a, (void)b, 0; }

TEST(identical_pointers_match_whatever_the_comparison_says) {
    dictType type = {.hashFunction = hash_identity, .keyCompare = never_equal};
    dict *d = settled(&type, 20);
    CHECK_KEYS(d, 20);
    CHECK(!dictCompareKeys(d, N(1), N(1)));
    dictRelease(d);
}

static void note_progress(context c) { (void)c, journal("progress", 1); }

TEST(empty_reports_progress_and_leaves_a_usable_dict) {
    dict *d = settled(&identity_type, MANY);
    dictEmpty(d, note_progress); /* at 65,536 and 131,072, and before Redis 8 at 0 too */
    CHECK_STR(take_journal(), HAS(EVEN_KEYS) ? "progress1 progress1" : "progress1 progress1 progress1");
    CHECK_EQ(table_of(d, 0), NULL);
    add_range(d, 0, 10);
    CHECK_KEYS(d, 10);
    dictRelease(d);
}

static void count_in_value(CONTEXT void *counter) { ++*(int *)counter; }

TEST(release_destroys_each_entry_of_a_large_rehashing_dict_once) {
    static int destroyed[MANY];
    dictType type = {.hashFunction = dictTypeIntegerKey.hashFunction, .valDestructor = count_in_value};
    dict *d = create(&type, NULL);
    EACH(key, MANY) dictAdd(d, N(key), &destroyed[key]);
    CHECK(dictIsRehashing(d));
    dictRelease(d);
    EACH(key, MANY) CHECK_EQ(destroyed[key], 1);
}

/* Valkey's kvstore sets values in this way. */
TEST(the_dict_may_be_null_where_the_original_never_reads_it) {
    dict *d = settled(&identity_type, 1);
#if HAS(OPAQUE_ENTRIES)
    dictSetVal(NULL, dictFind(d, N(0)), N(7));
    CHECK_EQ(dictFetchValue(d, N(0)), 7);
#endif
#if HAS(UNLINK)
    dictFreeUnlinkedEntry(NULL, NULL);
#endif
#if HAS(TWO_PHASE)
    dictTwoPhaseUnlinkFree(NULL, NULL, NULL, 0);
#elif HAS(LINKS)
    dictTwoPhaseUnlinkFree(NULL, NULL, 0);
#endif
    dictReleaseIterator(dictGetIterator(NULL));
    dictReleaseIterator(dictGetSafeIterator(NULL));
    CHECK_EQ(dictSize(d), 1);
    dictRelease(d);
}

TEST(null_is_accepted_where_the_header_says) {
#if HAS(OPEN_ENTRIES)
    dict *d = create(NULL, NULL);
    CHECK_EQ(dictFind(d, N(1)), NULL);
    dictRelease(d);
#endif
    dictRelease(NULL);
    dictReleaseIterator(NULL);
    CHECK_EQ(dictGenHashFunction(NULL, 0), dictGenHashFunction("", 0));
}

#if HAS_POSITIONS
TEST(two_phase_insert_takes_the_key_as_it_is) {
    dict *d = settled(&journal_type, 3);
    dictEntry *existing;
    CHECK_EQ(dictFindPositionForInsert(d, N(2), &existing), NULL);
    CHECK_EQ(NUMBER_OF(existing), 2);
    void *position = dictFindPositionForInsert(d, N(3), NULL);
    CHECK_EQ(NUMBER_OF(dictInsertAtPosition(d, N(3), position)), 3);
    CHECK_STR(take_journal(), "");
    CHECK_KEYS(d, 4);
    dictRelease(d);
}
#endif

#if HAS(TWO_PHASE)
TEST(two_phase_unlink_pauses_rehashing_between_its_halves) {
    dict *d = rehashing(&journal_type, 64);
    dictEntry **link;
    int table;
    CHECK_EQ(dictTwoPhaseUnlinkFind(d, N(99), &link, &table), NULL);
    dictTwoPhaseUnlinkFree(d, NULL, NULL, 0);
    dictEntry *entry = dictTwoPhaseUnlinkFind(d, N(63), &link, &table);
    CHECK_EQ(table, 0);
    CHECK_EQ(rehash_pauses(d), 1);
    CHECK_KEYS(d, 64);
    dictTwoPhaseUnlinkFree(d, entry, link, table);
    CHECK_STR(take_journal(), IF_VAL_DUP("-k63 -v163", "-k63 -v63"));
    CHECK_EQ(rehash_pauses(d), 0);
    CHECK_KEYS(d, 63);
    dictRelease(d);
}
#endif
