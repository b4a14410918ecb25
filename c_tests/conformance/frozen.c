/* Prints what never changes between releases: struct layouts, seeded hash values and scan cursors. */
#include <inttypes.h>
#include <stdio.h>
#include <string.h>

#include "../generation.h"
#include "adlist.h"
#include "sds.h"

#define STRUCT(type) printf("\n%s, %zu bytes:", #type, sizeof(type))
#define FIELD(type, field) printf(" %s %zu", #field, offsetof(type, field))

/* A bit-field has no offset, so this shows its first set bit when it holds 1. */
#define BITS(type, field)                                                       \
    do {                                                                        \
        union { type as_struct; unsigned char bytes[sizeof(type)]; } u;         \
        memset(&u, 0, sizeof u);                                                \
        u.as_struct.field = 1;                                                  \
        for (size_t bit = 0; bit < 8 * sizeof(type); bit++)                     \
            if (u.bytes[bit / 8] >> bit % 8 & 1) printf(" %s %zu.%zu", #field, bit / 8, bit % 8); \
    } while (0)

static void show_dict(void) {
    STRUCT(dict), FIELD(dict, type), FIELD(dict, rehashidx);
#if !HAS(RESIZE_MODES)
    FIELD(dict, iterators);
#else
    BITS(dict, pauserehash);
#endif
#if HAS(PRIVDATA)
    FIELD(dict, privdata), FIELD(dict, ht);
    STRUCT(dictht), FIELD(dictht, table), FIELD(dictht, size), FIELD(dictht, sizemask), FIELD(dictht, used);
#else
    FIELD(dict, ht_table), FIELD(dict, ht_used), FIELD(dict, ht_size_exp);
#endif
#if HAS(OPAQUE_ENTRIES)
    FIELD(dict, metadata);
#endif
#if HAS(AUTO_SHRINK)
#if HAS(STORED_KEYS) && HAS(WIDE_PAUSES)
    BITS(dict, pauseAutoResize);
#else
    FIELD(dict, pauseAutoResize);
#endif
#endif
#if HAS(STORED_KEYS)
    BITS(dict, useStoredKeyApi);
#endif
}

static void show_type(void) {
    STRUCT(dictType), FIELD(dictType, hashFunction), FIELD(dictType, keyDup);
#if HAS_VAL_DUP
    FIELD(dictType, valDup);
#endif
    FIELD(dictType, keyCompare), FIELD(dictType, keyDestructor), FIELD(dictType, valDestructor);
#if HAS(RESIZE_MODES) && HAS(MANUAL_SHRINK)
    FIELD(dictType, expandAllowed);
#endif
#if HAS(OPEN_METADATA) || HAS(OPAQUE_METADATA)
    FIELD(dictType, dictEntryMetadataBytes);
#endif
#if HAS(SETS)
    BITS(dictType, no_value);
    BITS(dictType, keys_are_odd);
#endif
#if HAS(OPAQUE_ENTRIES)
    FIELD(dictType, dictMetadataBytes);
#endif
#if HAS(OPAQUE_METADATA)
    FIELD(dictType, afterReplaceEntry);
#elif HAS(AUTO_SHRINK)
    FIELD(dictType, resizeAllowed), FIELD(dictType, rehashingStarted), FIELD(dictType, rehashingCompleted);
#endif
#if HAS(ADDED_METADATA)
    FIELD(dictType, userdata);
#if HAS(STORED_KEYS)
    FIELD(dictType, storedHashFunction), FIELD(dictType, storedKeyCompare);
#else
    FIELD(dictType, keyFromStoredKey);
#endif
    FIELD(dictType, onDictRelease);
#endif
#if HAS(EVEN_KEYS)
    BITS(dictType, force_full_rehash);
#endif
#if HAS(FIND_BY_HASH)
    FIELD(dictType, keyLen), FIELD(dictType, keyCompareWithLen);
#endif
#if HAS(PREFETCH_CALLBACKS)
    FIELD(dictType, prefetchEntryKey), FIELD(dictType, prefetchEntryValue);
#endif
#if HAS(LINKS)
    FIELD(dictType, bucketChanged);
    STRUCT(dictCmpCache), FIELD(dictCmpCache, useCache), FIELD(dictCmpCache, data);
#endif
#if HAS(EMBEDDED_KEYS)
    FIELD(dictType, embedKey);
    BITS(dictType, embedded_entry);
    BITS(dictType, no_incremental_rehash);
#endif
}

static void show_other_structs(void) {
    STRUCT(dictIterator), FIELD(dictIterator, d), FIELD(dictIterator, index), FIELD(dictIterator, table);
    FIELD(dictIterator, safe), FIELD(dictIterator, entry), FIELD(dictIterator, nextEntry);
    FIELD(dictIterator, fingerprint);
#if HAS(OPEN_ENTRIES)
    STRUCT(dictEntry), FIELD(dictEntry, key), FIELD(dictEntry, v), FIELD(dictEntry, next);
#else
    STRUCT(dictDefragFunctions), FIELD(dictDefragFunctions, defragAlloc);
    FIELD(dictDefragFunctions, defragKey), FIELD(dictDefragFunctions, defragVal);
#endif
#if HAS(EMBEDDED_KEYS)
    FIELD(dictDefragFunctions, defragEntryStartCb), FIELD(dictDefragFunctions, defragEntryFinishCb);
#endif
#if HAS(STATS_OBJECTS)
    STRUCT(dictStats), FIELD(dictStats, htidx), FIELD(dictStats, buckets), FIELD(dictStats, maxChainLen);
    FIELD(dictStats, totalChainLen), FIELD(dictStats, htSize), FIELD(dictStats, htUsed), FIELD(dictStats, clvector);
#endif
    STRUCT(list), FIELD(list, head), FIELD(list, tail), FIELD(list, dup), FIELD(list, free);
    FIELD(list, match), FIELD(list, len);
    STRUCT(listNode), FIELD(listNode, prev), FIELD(listNode, next), FIELD(listNode, value);
    STRUCT(listIter), FIELD(listIter, next), FIELD(listIter, direction);
#define SDS_HEADER(type) STRUCT(type), FIELD(type, len), FIELD(type, alloc), FIELD(type, flags)
    SDS_HEADER(struct sdshdr8), SDS_HEADER(struct sdshdr16), SDS_HEADER(struct sdshdr32), SDS_HEADER(struct sdshdr64);
}

static hash_value hash_number(const void *key) {
    unsigned char little_endian[8];
    for (int i = 0; i < 8; i++) little_endian[i] = (uint64_t)(uintptr_t)key >> 8 * i;
    return dictGenHashFunction(little_endian, 8);
}

static void show_hashes(void) {
    const unsigned char *text = (const unsigned char *)"The Quick Brown Fox \xc9\xff Jumps";
    for (int len = 0; len <= 27; len += 3)
        printf("\nhash of %d bytes: %" PRIx64 " %" PRIx64, len, (uint64_t)dictGenHashFunction(text, len),
               (uint64_t)dictGenCaseHashFunction(text, len));
    printf("\nhash of the number 42: %" PRIx64, (uint64_t)hash_number((void *)42));
}

static void show_key(void *unused, const dictEntry *entry SCAN_LINK) {
    (void)unused, printf(" %" PRIuPTR, (uintptr_t)dictGetKey(entry));
}

/* One scan, during which the table grows. */
static void show_cursors(void) {
    dictType type = {.hashFunction = hash_number};
    dict *d = create(&type, NULL);
    uintptr_t key = 0;
    unsigned long cursor = 0;
    do {
        for (int i = 0; i < 3 && key < 12; i++) dictAdd(d, (void *)key++, NULL);
        printf("\ncursor %lu:", cursor);
    } while ((cursor = scan(d, cursor, show_key, NULL)));
    dictRelease(d);
}

int main(int argc, char **argv) {
    (void)argc, (void)argv;
    uint8_t seed[16] = {1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16};
    seed_hash(seed);
    printf("generation %d", DICT_RS_ABI);
    show_dict(), show_type(), show_other_structs(), show_hashes(), show_cursors();
    return puts("") < 0;
}
