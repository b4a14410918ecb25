#include "fixtures.h"

#include "conformance/block_size.h"
#include <stdio.h>

static char words[4096], taken[sizeof words];

void journal(const char *what, unsigned long number) {
    size_t len = strlen(words);
    snprintf(words + len, sizeof words - len, "%s%s%lu", len ? " " : "", what, number);
}

const char *take_journal(void) {
    strcpy(taken, words);
    words[0] = '\0';
    return taken;
}

hash_value hash_identity(const void *key) { return (uintptr_t)key; }
hash_value hash_constant(const void *key) { return (void)key, 3; }

static void *copy_key(CONTEXT const void *key) {
    journal("+k", (uintptr_t)key);
    return N(key);
}

#if HAS_VAL_DUP
static void *copy_value(CONTEXT const void *value) {
    journal("+v", (uintptr_t)value);
    return N((uintptr_t)value + 100);
}
#endif

static int equal(COMPARE_CONTEXT const void *a, const void *b) { return a == b; }
static void destroy_key(CONTEXT void *key) { journal("-k", (uintptr_t)key); }
static void destroy_value(CONTEXT void *value) { journal("-v", (uintptr_t)value); }

dictType identity_type = {.hashFunction = hash_identity};
dictType journal_type = {
    .hashFunction = hash_identity,
    .keyDup = copy_key,
#if HAS_VAL_DUP
    .valDup = copy_value,
#endif
    .keyCompare = equal,
    .keyDestructor = destroy_key,
    .valDestructor = destroy_value,
};

void add_range(dict *d, unsigned long first, unsigned long end) {
    for (unsigned long key = first; key < end; key++) CHECK_EQ(dictAdd(d, N(key), N(key)), DICT_OK);
}

void delete_range(dict *d, unsigned long first, unsigned long end) {
    for (unsigned long key = first; key < end; key++) CHECK_EQ(dictDelete(d, N(key)), DICT_OK);
}

void finish_rehash(dict *d) {
    while (dictRehash(d, 100)) continue;
    CHECK(!dictIsRehashing(d));
}

dict *settled(dictType *type, unsigned long count) {
    dict *d = create(type, NULL);
    add_range(d, 0, count);
    finish_rehash(d);
    take_journal();
    return d;
}

dict *rehashing(dictType *type, unsigned long count) {
    dict *d = settled(type, count);
    CHECK_EQ(dictExpand(d, buckets_of(d, 0) * 2), DICT_OK);
    while (used_of(d, 1) < count / 3) CHECK(dictRehash(d, 1));
    return d;
}

void check_keys(dict *d, unsigned long count, const char *file, int line) {
    unsigned long iterated = 0;
    dictIterator *iterator = dictGetIterator(d);
    for (dictEntry *entry; (entry = dictNext(iterator)); iterated++)
        if (NUMBER_OF(entry) >= count) fail(file, line, "key %lu is unexpected", NUMBER_OF(entry));
    dictReleaseIterator(iterator);
    if (dictSize(d) != count || iterated != count)
        fail(file, line, "expected %lu keys; size is %lu and %lu were iterated", count, dictSize(d), iterated);
    EACH(key, count) {
        if (!dictFind(d, N(key))) fail(file, line, "key %lu is missing", key);
    }
}

void scan_all(dict *d, dictScanFunction *visit, void *argument) {
    unsigned long cursor = 0;
    do cursor = scan(d, cursor, visit, argument);
    while (cursor);
}

void count_visit(void *counts, const dictEntry *entry SCAN_LINK) { count_entry(counts, entry); }

void *relocate(void *block) {
    size_t size = malloc_usable_size(block);
    void *moved = memcpy(malloc(size), block, size);
    for (volatile char *byte = block; size--; byte++) *byte = 0;
    free(block);
    return moved;
}

void relocate_tables(dict *d) {
    EACH(t, 2) if (table_of(d, t)) table_of(d, t) = relocate(table_of(d, t));
}

int still_grows(dict *d) {
    add_range(d, 100000, 105000);
    return buckets_of(d, 0) >= 2048;
}
