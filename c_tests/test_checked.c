/* What the checked build names. `make test` runs the harness against that build too. */
#ifdef CHECKED
#include <pthread.h>

#include "packed_fixtures.h"

typedef struct { int id; } item;
DICT_DEFINE(items, item, id)

static dict *of_kind(int packed) {
    dict *d = packed ? dictCreatePacked(DICT_KEYS_INTEGER, NULL) : create(&identity_type, NULL);
    add_range(d, 0, 20);
    return finish_rehash(d), d;
}

static hash_value hash_pointee(const void *key) { return *(const int *)key; }

TEST(checked_a_key_that_changed_while_stored) {
    int key = 1;
    dictType type = {.hashFunction = hash_pointee};
    dict *ordinary = create(&type, NULL), *packed = dictCreatePacked(DICT_KEYS_STRING, NULL);
    items *typed = itemsCreate(TYPED(.seed = 1));
    dictAdd(ordinary, &key, NULL), key = 2;
    *(char *)dictGetKey(add_or_find(packed, "key")) = 'K';
    itemsAddOrFind(typed, 1, NULL)->id = 2;
    CHECK_FATAL("a key was changed", dictFind(ordinary, &key));
    CHECK_FATAL("a key was changed", dictDelete(packed, "key"));
    CHECK_FATAL("a key was changed", itemsFind(typed, 1));
    dictRelease(ordinary), dictRelease(packed), itemsRelease(typed);
}

static int same_last_digit(COMPARE_CONTEXT const void *a, const void *b) {
    return (uintptr_t)a % 10 == (uintptr_t)b % 10;
}
static uint64_t hash_id(const void *key, size_t len) { return (void)len, *(const int *)key; }
static int always_equal(const void *a, size_t a_len, const void *b, size_t b_len) { return a && b && a_len == b_len; }

TEST(checked_a_hash_and_comparison_that_disagree) {
    dictType type = {.hashFunction = hash_identity, .keyCompare = same_last_digit};
    dict *d = settled(&type, 3);
    items *typed = itemsCreate(TYPED(.hashFunction = hash_id, .keyCompare = always_equal));
    itemsAddOrFind(typed, 1, NULL);
    CHECK_FATAL("disagree", dictAdd(d, N(11), NULL));
    CHECK_FATAL("disagree", itemsFind(typed, 2));
    dictRelease(d), itemsRelease(typed);
}

TEST(checked_a_change_under_a_plain_iterator_and_a_second_release) {
    EACH(packed, 2) {
        dict *d = of_kind(packed);
        dictIterator *iterator = dictGetIterator(d);
        CHECK(dictNext(iterator) && dictFind(d, N(1)) && dictAdd(d, N(1), NULL) == DICT_ERR);
        CHECK_FATAL("under a plain iterator", dictAdd(d, N(99), NULL));
        dictReleaseIterator(iterator);
        CHECK_EQ(dictAdd(d, N(99), NULL), DICT_OK);
        CHECK_FATAL("already been released", dictRelease(d), dictRelease(d));
        dictRelease(d);
    }
    items *typed = itemsCreate(NULL);
    CHECK_FATAL("already been released", itemsRelease(typed), itemsRelease(typed));
    itemsRelease(typed);
}

#if HAS(UNLINK)
TEST(checked_a_stale_or_foreign_entry) {
    EACH(packed, 2) {
        dict *d = of_kind(packed), *other = of_kind(packed);
        dictEntry *entry = dictUnlink(d, N(15));
        CHECK_FATAL("is not one that dictUnlink took", dictFreeUnlinkedEntry(other, entry));
        CHECK_FATAL("is not one that dictUnlink took", dictFreeUnlinkedEntry(d, dictFind(d, N(2))));
        CHECK_FATAL("is not one that dictUnlink took", dictFreeUnlinkedEntry(d, entry), dictFreeUnlinkedEntry(d, entry));
        dictFreeUnlinkedEntry(d, entry);
        dictRelease(d), dictRelease(other);
    }
}
#endif

static dict *shared;
static void *add_one(void *unused) { return dictAdd(shared, N(7), NULL), unused; }
static void run_another_thread(void *value) {
    pthread_t thread;
    if (value) pthread_create(&thread, NULL, add_one, NULL), pthread_join(thread, NULL);
}

TEST(checked_two_threads_changing_one_dict) {
    shared = dictCreatePacked(DICT_KEYS_INTEGER, PACKED(.valDestructor = run_another_thread));
    run_another_thread(N(1));
    dictAdd(shared, N(1), N(1));
    CHECK_FATAL("two threads", dictDelete(shared, N(1)));
    dictSetVal(shared, dictFind(shared, N(1)), NULL);
    dictRelease(shared);
}
#endif
