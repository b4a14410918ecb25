/* What hosts rely on, as docs/architecture.md lists it. Threads have a file of their own. */
#include <sys/mman.h>

#include "fixtures.h"
#include "ledger.h"

#if HAS(OPEN_ENTRIES)
static void relocate_chain(context c, dictEntry **link) {
    for (DICT_NOTUSED(c); *link; link = &(*link)->next) *link = relocate(*link);
}
#endif

static dict *relocate_everything(dict *d) {
    relocate_tables(d);
#if HAS(OPEN_ENTRIES)
    EACH(t, 2) EACH(i, buckets_of(d, t)) relocate_chain(NULL, &table_of(d, t)[i]);
#else
    static int visits[MANY];
    dictDefragFunctions defrag = {.defragAlloc = relocate};
    unsigned long cursor = 0;
    while ((cursor = dictScanDefrag(d, cursor, count_visit, &defrag, visits))) continue;
#endif
    return relocate(d);
}

TEST(host_moves_the_dict_its_tables_and_its_entries) {
    dict *d = rehashing(&dictTypeIntegerKey, MANY);
    d = relocate_everything(d);
    CHECK(dictRehash(d, MANY / 4));
    d = relocate_everything(d);
    CHECK_KEYS(d, MANY);
    dictRelease(d);
}

TEST(host_owns_each_part_as_one_whole_block) {
    dictSetAllocator(&ledger_allocator);
    dict *d = rehashing(&identity_type, 30);
    CHECK_EQ(ledger_size(d), sizeof *d);
    EACH(t, 2) CHECK_EQ(ledger_size(table_of(d, t)), buckets_of(d, t) * WORD);
    CHECK_EQ(ledger.blocks, 3 + 30);
    EACH(key, 30) CHECK_EQ(ledger_size(dictFind(d, N(key))), ENTRY);
    dictRelease(d);
}

#if HAS(OPEN_ENTRIES)
TEST(host_walks_untagged_chains_and_sees_moved_buckets_as_null) {
    dict *d = rehashing(&dictTypeIntegerKey, 100);
    int visits[100] = {0};
    EACH(i, d->rehashidx) CHECK_EQ(table_of(d, 0)[i], NULL);
    EACH(t, 2) EACH(i, buckets_of(d, t)) {
        for (dictEntry *entry = table_of(d, t)[i]; entry; entry = entry->next) visits[(uintptr_t)entry->key]++;
    }
    EACH(key, 100) CHECK_EQ(visits[key], 1);
    dictRelease(d);
}

TEST(host_rewrites_an_iterators_entries) {
    dict *d = settled(&dictTypeIntegerKey, 100);
    int visits[100] = {0};
    dictIterator *iterator = dictGetIterator(d);
    while (dictNext(iterator)) {
        if (iterator->nextEntry) iterator->entry->next = iterator->nextEntry = relocate(iterator->nextEntry);
        dictEntry **bucket = &table_of(d, iterator->table)[iterator->index];
        if (*bucket == iterator->entry) *bucket = iterator->entry = relocate(iterator->entry);
        count_entry(visits, iterator->entry);
    }
    dictReleaseIterator(iterator);
    EACH(key, 100) CHECK_EQ(visits[key], 1);
    dictRelease(d);
}

TEST(host_uses_macros_as_lvalues_and_on_copies) {
    dict *d = settled(&journal_type, 1);
    dictEntry *entry = dictFind(d, N(0)), copy = *entry;
    dictGetVal(entry) = N(5);
    dictGetUnsignedIntegerVal(entry) += __BYTE_ORDER__ == __ORDER_BIG_ENDIAN__ && WORD == 4 ? 1ULL << 32 : 1;
    CHECK_EQ(dictFetchValue(d, N(0)), 6);
    CHECK_EQ(&dictGetDoubleVal(entry), &entry->v.d);
    if (!entry) dictFreeKey(d, &copy);
    else dictFreeVal(d, &copy);
    CHECK_STR(take_journal(), "-v100");
    dictRelease(d);
}
#endif

#if HAS(BUCKET_SCAN)
TEST(host_moves_a_bucket_before_the_scan_reads_it) {
    dict *d = rehashing(&dictTypeIntegerKey, 100);
    dictScanBucketFunction *on_bucket = relocate_chain;
    int visits[100] = {0};
    unsigned long cursor = 0;
    while ((cursor = dictScan(d, cursor, count_visit, on_bucket, visits))) continue;
    EACH(key, 100) CHECK_EQ(visits[key], 1);
    dictRelease(d);
}
#endif

/* These keys are small numbers, so reading one would crash. */
static hash_value must_not_hash(const void *key) { FAIL("hashed %p", key); }
static int must_not_compare(COMPARE_CONTEXT const void *a, const void *b) { FAIL("compared %p and %p", a, b); }
static void ignore(CONTEXT void *key) { (void)key; }

TEST(host_frees_keys_before_release_empty_and_find_by_pointer) {
    dictType freed = {.hashFunction = must_not_hash, .keyCompare = must_not_compare, .keyDestructor = ignore};
    dict *large = rehashing(&identity_type, MANY), *d = rehashing(&identity_type, 30);
    large->type = d->type = &freed;
    for (unsigned long key = 0; key < 40; key++) {
#ifdef find_by_pointer
        CHECK_EQ(find_by_pointer(d, N(key), key) != NULL, key < 30);
#elif HAS(BUCKET_SCAN)
        dictEntry **link = dictFindEntryRefByPtrAndHash(d, N(key), key);
        CHECK_EQ(link && NUMBER_OF(*link) == key, key < 30);
#endif
    }
    dictEmpty(d, NULL);
    CHECK_EQ(dictSize(d), 0);
    dictRelease(d), dictRelease(large);
}

enum { ARENA_SIZE = 16 << 20 };
static char *arena, *arena_next;
static void *from_arena(size_t size) { return (arena_next += (size + 7) / 8 * 8) - (size + 7) / 8 * 8; }
static void to_arena(void *block) { (void)block; }

TEST(host_reads_a_settled_dict_that_cannot_be_written) {
    enum { KEYS = 70000 };
    arena = arena_next = mmap(NULL, ARENA_SIZE, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    dictSetAllocator(&(dictAllocator){
        .allocate = from_arena, .allocateZeroed = from_arena, .reallocate = realloc, .release = to_arena});
    dict *d = settled(&dictTypeIntegerKey, KEYS);
    arena_next = arena + ARENA_SIZE / 2; /* for the iterator */
    CHECK(mprotect(arena, ARENA_SIZE / 2, PROT_READ) == 0);
    CHECK_KEYS(d, KEYS);
    dictEntry *found[2];
    CHECK_EQ(dictFindMany(d, (const void *[]){N(1), N(KEYS)}, 2, found), 1);
    munmap(arena, ARENA_SIZE);
}

static dict *reentered;
static int is_inside;

static int compare_and_search(COMPARE_CONTEXT const void *a, const void *b) {
    if (!is_inside++) EACH(key, 100) dictFind(reentered, N(key));
    is_inside--;
    return a == b;
}

/* Deletes one key more, and adds enough to finish the rehash and start another. */
static void destroy_and_change(CONTEXT void *key) {
    if (key != N(99)) return;
    CHECK_EQ(dictFind(reentered, key), NULL);
    delete_range(reentered, 98, 99);
    add_range(reentered, 100, 600);
}

TEST(host_reenters_the_dict_from_callbacks) {
    dictType type = {.hashFunction = dictTypeIntegerKey.hashFunction};
    EACH(steps, 4) {
        type.keyCompare = NULL, type.keyDestructor = NULL;
        dict *d = reentered = rehashing(&type, 100);
        dictRehash(d, steps * 12); /* so that the key is now in one table, now in the other */
        type.keyCompare = compare_and_search, type.keyDestructor = destroy_and_change;
        delete_range(d, 99, 100);
        type.keyDestructor = NULL;
        add_range(d, 98, 100);
        CHECK_KEYS(d, 600);
        CHECK_EQ(used_of(d, 0) + used_of(d, 1), 600);
        finish_rehash(d);
        dictRelease(d);
    }
}

TEST(host_fills_a_type_by_position) {
#pragma GCC diagnostic ignored "-Wmissing-field-initializers"
    dictType *named = &journal_type;
    dictType type = {named->hashFunction, named->keyDup,
#if HAS_VAL_DUP
                     named->valDup,
#endif
                     named->keyCompare,   named->keyDestructor, named->valDestructor};
    dictRelease(settled(&type, 1));
    CHECK_STR(take_journal(), IF_VAL_DUP("-k0 -v100", "-k0 -v0"));
}

#if HAS(OPAQUE_ENTRIES)
TEST(host_embeds_iterators_and_resets_them_unstarted) {
    struct {
        char before;
        dictIterator iterator;
    } holder;
    dictInitSafeIterator(&holder.iterator, NULL);
    dictResetIterator(&holder.iterator);
    dict *d = settled(&identity_type, 1);
    dictInitIterator(&holder.iterator, d);
    CHECK_EQ(NUMBER_OF(dictNext(&holder.iterator)), 0);
    dictResetIterator(&holder.iterator);
    dictRelease(d);
}
#endif

static hash_value hash_32_bits(const void *key) { return (uint32_t)((uintptr_t)key * 2654435761u); }

TEST(host_hashes_are_the_identity_or_32_bits_wide) {
    dictType types[] = {{.hashFunction = hash_identity}, {.hashFunction = hash_32_bits}};
    EACH(i, 2) {
        dict *d = rehashing(&types[i], 3000);
        CHECK_KEYS(d, 3000);
        dictRelease(d);
    }
}
