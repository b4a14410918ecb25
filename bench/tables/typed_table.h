/* Typed dicts, with -DOWN_HASH under the program's own hash. */
#include <dict_typed.h>

typedef struct { void *value; char key[]; } with_string;
typedef struct { uintptr_t key; void *value; } with_int;
DICT_DEFINE_STRING(string_table, with_string, key)
DICT_DEFINE(int_table, with_int, key)

static void *table;
#define TABLE_IN_HAND table

#ifdef OWN_HASH
/* A cheap hash, such as a program might bring: it multiplies in eight bytes at a time, and then the rest. */
static uint64_t own_hash(const void *key, size_t len) {
    const unsigned char *bytes = key;
    uint64_t hash = len, word;
    for (; len >= 8; len -= 8, bytes += 8) memcpy(&word, bytes, 8), hash = (hash ^ hash >> 32 ^ word) * 0x9e3779b97f4a7c15;
    while (len--) hash = hash * 131 + bytes[len];
    return hash;
}
static const dictTypedOptions options = {.size = sizeof options, .hashFunction = own_hash};
#define OPTIONS &options
#else
#define OPTIONS NULL
#endif

static void table_create(void) { table = strings ? (void *)string_tableCreate(OPTIONS) : (void *)int_tableCreate(OPTIONS); }
static void table_release(void) { strings ? string_tableRelease(table) : int_tableRelease(table); }

static int table_add(void *key, void *value) {
    int added;
    void **place = strings ? &string_tableAddOrFind(table, key, strlen(key), &added)->value
                           : &int_tableAddOrFind(table, (uintptr_t)key, &added)->value;
    if (added) *place = value;
    return added;
}

static void *table_get(void *key) {
    with_string *text = strings ? string_tableFind(table, key, strlen(key)) : NULL;
    with_int *number = strings ? NULL : int_tableFind(table, (uintptr_t)key);
    return text ? text->value : number ? number->value : NULL;
}

static int table_delete(void *key) {
    return (strings ? string_tableDelete(table, key, strlen(key)) : int_tableDelete(table, (uintptr_t)key)) == DICT_OK;
}

static size_t table_count(void *value) {
    size_t count = 0;
    if (strings) DICT_FOREACH(string_table, table, each) count += each->value == value;
    if (!strings) DICT_FOREACH(int_table, table, each) count += each->value == value;
    return count;
}

#define TABLE_HAS_BATCHES
static size_t table_count_with_value(void **keys, size_t count, void *value) {
    with_string *texts[64];
    with_int *numbers[64];
    size_t right = 0;
    if (strings) string_tableFindMany(table, (const char *const *)keys, NULL, count, texts);
    else int_tableFindMany(table, (const uintptr_t *)keys, count, numbers);
    while (count--) right += strings ? texts[count] && texts[count]->value == value : numbers[count] && numbers[count]->value == value;
    return right;
}
