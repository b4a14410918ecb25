/* GLib's GHashTable. */
#include <glib.h>

static GHashTable *table;

static guint narrow_string_hash(const void *key) { return hash_string(key); }
static guint narrow_int_hash(const void *key) { return hash_int(key); }

static void table_create(void) {
    table = strings ? g_hash_table_new(narrow_string_hash, same_string) : g_hash_table_new(narrow_int_hash, NULL);
}

static int table_add(void *key, void *value) { return g_hash_table_insert(table, key, value); }
static void *table_get(void *key) { return g_hash_table_lookup(table, key); }
static int table_delete(void *key) { return g_hash_table_remove(table, key); }
static void table_release(void) { g_hash_table_destroy(table); }

static uint64_t table_peek_all(void) {
    uint64_t sum = 0;
    GHashTableIter iterator;
    g_hash_table_iter_init(&iterator, table);
    for (void *key; g_hash_table_iter_next(&iterator, &key, NULL);) sum += peek(key);
    return sum;
}
