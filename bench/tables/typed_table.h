/* Typed dicts, with -DOWN_HASH under the program's own hash. */
#include <dict_typed.h>

typedef struct { void *value; char key[]; } with_string;
typedef struct { uintptr_t key; void *value; } with_int;
DICT_DEFINE_STRING(string_table, with_string, key)
DICT_DEFINE(int_table, with_int, key)

static string_table *by_string;
static int_table *by_int;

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
#else
static const dictTypedOptions options = {.size = sizeof options};
#endif

static void table_create(void) { strings ? (void)(by_string = string_tableCreate(&options)) : (void)(by_int = int_tableCreate(&options)); }
static void table_release(void) { string_tableRelease(by_string), int_tableRelease(by_int); }

static int table_add(void *key, void *value) {
    int added;
    void **place = strings ? &string_tableAddOrFind(by_string, key, strlen(key), &added)->value
                           : &int_tableAddOrFind(by_int, (uintptr_t)key, &added)->value;
    if (added) *place = value;
    return added;
}

static void *table_get(void *key) {
    with_string *text = strings ? string_tableFind(by_string, key, strlen(key)) : NULL;
    with_int *number = strings ? NULL : int_tableFind(by_int, (uintptr_t)key);
    return text ? text->value : number ? number->value : NULL;
}

static int table_delete(void *key) {
    return (strings ? string_tableDelete(by_string, key, strlen(key)) : int_tableDelete(by_int, (uintptr_t)key)) == DICT_OK;
}

static size_t table_count(void *value) {
    size_t count = 0;
    if (strings) DICT_FOREACH(string_table, by_string, each) count += each->value == value;
    if (!strings) DICT_FOREACH(int_table, by_int, each) count += each->value == value;
    return count;
}

#define TABLE_HAS_BATCHES
static size_t table_count_with_value(void **keys, size_t count, void *value) {
    with_string *texts[64];
    with_int *numbers[64];
    size_t right = 0;
    if (strings) string_tableFindMany(by_string, (const char *const *)keys, NULL, count, texts);
    else int_tableFindMany(by_int, (const uintptr_t *)keys, count, numbers);
    while (count--) right += strings ? texts[count] && texts[count]->value == value : numbers[count] && numbers[count]->value == value;
    return right;
}
