/* khash, as HTSlib ships it, with the hash and comparison inlined. */
#include <htslib/khash.h>

#define hash_key(key) (khint_t)(strings ? hash_string(key) : hash_int(key))
#define same_key(a, b) (strings ? same_string(a, b) : (a) == (b))
KHASH_INIT(map, void *, void *, 1, hash_key, same_key)

static khash_t(map) *table;

static void table_create(void) { table = kh_init(map); }
static void table_release(void) { kh_destroy(map, table); }

static int table_add(void *key, void *value) {
    int is_new;
    khint_t at = kh_put(map, table, key, &is_new);
    if (is_new > 0) kh_value(table, at) = value;
    return is_new > 0;
}

static void *table_get(void *key) {
    khint_t at = kh_get(map, table, key);
    return at == kh_end(table) ? NULL : kh_value(table, at);
}

static int table_delete(void *key) {
    khint_t at = kh_get(map, table, key);
    kh_del(map, table, at);
    return at != kh_end(table);
}

static uint64_t table_peek_all(void) {
    uint64_t sum = 0;
    for (khint_t at = 0; at < kh_end(table); at++)
        if (kh_exist(table, at)) sum += peek(kh_key(table, at));
    return sum;
}
