/* Iterators and scans. */
#include "fixtures.h"

static const char *order_of(dict *d) {
    dictIterator *iterator = dictGetIterator(d);
    for (dictEntry *entry; (entry = dictNext(iterator));) journal("", NUMBER_OF(entry));
    CHECK_EQ(dictNext(iterator), NULL);
    dictReleaseIterator(iterator);
    return take_journal();
}

TEST(iteration_goes_by_table_then_bucket_then_newest_first) {
    dict *d = create(&identity_type, NULL);
    CHECK_STR(order_of(d), "");
    unsigned long keys[] = {3, 1, 5, 9, 0};
    EACH(i, 5) dictAdd(d, N(keys[i]), NULL);
    CHECK_STR(order_of(d), "9 5 1 3 0");
    dictRelease(d);
}

TEST(a_safe_iterator_pauses_from_its_first_step_and_allows_deleting) {
    dict *d = rehashing(&dictTypeIntegerKey, 1000);
    dictIterator *iterator = dictGetSafeIterator(d);
    CHECK_EQ(rehash_pauses(d), 0);
    int visited = 0;
    for (dictEntry *entry; (entry = dictNext(iterator)); visited++) {
        CHECK_EQ(rehash_pauses(d), 1);
        if (NUMBER_OF(entry) >= 400) CHECK_EQ(dictDelete(d, dictGetKey(entry)), DICT_OK);
    }
    dictReleaseIterator(iterator);
    CHECK_EQ(visited, 1000);
    CHECK_EQ(rehash_pauses(d), 0);
    CHECK_KEYS(d, 400);
    dictRelease(d);
}

TEST(walks_of_a_large_dict_visit_each_key_once) {
    static int visits[MANY];
    dict *d = rehashing(&dictTypeIntegerKey, MANY);
    for (int round = 1; round <= 2; round++) {
        dictIterator *iterator = dictGetIterator(d);
        for (dictEntry *entry; (entry = dictNext(iterator));) count_entry(visits, entry);
        dictReleaseIterator(iterator);
        scan_all(d, count_visit, visits);
        EACH(key, MANY) CHECK_EQ(visits[key], 2 * round);
        finish_rehash(d);
    }
    dictRelease(d);
}

static void note_visit(void *unused, const dictEntry *entry SCAN_LINK) { (void)unused, journal("", NUMBER_OF(entry)); }

TEST(scan_counts_in_reversed_bits) {
    dict *d = settled(&identity_type, 8);
    scan_all(d, note_visit, NULL);
    CHECK_STR(take_journal(), "0 4 2 6 1 5 3 7");
    dictEmpty(d, NULL);
    CHECK_EQ(scan(d, 5, note_visit, NULL), 0);
    dictRelease(d);
}

TEST(scan_misses_nothing_while_the_table_grows_and_shrinks) {
    static int visits[5000];
    dict *d = settled(&dictTypeIntegerKey, 200);
    unsigned long cursor = 0, calls = 0;
    do {
        cursor = scan(d, cursor, count_visit, visits);
        if (++calls % 60 == 20) add_range(d, 200, 5000);
        if (calls % 60 == 50) delete_range(d, 200, 5000), shrink_to_fit(d);
        dictRehash(d, 8);
    } while (cursor);
    CHECK_THAT(calls, >, 120);
    EACH(key, 200) CHECK_THAT(visits[key], >=, 1);
    dictRelease(d);
}
