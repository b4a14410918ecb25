/* The dicts that tests start from. */
#ifndef FIXTURES_H
#define FIXTURES_H

#include "generation.h"
#include "harness.h"

/* A number as a key or value, and an entry's key as a number. */
#define N(number) ((void *)(uintptr_t)(number))
#define NUMBER_OF(entry) ((unsigned long)(uintptr_t)dictGetKey(entry))

#define EACH(i, count) for (unsigned long i = 0; i < (unsigned long)(count); i++)

/* Enough keys for a table with look-ahead, whose drained pages are given back. */
enum { MANY = 140000 };

/* The sizes of a bucket, a set's entry and a full one. */
typedef struct {
    void *key;
    union { void *val; uint64_t u64; double d; } v;
    void *next;
} KeyFirst;
typedef struct {
    void *next, *key;
    union { void *val; uint64_t u64; double d; } v;
} NextFirst;
enum { WORD = sizeof(void *), SET_ENTRY = 2 * WORD, ENTRY = HAS(NEXT_FIRST_ENTRIES) ? sizeof(NextFirst) : sizeof(KeyFirst) };

/* Numbers that are their own hash, so that a test can choose their buckets. */
extern dictType identity_type;
hash_value hash_identity(const void *key);

/* Puts every key in one chain. */
hash_value hash_constant(const void *key);

/* The same with every callback. Values are copied, where types can, by adding 100.
 * Each copy or destructor call adds a word to the journal: "+k7" copies key 7, and "-v101" destroys value 101. */
extern dictType journal_type;

/* Adds a word to the journal; and returns and clears it. */
void journal(const char *what, unsigned long number);
const char *take_journal(void);

/* Adds the keys from `first` up to `end`, each with itself as its value. */
void add_range(dict *d, unsigned long first, unsigned long end);
void delete_range(dict *d, unsigned long first, unsigned long end);
void finish_rehash(dict *d);

/* The keys below `count`, in a dict that is not rehashing. */
dict *settled(dictType *type, unsigned long count);

/* The same, a third of the way into a rehash to a larger table. `count` is at least 16. */
dict *rehashing(dictType *type, unsigned long count);

/* Checks that the keys are exactly those below `count`, by iterating and then by finding. */
#define CHECK_KEYS(d, count) check_keys(d, count, __FILE__, __LINE__)
void check_keys(dict *d, unsigned long count, const char *file, int line);

/* Scans from start to end. `count_visit` adds one to ((int *)counts)[key]. */
void scan_all(dict *d, dictScanFunction *visit, void *argument);
#define count_entry(counts, entry) ((void)((int *)(counts))[NUMBER_OF(entry)]++)
void count_visit(void *counts, const dictEntry *entry SCAN_LINK);

/* Whether the dict, which has no keys from 100,000 up, still finishes its rehashes and grows. */
int still_grows(dict *d);

/* Moves both bucket arrays. */
void relocate_tables(dict *d);

/* Moves a block of libc's, as a defragmenter does, and spoils the old copy. */
void *relocate(void *block);

#endif
