/* GLib's GHashTable. */
#include <glib.h>

static GHashTable *table;

static void table_create(void) {
    table = strings ? g_hash_table_new_full(g_str_hash, g_str_equal, g_free, NULL) : g_hash_table_new(NULL, NULL);
}

static int table_add(void *key, void *value) { return g_hash_table_insert(table, strings ? g_strdup(key) : key, value); }
static void *table_get(void *key) { return g_hash_table_lookup(table, key); }
static int table_delete(void *key) { return g_hash_table_remove(table, key); }
static void table_release(void) { g_hash_table_destroy(table); }

static size_t table_count(void *value) {
    size_t count = 0;
    GHashTableIter iterator;
    g_hash_table_iter_init(&iterator, table);
    for (void *found; g_hash_table_iter_next(&iterator, NULL, &found);) count += found == value;
    return count;
}
