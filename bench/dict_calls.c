/* Times each of dict's calls. Usage: dict_calls str|int KEYS ROUNDS
 * Without the additions, as when built against dict.c, the batch calls are loops. */
#include "keys.h"

enum { BATCH = 64 };
static volatile uint64_t sink;
static uint64_t peeked;

#ifdef WITHOUT_ADDITIONS
#define dictFindMany find_each
static void find_each(dict *d, const void *const *keys, size_t count, dictEntry **found) {
    for (size_t i = 0; i < count; i++) found[i] = dictFind(d, keys[i]);
}

#define dictAddMany add_each
static void add_each(dict *d, void *const *keys, void *const *vals, size_t count, int *results) {
    for (size_t i = 0; i < count; i++) results[i] = dictAdd(d, keys[i], vals[i]);
}
#endif

static void drop(CONTEXT void *key) { free(key); }
static dictType string_type = {.hashFunction = hash_string, .keyCompare = compare_strings, .keyDestructor = drop};
static dictType int_type = {.hashFunction = hash_int};

static void *own(void *key) { return strings ? memcpy(malloc(peek(key) + 2), key, peek(key) + 2) : key; }
static void see(size_t *count, const dictEntry *entry) { ++*count, peeked += peek(dictGetKey(entry)); }
static void visit(void *count, const dictEntry *entry SCAN_LINK) { see(count, entry); }
static size_t batch_from(size_t i, size_t n) { return n - i < BATCH ? n - i : BATCH; }

static void settle(dict *d, size_t n) {
    check(dictSize(d) == n, "inserting");
    while (dictRehash(d, 100)) continue;
}

static void read_all_ways(dict *d, KeySet keys) {
    size_t n = keys.n, right = 0;
    dictEntry *found[BATCH];
    TIMED("hit", n, right += dictFetchValue(d, keys.hit[i++]) == keys.in);
    TIMED("miss", n, right += !dictFind(d, keys.miss[i++]));
    TIMED("find-many", n, {
        size_t count = batch_from(i, n);
        dictFindMany(d, (const void *const *)keys.hit + i, count, found);
        for (i += count; count--;) right += found[count] && dictGetVal(found[count]) == keys.in;
    });
    check(right == 3 * n, "finding");

    dictIterator *iterator = dictGetIterator(d);
    TIMED("iterate", n, see(&i, dictNext(iterator)));
    check(!dictNext(iterator), "iterating");
    dictReleaseIterator(iterator);
    unsigned long cursor = 0;
    TIMED("scan", n, cursor = scan(d, cursor, visit, &i), check(cursor || i == n, "scanning"));
    TIMED("sample", n, for (unsigned count = dictGetSomeKeys(d, found, 16); count--;) see(&i, found[count]));
    sink = peeked;
}

static void pass(KeySet keys) {
    size_t n = keys.n, right = 0;
    dict *d = create(strings ? &string_type : &int_type, NULL);
    TIMED("insert", n, dictAdd(d, own(keys.in[i++]), keys.in));
    settle(d, n);
    read_all_ways(d, keys);
    TIMED("churn", n, {
        right += dictDelete(d, keys.hit[i]) == DICT_OK && dictAdd(d, own(keys.miss[i]), keys.in) == DICT_OK;
        i++;
    });
    TIMED("delete", n, right += dictDelete(d, keys.miss[i++]) == DICT_OK);
    check(right == 2 * n, "deleting");
    dictRelease(d);
    if (n > SLICE) malloc_trim(0);

    d = create(strings ? &string_type : &int_type, NULL);
    TIMED("add-many", n, {
        void *batch[BATCH];
        int results[BATCH];
        size_t count = batch_from(i, n);
        for (size_t k = 0; k < count; k++) batch[k] = own(keys.in[i + k]);
        dictAddMany(d, batch, batch, count, results);
        i += count;
    });
    settle(d, n);
    if (n > SLICE) take_turns();
    double start = now();
    dictRelease(d);
    record("release", now() - start, n);
    if (n > SLICE) malloc_trim(0);
}

int main(int argc, char **argv) {
    check(argc == 4, "the arguments");
    run_passes(argv, SIZE_MAX, pass);
    report();
    return 0;
}
