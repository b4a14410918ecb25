/* khash, as HTSlib ships it, with the hashes and comparisons of its own two kinds of map. */
#include <htslib/khash.h>

#define hash_key(key) (strings ? kh_str_hash_func((char *)(key)) : kh_int64_hash_func((uint64_t)(key)))
#define same_key(a, b) (strings ? kh_str_hash_equal(a, b) : (a) == (b))
KHASH_INIT(map, void *, void *, 1, hash_key, same_key)

static khash_t(map) *table;
#define TABLE_IN_HAND table

static void table_create(void) { table = kh_init(map); }

static void table_release(void) {
    for (khint_t at = 0; strings && at < kh_end(table); at++)
        if (kh_exist(table, at)) free(kh_key(table, at));
    kh_destroy(map, table);
}

static int table_add(void *key, void *value) {
    int is_new;
    khint_t at = kh_put(map, table, key, &is_new);
    if (is_new > 0) kh_key(table, at) = strings ? strdup(key) : key, kh_value(table, at) = value;
    return is_new > 0;
}

static void *table_get(void *key) {
    khint_t at = kh_get(map, table, key);
    return at == kh_end(table) ? NULL : kh_value(table, at);
}

static int table_delete(void *key) {
    khint_t at = kh_get(map, table, key);
    if (at == kh_end(table)) return 0;
    if (strings) free(kh_key(table, at));
    kh_del(map, table, at);
    return 1;
}

static size_t table_count(void *value) {
    size_t count = 0;
    for (khint_t at = 0; at < kh_end(table); at++)
        if (kh_exist(table, at)) count += kh_value(table, at) == value;
    return count;
}
