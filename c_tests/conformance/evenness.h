/* Measures how unevenly dictGetFairRandomKey draws. It needs nothing but dict.c's own API. */
#ifndef EVENNESS_H
#define EVENNESS_H

#include "../generation.h"

#if HAS(RESIZE_MODES)
enum { EVENNESS_CASES = 4, DRAWS_PER_KEY = 400 };

/* `original` is the lowest figure that any of dict.c's reference releases gets. */
static const struct {
    int keys, buckets, original;
} evenness_cases[EVENNESS_CASES] = {{500, 512, 2854}, {300, 512, 1919}, {300, 2048, 6609}, {100, 4096, 2046}};

static hash_value hash_number(const void *key) { return dictGenHashFunction(&key, sizeof key); }

/* Chi-squared for each key, in hundredths. A perfectly fair draw gets about 100. */
static long unevenness(int keys, int buckets) {
    dictType type = {.hashFunction = hash_number};
    dict *d = create(&type, NULL);
    long *counts = calloc(keys, sizeof *counts), squares = 0;
    dictExpand(d, buckets);
    for (intptr_t key = 0; key < keys; key++) dictAdd(d, (void *)key, NULL);
    for (int i = 0; i < keys * DRAWS_PER_KEY; i++) {
        dictEntry *entry = dictGetFairRandomKey(d);
        counts[(intptr_t)dictGetKey(entry)]++;
    }
    for (int key = 0; key < keys; key++) squares += (counts[key] - DRAWS_PER_KEY) * (counts[key] - DRAWS_PER_KEY);
    free(counts);
    dictRelease(d);
    return 100 * squares / DRAWS_PER_KEY / keys;
}
#endif

#endif
