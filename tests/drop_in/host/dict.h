/* A stand-in for a fork's dict.h: the shapes of generation 5.0, and some helpers of its own. */
#ifndef FORK_DICT_H
#define FORK_DICT_H

#include <stddef.h>
#include <stdint.h>

typedef struct dictEntry {
    void *key;
    union { void *val; uint64_t u64; int64_t s64; double d; } v;
    struct dictEntry *next;
} dictEntry;

typedef struct dictType {
    uint64_t (*hashFunction)(const void *);
    void *(*keyDup)(void *, const void *);
    void *(*valDup)(void *, const void *);
    int (*keyCompare)(void *, const void *, const void *);
    void (*keyDestructor)(void *, void *);
    void (*valDestructor)(void *, void *);
} dictType;

typedef struct dictht {
    dictEntry **table;
    unsigned long size, sizemask, used;
} dictht;

typedef struct dict {
    dictType *type;
    void *privdata;
    dictht ht[2];
    long rehashidx;
    unsigned long iterators; /* running now; see { braces } and 'quotes */
} dict;

#define dictSize(d) ((d)->ht[0].used + (d)->ht[1].used)
#define dictIsVacant(d) \
    (dictSize(d) == 0)

typedef struct dictIterator {
    dict *d;
    long index;
    int table, safe;
    dictEntry *entry, *nextEntry;
    long long fingerprint;
} dictIterator;

dict *dictCreate(dictType *type, void *privdata);
dictEntry *dictUnlink(dict *d, const void *key);
void dictRelease(dict *d);
unsigned long dictDoubleSize(dict *d);
int dictCreatedSoFar(void);

#endif
