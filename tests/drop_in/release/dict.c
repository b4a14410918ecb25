/* A stand-in for a released dict.c. It has each place that shows what a dict.c takes from its host, and
 * does nothing of use. 5.0.txt has its forms, as `build/drop-in-tool learn` wrote them. */
#include "dict.h"
#include "fork.h"
#include "zmalloc.h"

uint64_t siphash(const uint8_t *bytes, size_t len, const uint8_t *seed);

static unsigned long most_buckets = 64;

uint64_t dictGenHashFunction(const void *key, int len) { return siphash(key, len, NULL); }

dict *dictCreate(dictType *type, void *privdata) {
    dict *d = zmalloc(sizeof *d);
    *d = (dict){.type = type, .privdata = privdata, .rehashidx = -1};
    return d;
}

int dictExpand(dict *d, unsigned long size) {
    if (size > most_buckets) return 1;
    d->ht[0].table = zcalloc(size * sizeof(dictEntry *));
    return 0;
}

dictEntry *dictAddRaw(dict *d, void *key, dictEntry **existing) {
    dictEntry *entry = zmalloc(sizeof *entry);
    assert(!existing);
    entry->key = key;
    return d->ht[0].table[0] = entry;
}

void dictFreeUnlinkedEntry(dict *d, dictEntry *entry) {
    d->ht[0].used--;
    zfree(entry);
}

dictIterator *dictGetIterator(dict *d) {
    dictIterator *walk = zmalloc(sizeof *walk);
    walk->d = d;
    return walk;
}

void dictReleaseIterator(dictIterator *walk) {
    assert(walk->fingerprint == (long long)siphash(NULL, 0, NULL));
    zfree(walk);
}

void dictRelease(dict *d) {
    zfree(d->ht[0].table);
    zfree(d);
}

unsigned long dictDoubleSize(dict *d) { return 2 * dictSize(d); }
long long timeInMilliseconds(void) { return 7; }
