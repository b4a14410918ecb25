/* A cache that evicts as Redis does: the least recently used of a few sampled entries.
 * It needs no list, only the time of last use in each value. */
#include <stdio.h>

#include <dict.h>

enum { CAPACITY = 1000, SAMPLE = 5 };

static void evict_one(dict *cache) {
    dictEntry *sample[SAMPLE];
    unsigned count;
    do count = dictGetSomeKeys(cache, sample, SAMPLE);
    while (count == 0);

    dictEntry *oldest = sample[0];
    for (unsigned i = 1; i < count; i++)
        if (dictGetUnsignedIntegerVal(sample[i]) < dictGetUnsignedIntegerVal(oldest)) oldest = sample[i];
    dictDelete(cache, dictGetKey(oldest));
}

/* Returns whether the page was cached. */
static int use(dict *cache, uintptr_t page) {
    static uint64_t now;
    dictEntry *entry = dictFind(cache, (void *)page);
    int hit = entry != NULL;
    if (!hit) {
        if (dictSize(cache) == CAPACITY) evict_one(cache);
        entry = dictAddOrFind(cache, (void *)page);
    }
    dictSetUnsignedIntegerVal(entry, ++now);
    return hit;
}

int main(void) {
    dict *cache = dictCreate(&dictTypeIntegerKey, NULL);
    int hits = 0;
    for (uintptr_t i = 0; i < 100000; i++) {
        hits += use(cache, i % 100); /* one of a hundred popular pages */
        use(cache, 100 + i);         /* and one that is never wanted again */
    }
    printf("%lu pages are cached\n", dictSize(cache));
    printf("popular pages hit %s 99%% of the time\n", hits > 99000 ? "over" : "under");
    dictRelease(cache);
    return 0;
}
