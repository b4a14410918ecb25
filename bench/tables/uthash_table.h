/* uthash, with the hash and comparison inlined. A key's length is left to those, and given as 0. */
#define HASH_FUNCTION(key, len, hash) ((hash) = strings ? hash_string(key) : hash_int(key))
#define HASH_KEYCMP(a, b, len) (strings ? !same_string(a, b) : (a) != (b))
#include <uthash.h>

static struct Item {
    void *value;
    UT_hash_handle hh;
} *table;

static void table_create(void) { table = NULL; }

static struct Item *find(void *key) {
    struct Item *item;
    HASH_FIND(hh, table, key, 0, item);
    return item;
}

static int table_add(void *key, void *value) {
    struct Item *item;
    unsigned hash;
    HASH_VALUE(key, 0, hash);
    HASH_FIND_BYHASHVALUE(hh, table, key, 0, hash, item);
    if (item) return 0;
    item = malloc(sizeof *item);
    item->value = value;
    HASH_ADD_KEYPTR_BYHASHVALUE(hh, table, key, 0, hash, item);
    return 1;
}

static void *table_get(void *key) {
    struct Item *item = find(key);
    return item ? item->value : NULL;
}

static int table_delete(void *key) {
    struct Item *item = find(key);
    if (!item) return 0;
    HASH_DEL(table, item);
    free(item);
    return 1;
}

static uint64_t table_peek_all(void) {
    uint64_t sum = 0;
    for (struct Item *item = table; item; item = item->hh.next) sum += peek(item->hh.key);
    return sum;
}

static void table_release(void) {
    struct Item *item = table, *next;
    HASH_CLEAR(hh, table);
    for (; item; item = next) next = item->hh.next, free(item);
}
