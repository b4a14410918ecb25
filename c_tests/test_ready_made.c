/* The ready-made types. The ledger shows who owns what, and that it is the host's memory. */
#include "fixtures.h"
#include "ledger.h"
#include "sds.h"

static dict *with_ledger(dictType *type) {
    dictSetAllocator(&ledger_allocator);
    return create(type, NULL);
}

static void release_leaving_nothing(dict *d) {
    dictRelease(d);
    CHECK_EQ(ledger.blocks, 0);
}

static char *heap_string(const char *text) { return strcpy(ledger_allocator.allocate(strlen(text) + 1), text); }

TEST(copy_key_copies_the_key_and_borrows_the_value) {
    dict *d = with_ledger(&dictTypeHeapStringCopyKey);
    char key[] = "one", value[] = "1";
    dictAdd(d, key, value);
    key[0] = 'O';
    CHECK_EQ(dictFetchValue(d, "one"), value);
    CHECK(!dictFind(d, key) && !dictFind(d, "on") && !dictFind(d, ""));
    release_leaving_nothing(d);
}

TEST(copy_key_any_case_keeps_the_first_spelling) {
    dict *d = with_ledger(&dictTypeHeapStringCopyKeyAnyCase);
    dictAdd(d, "Content-Length", NULL);
    CHECK_EQ(dictAdd(d, "CONTENT-LENGTH", NULL), DICT_ERR);
    CHECK_STR(dictGetKey(dictFind(d, "content-length")), "Content-Length");
    const char *with_hyphen = "Content-Length", *with_return = "Content\rLength";
    CHECK(!dictCompareKeys(d, with_hyphen, with_return));
    release_leaving_nothing(d);
}

TEST(copy_key_value_copies_both) {
    dict *d = with_ledger(&dictTypeHeapStringCopyKeyValue);
    char value[] = "1";
    dictAdd(d, "one", value);
    value[0] = '2';
    CHECK_STR(dictFetchValue(d, "one"), "1");
    dictReplace(d, "one", dictFetchValue(d, "one"));
    CHECK_STR(dictFetchValue(d, "one"), "1");
    dictReplace(d, "one", NULL);
    CHECK_EQ(dictFetchValue(d, "one"), NULL);
    release_leaving_nothing(d);
}

TEST(heap_strings_takes_both) {
    dict *d = with_ledger(&dictTypeHeapStrings);
    char *key = heap_string("one"), *value = heap_string("1");
    dictAdd(d, key, value);
    CHECK_EQ(dictGetKey(dictFind(d, "one")), key);
    CHECK_EQ(dictFetchValue(d, "one"), value);
    release_leaving_nothing(d);
}

static void check_sds_keys(dictType *type, int any_case) {
    dict *d = with_ledger(type);
    sds same = sdsnewlen("a\0b", 3), upper = sdsnewlen("a\0B", 3), prefix = sdsnew("a");
    dictAdd(d, sdsdup(same), NULL);
    CHECK(dictFind(d, same));
    CHECK_EQ(dictFind(d, upper) != NULL, any_case);
    CHECK(!dictCompareKeys(d, same, prefix));
    sdsfree(same), sdsfree(upper), sdsfree(prefix);
    release_leaving_nothing(d);
}

TEST(sds_keys_are_binary_safe) { check_sds_keys(&dictTypeSdsKey, 0); }
TEST(sds_keys_can_be_in_any_case) { check_sds_keys(&dictTypeSdsKeyAnyCase, 1); }

TEST(an_sds_key_can_be_taken_out_of_its_entry) {
    dict *d = with_ledger(&dictTypeSdsKey);
    sds key = sdsnew("kept");
    dictEntry *entry = add_or_find(d, key);
    dictSetKey(d, entry, NULL);
    dictRelease(d);
    CHECK_STR(key, "kept");
    sdsfree(key);
}

TEST(integer_keys_spread_whichever_bits_differ) {
    for (int shift = 0; shift <= 8 * WORD - 10; shift += 6) {
        dict *d = create(&dictTypeIntegerKey, NULL);
        EACH(i, 1024) CHECK_EQ(dictAdd(d, N(i << shift), NULL), DICT_OK);
        finish_rehash(d);
        int occupied = 0;
        EACH(i, 1024) occupied += table_of(d, 0)[i] != NULL;
        CHECK_THAT(occupied, >, 600); /* chance fills 1024 * (1 - 1/e) = 647, give or take 10 */
        dictRelease(d);
    }
}
