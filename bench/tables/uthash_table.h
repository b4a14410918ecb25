/* uthash, with each key's bytes at the end of its item. */
#include <uthash.h>

#define BYTES_OF(key) (strings ? (void *)(key) : (void *)&(key))
#define SIZE_OF(key) (strings ? strlen(key) : sizeof(key))

static struct Item {
    void *value;
    UT_hash_handle hh;
    char key[];
} *table;

static void table_create(void) { table = NULL; }

static struct Item *find(void *key) {
    struct Item *item;
    size_t size = SIZE_OF(key);
    HASH_FIND(hh, table, BYTES_OF(key), size, item);
    return item;
}

static int table_add(void *key, void *value) {
    struct Item *item;
    size_t size = SIZE_OF(key);
    unsigned hash;
    HASH_VALUE(BYTES_OF(key), size, hash);
    HASH_FIND_BYHASHVALUE(hh, table, BYTES_OF(key), size, hash, item);
    if (item) return 0;
    item = malloc(sizeof *item + size);
    item->value = value;
    memcpy(item->key, BYTES_OF(key), size);
    HASH_ADD_KEYPTR_BYHASHVALUE(hh, table, item->key, size, hash, item);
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

static size_t table_count(void *value) {
    size_t count = 0;
    for (struct Item *item = table; item; item = item->hh.next) count += item->value == value;
    return count;
}

static void table_release(void) {
    struct Item *item = table, *next;
    HASH_CLEAR(hh, table);
    for (; item; item = next) next = item->hh.next, free(item);
}
