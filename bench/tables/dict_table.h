/* A packed dict; or an ordinary one, of dict-rs or any other dict.c, typed as the ready-made ones are. */
static dict *table;
#define TABLE_IN_HAND table

#ifdef PACKED
static void table_create(void) { table = dictCreatePacked(strings ? DICT_KEYS_STRING : DICT_KEYS_INTEGER, NULL); }
#else
static hash_value hash_text(const void *key) { return dictGenHashFunction(key, strlen(key)); }
static hash_value hash_number(const void *key) { return dictGenHashFunction(&key, sizeof key); }
static int same_text(COMPARE_CONTEXT const void *a, const void *b) { return !strcmp(a, b); }
static void *copy_text(CONTEXT const void *key) { return strdup(key); }
static void free_text(CONTEXT void *key) { free(key); }
static dictType string_type = {
    .hashFunction = hash_text, .keyDup = copy_text, .keyCompare = same_text, .keyDestructor = free_text};
static dictType int_type = {.hashFunction = hash_number};

static void table_create(void) { table = create(strings ? &string_type : &int_type, NULL); }
#endif

static int table_add(void *key, void *value) { return dictAdd(table, key, value) == DICT_OK; }
static void *table_get(void *key) { return dictFetchValue(table, key); }
static int table_delete(void *key) { return dictDelete(table, key) == DICT_OK; }
static void table_release(void) { dictRelease(table); }

static size_t table_count(void *value) {
    size_t count = 0;
    dictIterator *iterator = dictGetIterator(table);
    for (dictEntry *entry; (entry = dictNext(iterator));) count += dictGetVal(entry) == value;
    dictReleaseIterator(iterator);
    return count;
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
