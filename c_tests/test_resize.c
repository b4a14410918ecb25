/* Growing, shrinking and rehashing. */
#include "fixtures.h"

TEST(a_full_table_grows_on_the_next_add) {
    dict *d = settled(&identity_type, 4);
    add_range(d, 4, 5);
    CHECK(dictIsRehashing(d));
    CHECK_EQ(used_of(d, 1), 1);
#if HAS(MANUAL_SHRINK)
    CHECK_EQ(dictSlots(d), 4 + 8);
#else
    CHECK_EQ(dictBuckets(d), 4 + 8);
    CHECK(!dictIsEmpty(d));
#endif
#if HAS(EXPONENTS)
    CHECK_EQ(d->ht_size_exp[0], DICT_HT_INITIAL_EXP);
    CHECK_EQ(DICTHT_SIZE_MASK(d->ht_size_exp[1]), 7);
    CHECK_EQ(DICTHT_SIZE_MASK(-1) + DICTHT_SIZE(-1), 0);
#endif
    dictRelease(d);
}

TEST(expand_refuses_what_would_not_help) {
    dict *d = settled(&identity_type, 10);
    CHECK_EQ(dictExpand(d, 9), DICT_ERR);
    CHECK_EQ(dictExpand(d, 16), DICT_ERR);
    CHECK_EQ(dictExpand(d, 17), DICT_OK);
    CHECK_EQ(buckets_of(d, 1), 32);
    CHECK_EQ(dictExpand(d, 1000), DICT_ERR);
    dictRelease(d);
}

TEST(a_rehash_gives_up_after_ten_empty_buckets_a_step) {
    dict *d = create(&identity_type, NULL);
    dictExpand(d, 64);
    add_range(d, 25, 27);
    dictExpand(d, 128);
    CHECK_EQ(dictRehash(d, 2), 1);
    CHECK_EQ(d->rehashidx, 20);
    CHECK_EQ(dictRehash(d, 1), 1);
    CHECK_EQ(d->rehashidx, 26);
    CHECK_EQ(dictRehash(d, 1), 0);
    dictRelease(d);
}

TEST(timed_rehashing_counts_whole_rounds) {
    dict *d = settled(&identity_type, 950);
    dictExpand(d, 2048);
    CHECK_EQ(rehash_for_an_hour(d), 900);
    CHECK(!dictIsRehashing(d));
    dictExpand(d, 4096);
#if HAS(MANUAL_SHRINK)
    CHECK_EQ(dictRehashMilliseconds(d, -1), 100);
#else
    CHECK_EQ(dictRehashMicroseconds(d, 0), 100);
#endif
    CHECK_EQ(d->rehashidx, 100);
    dictRelease(d);
}

TEST(avoiding_resizes_grows_only_a_crowded_table) {
    unsigned long crowded = 4 * (HAS(MANUAL_SHRINK) ? 6 : 4);
    set_resize_mode(1);
    dict *d = settled(&identity_type, crowded);
    CHECK_EQ(buckets_of(d, 0), 4);
    add_range(d, crowded, crowded + 1);
    CHECK_EQ(buckets_of(d, 1), !HAS(RESIZE_MODES) ? 64 : 32);
    dictRelease(d);
}

#if HAS(OPEN_ENTRIES)
TEST(the_resize_switch_governs_dictResize) {
    dict *d = settled(&identity_type, 100);
    delete_range(d, 5, 100);
    dictDisableResize();
    CHECK_EQ(dictResize(d), DICT_ERR);
    dictEnableResize();
    CHECK_EQ(dictResize(d), DICT_OK);
    CHECK_EQ(buckets_of(d, 1), 8);
    dictRelease(d);
}
#endif

#if HAS(RESIZE_MODES)
TEST(forbidding_resizes_halts_a_rehash) {
    dict *d = rehashing(&identity_type, 60);
    dictSetResizeEnabled(DICT_RESIZE_FORBID);
    CHECK_KEYS(d, 60);
    CHECK_EQ(dictRehash(d, 100), 0);
    dictSetResizeEnabled(DICT_RESIZE_AVOID); /* doubling is not urgent */
    CHECK_EQ(dictRehash(d, 100), 0);
    CHECK_EQ(d->rehashidx, 20);
    dictSetResizeEnabled(DICT_RESIZE_ENABLE);
    finish_rehash(d);
    dictRelease(d);
}

TEST(pauses_nest) {
    dict *d = rehashing(&identity_type, 60);
    dictPauseRehashing(d);
    dictPauseRehashing(d);
    dictResumeRehashing(d);
    CHECK_KEYS(d, 60);
    CHECK_EQ(used_of(d, 1), 20);
#if HAS(AUTO_SHRINK)
    CHECK(dictIsRehashingPaused(d));
#endif
    dictResumeRehashing(d);
    CHECK_KEYS(d, 60);
    CHECK(!dictIsRehashing(d));
    dictRelease(d);
}

static int allow_from_load_two(size_t bytes, double load) { return journal("bytes", bytes), load >= 2; }

TEST(the_type_can_veto_growth) {
    dictType type = {.hashFunction = hash_identity};
#if HAS(MANUAL_SHRINK)
    type.expandAllowed = allow_from_load_two;
#else
    type.resizeAllowed = allow_from_load_two;
#endif
    dict *d = settled(&type, 8);
    CHECK_EQ(buckets_of(d, 0), 4);
    add_range(d, 8, 9);
    CHECK_STR(take_journal(), WORD == 8 ? "bytes128" : "bytes64");
    CHECK_EQ(buckets_of(d, 1), 16);
    dictRelease(d);
}
#endif

#if HAS(MANUAL_SHRINK)
TEST(shrink_if_needed_waits_for_a_tenth_and_respects_modes_and_iterators) {
    dict *d = settled(&identity_type, 100);
    delete_range(d, 13, 100);
    CHECK_EQ(dictShrinkIfNeeded(d), DICT_ERR);
    delete_range(d, 12, 13);
    CHECK(!dictIsRehashing(d)); /* shrinking on delete is off at first */
    set_resize_mode(1);
    CHECK_EQ(dictShrinkIfNeeded(d), DICT_ERR);
    set_resize_mode(0);
    dictIterator *iterator = dictGetSafeIterator(d);
    dictNext(iterator);
    CHECK_EQ(dictShrinkIfNeeded(d), DICT_ERR);
    dictReleaseIterator(iterator);
    CHECK_EQ(dictShrinkIfNeeded(d), DICT_OK);
    CHECK_EQ(buckets_of(d, 1), 16);
    CHECK_KEYS(d, 12);
    dictRelease(d);
}
#endif

TEST(deletes_can_shrink_the_table) {
    unsigned long sparse = HAS(MANUAL_SHRINK) ? 12 : 16; /* of 128 buckets */
    dictSetAutoShrink(1);
    dict *d = settled(&identity_type, 100);
    delete_range(d, sparse + 1, 100);
    CHECK(!dictIsRehashing(d));
    delete_range(d, sparse, sparse + 1);
    CHECK_EQ(buckets_of(d, 1), 16);
    CHECK_KEYS(d, sparse);
    dictRelease(d);
}

#if HAS(AUTO_SHRINK)
TEST(automatic_resizing_can_be_paused_and_caught_up) {
    dict *d = settled(&identity_type, 128);
    dictPauseAutoResize(d);
    add_range(d, 128, 200);
    CHECK_EQ(dictBuckets(d), 128);
    CHECK_EQ(dictExpandIfNeeded(d), DICT_OK);
    finish_rehash(d);
    CHECK_EQ(dictExpandIfNeeded(d), DICT_ERR);
    delete_range(d, 256 / HASHTABLE_MIN_FILL, 200);
    CHECK_EQ(dictBuckets(d), 256);
    dictResumeAutoResize(d);
    CHECK_EQ(dictShrink(d, 31), DICT_ERR);
    CHECK_EQ(dictShrinkIfNeeded(d), DICT_OK);
    CHECK_EQ(buckets_of(d, 1), 32);
    dictRelease(d);
}

TEST(a_call_rehashes_its_own_bucket) {
    dict *d = rehashing(&identity_type, 60);
    dictFind(d, N(50));
    CHECK_EQ(table_of(d, 0)[50], NULL);
    CHECK_EQ(d->rehashidx, 20);
    dictRelease(d);
}

static void note_rehash(const char *what, dict *d) {
    unsigned long long from, to;
    dictRehashingInfo(d, &from, &to);
    journal(what, from), journal("to", to);
    dictFind(d, N(1)); /* must not complete the rehash a second time */
}
static void started(dict *d) { note_rehash("start", d); }
static void completed(dict *d) { note_rehash("end", d); }
#if HAS(ADDED_METADATA)
static void releasing(dict *d) { journal("release", dictSize(d)); }
#endif

TEST(the_type_hears_of_each_rehash_and_of_release) {
    dictType type = {.hashFunction = hash_identity,
                     .rehashingStarted = started,
                     .rehashingCompleted = completed};
#if HAS(ADDED_METADATA)
    type.onDictRelease = releasing;
#endif
    dict *d = create(&type, NULL);
    add_range(d, 0, 9);
    CHECK_STR(take_journal(), "start0 to4 end0 to4 start4 to8 end4 to8 start8 to16");
    dictRelease(d);
    CHECK_STR(take_journal(), !HAS(ADDED_METADATA) ? "end8 to16" : "end8 to16 release9");
}
#endif

static void delete_by(int way, dict *d, void *key) {
    if (way == 0) dictDelete(d, key);
#if HAS(UNLINK)
    if (way == 1) dictFreeUnlinkedEntry(d, dictUnlink(d, key));
#else
    if (way == 1) dictDeleteNoFree(d, key);
#endif
#if HAS(TWO_PHASE)
    dictEntry **link;
    int table;
    if (way == 2) {
        dictEntry *entry = dictTwoPhaseUnlinkFind(d, key, &link, &table);
        dictTwoPhaseUnlinkFree(d, entry, link, table);
    }
#elif HAS(LINKS)
    int table;
    if (way == 2) {
        dictEntryLink link = dictTwoPhaseUnlinkFind(d, key, &table);
        dictTwoPhaseUnlinkFree(d, link, table);
    }
#else
    if (way == 2) dictDelete(d, key);
#endif
}

TEST(every_way_of_deleting_can_shrink_the_table) {
    dictSetAutoShrink(1);
    EACH(way, 2 + HAS(OPAQUE_ENTRIES)) {
        dict *d = settled(&identity_type, 1000);
        for (unsigned long key = 100; key < 1000; key++) delete_by(way, d, N(key));
        finish_rehash(d);
        CHECK_EQ(buckets_of(d, 0), 128);
        CHECK_KEYS(d, 100);
        dictRelease(d);
    }
}
