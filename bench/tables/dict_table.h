/* dict-rs, or any other dict.c. */
static dict *table;
static dictType string_type = {.hashFunction = hash_string, .keyCompare = compare_strings};
static dictType int_type = {.hashFunction = hash_int};

static void table_create(void) { table = create(strings ? &string_type : &int_type, NULL); }
static int table_add(void *key, void *value) { return dictAdd(table, key, value) == DICT_OK; }
static void *table_get(void *key) { return dictFetchValue(table, key); }
static int table_delete(void *key) { return dictDelete(table, key) == DICT_OK; }
static void table_release(void) { dictRelease(table); }

static uint64_t table_peek_all(void) {
    uint64_t sum = 0;
    dictIterator *iterator = dictGetIterator(table);
    for (dictEntry *entry; (entry = dictNext(iterator));) sum += peek(dictGetKey(entry));
    dictReleaseIterator(iterator);
    return sum;
}

#ifndef WITHOUT_ADDITIONS
#define TABLE_HAS_BATCHES
static size_t table_count_with_value(void **keys, size_t count, void *value) {
    dictEntry *found[64];
    size_t right = 0;
    dictFindMany(table, (const void *const *)keys, count, found);
    while (count--) right += found[count] && dictGetVal(found[count]) == value;
    return right;
}
#endif
