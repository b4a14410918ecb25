/* dict.h, generation valkey-8.0: the hash table of dict-rs. SPDX-License-Identifier: BSD-3-Clause
 * Generated from the Rust source by `make headers`. */

#ifndef __DICT_H
#define __DICT_H

/* Rules for the whole API:
 * - "Live" means created and not yet released. A pointer may be NULL only where that is said.
 * - Keys and values are opaque. One "suits" a type if its callbacks accept it, so NULL is a fine
 *   key or value wherever they do.
 * - An entry belongs to its dict, and lasts until its key is deleted.
 *   In a set whose keys can stand for their entries, it lasts only until the next call that may rehash.
 * - While a dict is rehashing, every add, find, delete and draw moves a bucket. One thread at a
 *   time may use a dict; any number may find and plainly iterate in one that is not rehashing.
 * - Callbacks, hash functions aside, may look keys up in their own dict. Destructors and dup
 *   callbacks may also add and delete other keys, but not add during dictEmpty or dictRelease.
 *   None may empty, release or explicitly rehash it.
 * - A macro may evaluate an argument more than once.
 * - Running out of memory, and misuse that the library notices, print a message and abort, unless
 *   a function says otherwise. See dictSetFatalHandler.
 */

#include <limits.h>
#include <stddef.h>
#include <stdint.h>
#include <stdlib.h>

#ifdef __GNUC__
#define DICT_RS_EXTENSION __extension__
#define DICT_RS_NORETURN __attribute__((noreturn))
#else
#define DICT_RS_EXTENSION
#define DICT_RS_NORETURN
#endif

#define DICT_OK 0
#define DICT_ERR 1

/** The buckets in a dict's first table. */
#define DICT_HT_INITIAL_SIZE 4

/** A key and its value. */
typedef struct dictEntry dictEntry;

/** This generation, valkey-8.0, and what its interface has. */
#define DICT_RS_ABI 80
#define DICT_RS_ABI_NAME "valkey-8.0"
#define DICT_RS_MARK dict_h_is_valkey_8_0_so_link_libdict_rs_valkey_8_0
#define DICT_RS_HAS_UNLINK 1
#define DICT_RS_HAS_ADD_OR_FIND 1
#define DICT_RS_HAS_HASH_MACRO 1
#define DICT_RS_HAS_RESIZE_MODES 1
#define DICT_RS_HAS_OPAQUE_ENTRIES 1
#define DICT_RS_HAS_SETS 1
#define DICT_RS_HAS_TWO_PHASE_UNLINK 1
#define DICT_RS_HAS_AUTO_SHRINK 1
#define DICT_RS_HAS_STATS_OBJECTS 1
#define DICT_RS_HAS_GET_NEXT 1
#define DICT_RS_HAS_EMBEDDED_KEYS 1
#define DICT_RS_HAS_EXPONENTS 1
#define DICT_RS_HAS_DICT_CALLBACKS 1
#define DICT_RS_HAS_SIPHASH 1
#define DICT_RS_HAS_FAIR_DRAW 1
#define DICT_RS_HAS_PAUSES 1
#define DICT_RS_HAS_PLAIN_SCAN 1
#define DICT_RS_HAS_DEFRAG 1
#define DICT_RS_HAS_STACK_ITERATORS 1
#define DICT_RS_HAS_BRIEF_STATS 1
#define DICT_RS_HAS_KEY_FIRST_ENTRIES 1
#define DICT_RS_HAS_TWO_PHASE 1
#define DICT_RS_HAS_DICT_METADATA 1
#define DICT_RS_HAS_ENTRY_VISITS 1
#define DICT_RS_HAS_COMPARE_MACRO 1

#ifdef __cplusplus
extern "C" {
#endif

/* The structs keep the library's layout, whatever packing another header has left in force. */
#pragma pack(push, 8)

/* ---- Types ---- */

typedef struct dictRsEntry dictRsEntry;
typedef struct dictIterator dictIterator;
typedef struct dictType dictType;
typedef struct dict dict;
typedef struct dictBytes dictBytes;
typedef struct dictAllocator dictAllocator;
typedef struct dictServer dictServer;
typedef struct dictFileWindow dictFileWindow;
typedef struct dictDefragFunctions dictDefragFunctions;
typedef struct dictStats dictStats;
typedef struct dictPackedOptions dictPackedOptions;

/** An entry's value. The caller remembers which member is in use. */
union dictEntryValue {
    /** The member that valDup and valDestructor work on. */
    void *val;
    /** An unsigned number. */
    uint64_t u64;
    /** A signed number. */
    int64_t s64;
    /** A floating-point number. */
    double d;
};

/** A key and its value. The dict owns it, and never moves it to another address. */
struct dictRsEntry {
    /** The key, as keyDup returned it. */
    void *key;
    /** The value. */
    union dictEntryValue v;
    /** The next entry in the same bucket, or NULL. */
    struct dictEntry *next;
};

/** A position in a dict. See `dictGetIterator` and `dictGetSafeIterator`. */
struct dictIterator {
    /** The dict. */
    dict *d;
    /** The current bucket, or -1 before the first dictNext. */
    long index;
    /** The current table, 0 or 1. */
    int table;
    /** Whether this is a safe iterator. */
    int safe;
    /** The entry last returned. */
    struct dictEntry *entry;
    /** The entry after `entry` in its chain, read early so that `entry` may be deleted. */
    struct dictEntry *nextEntry;
    /** What a plain iterator saw of the dict when it started. */
    unsigned long long fingerprint;
};

/** What hash functions return. */
typedef uint64_t dictHashValue;

/** The length that the hash functions take. */
typedef size_t dictKeyLength;

/** The first argument of callbacks that take one: the dict. */
typedef dict *dictContext;

/** How a dict treats its keys and values. Any callback but the hash may be NULL. */
struct dictType {
    /** Hashes a key. Required. */
    dictHashValue (*hashFunction)(const void *key);
    /** Returns what to store for a new key. If NULL, the pointer itself is stored. */
    void *(*keyDup)(dict *d, const void *key);
    /** Returns nonzero if two keys are equal. Identical pointers always are. */
    int (*keyCompare)(dict *d, const void *a, const void *b);
    /** Frees a key that leaves the dict. */
    void (*keyDestructor)(dict *d, void *key);
    /** Frees a value that leaves the dict or is replaced. */
    void (*valDestructor)(dict *d, void *val);
    /** Returns 0 to put off a resize, given the new table's bytes and the present load factor. */
    int (*resizeAllowed)(size_t moreMem, double usedRatio);
    /** Called when a new table is in place, the first included. */
    void (*rehashingStarted)(dict *d);
    /** Called just before the old table goes, even if that is by dictEmpty or dictRelease. */
    void (*rehashingCompleted)(dict *d);
    /** Returns how many zeroed bytes to allocate after the dict. dictCreate passes it NULL. */
    size_t (*dictMetadataBytes)(dict *d);
    /**
     * Writes `key` into the `size` bytes of `buffer`, and stores in `offset` how far into them
     * its pointer points. With a NULL buffer it only returns the size that it needs.
     */
    size_t (*embedKey)(unsigned char *buffer, size_t size, const void *key, unsigned char *offset);
    /**
     * no_value makes the dict a set, with smaller entries. If every key is also an odd address,
     * keys_are_odd lets the last key of each chain do without an entry. embedded_entry copies each
     * key into its entry with embedKey. no_incremental_rehash does each rehash in one call.
     */
    unsigned int no_value : 1, keys_are_odd : 1, embedded_entry : 1, no_incremental_rehash : 1;
};

/** A hash table. Programs may read these fields; the macros cover most needs. */
struct dict {
    /** The dict's callbacks. */
    dictType *type;
    /** The buckets of the main table, and of the one being rehashed into. */
    dictEntry **ht_table[2];
    /** The number of entries in each of the two tables. */
    unsigned long ht_used[2];
    /** The next bucket to rehash, or -1. */
    long rehashidx;
    /** Rehashing is paused while this is positive. */
    int16_t pauserehash;
    /** Each table has 2 to this power of buckets; -1 means no table. */
    signed char ht_size_exp[2];
    /** Adds and deletes start no resize while this is positive. */
    int16_t pauseAutoResize;
    /** The bytes that dictMetadataBytes asked for. */
    DICT_RS_EXTENSION void *metadata[];
};

/** Bytes with a length. They may include NULs. */
struct dictBytes {
    /** The bytes; may be NULL if there are none. */
    const void *data;
    /** How many bytes there are. */
    size_t len;
};

/**
 * A host's allocator, for `dictSetAllocator`. Blocks must be aligned to 8 bytes.
 * The first four members are required. The functions that allocate may return NULL or never return.
 */
struct dictAllocator {
    /** As malloc. */
    void *(*allocate)(size_t size);
    /** As calloc(1, size). */
    void *(*allocateZeroed)(size_t size);
    /** As realloc. */
    void *(*reallocate)(void *block, size_t size);
    /** As free. */
    void (*release)(void *block);
    /** Optional: the bytes that a block really has. sds strings then use the slack. */
    size_t (*usableSize)(void *block);
    /** Optional, for a host whose `allocate` aborts on failure: a form that returns NULL. */
    void *(*tryAllocate)(size_t size);
    /** Optional, for a host whose `allocateZeroed` aborts on failure: a form that returns NULL. */
    void *(*tryAllocateZeroed)(size_t size);
};

/**
 * Stores the keyspace's dict for a key in `dicts[0]` and the expiry dict in `dicts[1]`, or leaves them
 * NULL. Returns nonzero if every key has the same two dicts.
 */
typedef int (*dictKeyspaceFunction)(void *context, dictBytes key, dict **dicts);

/** As dictKeyspaceFunction, for the database with this number, which need not exist. */
typedef int (*dictDatabaseFunction)(int database, dictBytes key, dict **dicts);

/**
 * How to see into a Redis-like server. No function may change the server. objectOf and membersOf
 * may both be NULL, and then only keys are loaded. Every member after membersOf may be zero.
 */
struct dictServer {
    /** sizeof(dictServer), which lets later releases add members. */
    size_t size;
    /**
     * Gives the arguments of a request that the client has had parsed, and returns their number,
     * or 0 if there are no more requests. Index 0 is the request in hand, and the library asks for
     * each index in turn.
     */
    int (*parsedRequest)(void *client, size_t index, void *const **argv);
    /** Returns the bytes of an argument that parsedRequest gave. */
    dictBytes (*bytesOf)(void *argument);
    /** Gives the dicts that a key of the client's belongs in. */
    dictKeyspaceFunction dictsOf;
    /**
     * If the keyspace's entry `de` has `key`, stores what its object points to, if anything, and
     * returns the object. Otherwise returns NULL.
     */
    void *(*objectOf)(const dictEntry *de, dictBytes key, const void **contents);
    /**
     * Returns the dict of an object's members, if it has one. Otherwise it may store in `len` how
     * many bytes the object points to.
     */
    dict *(*membersOf)(void *object, size_t *len);
    /** Nonzero if the server prefetches every key of its parsed requests for itself. */
    int prefetchesKeys;
    /** Nonzero if the parsed requests are those of a transaction, which the one in hand runs. */
    int isTransaction;
    /** Nonzero to read ahead even in a small database, for tests. */
    int neverRests;
    /** The keys in the client's database, or 0 if that is unknown. A small database is left alone. */
    size_t keyCount;
    /**
     * For a server that prefetches some keys for itself: returns how many of a request's first keys
     * those are. The request is the last that parsedRequest gave.
     */
    size_t (*prefetchedKeys)(void *client);
};

/** How far reading ahead has come in a file. Start with all zeroes. */
struct dictFileWindow {
    /** The offset of the last call. */
    uint64_t start;
    /** No call is needed until the loader is this many bytes beyond `start`. */
    uint64_t len;
    /** The library's own count of the bytes that it skips while reading ahead does not pay. */
    uint64_t gap;
};

/* ---- Fatal errors (an addition) ---- */

/**
 * Installs a function to hear of a fatal error first, or removes it if NULL. `size` is the size of
 * the allocation that failed, or 0 if the error is another. If the handler returns, the library
 * prints the message and aborts, as it does with no handler. A fatal error inside the handler
 * prints both messages and aborts.
 *
 * Requires: `handler` can be called from any thread that uses the library.
 */
void dictSetFatalHandler(void (*handler)(const char *message, size_t size));

/**
 * Reports a fatal error as the library does. The macros in these headers use it.
 *
 * Requires: `message` is a C string.
 */
void dictFatalError(const char *message) DICT_RS_NORETURN;

/* ---- Creating and releasing ---- */

/**
 * Returns a new, empty dict, which the caller releases with dictRelease. Never NULL.
 *
 * Requires: `type` has a hashFunction, and outlives the dict.
 */
dict *dictCreate(dictType *type);

/**
 * Destroys every key and value, and frees the dict. Does nothing for NULL.
 *
 * Requires: `d` is NULL or a live dict, and is not used again.
 */
void dictRelease(dict *d);

/**
 * Destroys every key and value, and leaves the dict as it was created, with no pauses.
 * `progress`, unless NULL, is called once in 65,536 buckets.
 *
 * Requires: `d` is a live dict. An open iterator may afterwards be released, but not advanced.
 */
void dictEmpty(dict *d, void (*progress)(dictContext context));

/** What a dict's callbacks get before their other arguments. */
#define DICT_RS_CONTEXT(d) (d),

/** The bytes after the dict that dictMetadataBytes asked for, and how many there are. */
#define dictMetadata(d) (&(d)->metadata)
#define dictMetadataSize(d) ((d)->type->dictMetadataBytes ? (d)->type->dictMetadataBytes(d) : 0)

/** Silences the warning about an unused argument. */
#define DICT_NOTUSED(argument) ((void)(argument))

/* ---- Adding and replacing ---- */

/**
 * Adds `key` with `val` and returns DICT_OK. The dict now owns both, or the copies that keyDup
 * and valDup made. Returns DICT_ERR if the key is already there, and the caller keeps both.
 *
 * Requires: `d` is a live dict, and `key` and `val` suit its type.
 */
int dictAdd(dict *d, void *key, void *val);

/**
 * Sets the value of `key`. Returns 1 if it added the key, as dictAdd does. Otherwise stores the
 * new value, then destroys the old one, and returns 0; the caller keeps `key`.
 *
 * Requires: `d` is a live dict and not a set, and `key` and `val` suit its type.
 */
int dictReplace(dict *d, void *key, void *val);

/**
 * Adds `key` with a zero value, for the caller to set, and returns its entry. Returns NULL if
 * the key is already there, and the caller then keeps it. `*existing` gets the entry that was
 * already there, or NULL.
 *
 * Requires: `d` is a live dict, and `key` suits its type. `existing` is NULL or can be written.
 */
dictEntry *dictAddRaw(dict *d, void *key, dictEntry **existing);

/**
 * Returns the entry for `key`, first adding it with a zero value if it is absent. Never NULL.
 * The dict takes the key only if it adds it.
 *
 * Requires: `d` is a live dict, and `key` suits its type.
 */
dictEntry *dictAddOrFind(dict *d, void *key);

/**
 * Returns where `key` would go, for dictInsertAtPosition, or NULL if it is already there.
 * `*existing` gets the entry that was already there, or NULL.
 *
 * Requires: `d` is a live dict, and `key` suits its type. `existing` is NULL or can be written.
 */
void *dictFindPositionForInsert(dict *d, const void *key, dictEntry **existing);

/**
 * Adds `key` with a zero value and returns its entry. The dict takes `key` itself, without keyDup.
 *
 * Requires: `position` came from dictFindPositionForInsert for an equal key, and the live dict `d` has not
 * been used since.
 */
dictEntry *dictInsertAtPosition(dict *d, void *key, void *position);

/* ---- Finding ---- */

/**
 * Returns the entry for `key`, which the dict still owns, or NULL.
 *
 * Requires: `d` is a live dict, and `key` suits its type.
 */
dictEntry *dictFind(dict *d, const void *key);

/**
 * Returns the value for `key`, which the dict still owns, or NULL if the key is absent.
 *
 * Requires: `d` is a live dict and not a set, and `key` suits its type.
 */
void *dictFetchValue(dict *d, const void *key);

/** Whether the type finds two keys equal. */
#define dictCompareKeys(d, a, b) \
    ((d)->type->keyCompare ? (d)->type->keyCompare(DICT_RS_CONTEXT(d) a, b) : (a) == (b))

/* ---- Deleting ---- */

/**
 * Removes `key`, destroys the stored key and value, and returns DICT_OK; or DICT_ERR if absent.
 *
 * Requires: `d` is a live dict, and `key` suits its type.
 */
int dictDelete(dict *d, const void *key);

/**
 * Removes `key` and returns its entry intact, or NULL. The caller now owns the entry, and
 * passes it to dictFreeUnlinkedEntry.
 *
 * Requires: `d` is a live dict, and `key` suits its type.
 */
dictEntry *dictUnlink(dict *d, const void *key);

/**
 * Destroys the key and value of an unlinked entry, and frees it. Does nothing for NULL.
 *
 * Requires: `de` is NULL, or came from dictUnlink on the live dict `d` and is not used again.
 */
void dictFreeUnlinkedEntry(dict *d, dictEntry *de);

/**
 * Returns the entry for `key`, still in the dict, or NULL. If there is one, stores what
 * dictTwoPhaseUnlinkFree needs, and pauses rehashing until that call.
 *
 * Requires: `d` is a live dict, and `key` suits its type. Both results can be written.
 */
dictEntry *dictTwoPhaseUnlinkFind(dict *d, const void *key, dictEntry ***plink, int *table_index);

/**
 * Removes and destroys the entry that dictTwoPhaseUnlinkFind found, and resumes rehashing. Does nothing if `de` is NULL.
 *
 * Requires: The arguments came from dictTwoPhaseUnlinkFind, and nothing has been added or deleted since.
 */
void dictTwoPhaseUnlinkFree(dict *d,
                            dictEntry *de,
                            dictEntry **plink,
                            int table_index);

/* ---- Reading and writing entries ---- */

/**
 * Returns the key, which the dict still owns.
 *
 * Requires: `de` is a live entry.
 */
void *dictGetKey(const dictEntry *de);

/**
 * Stores `key`, through keyDup, in place of an equal key. The old one is not destroyed.
 *
 * Requires: `de` is an entry of the live dict `d`, which is not a set. `key` suits its type.
 */
void dictSetKey(dict *d, dictEntry *de, void *key);

/**
 * Returns the value, which the dict still owns.
 *
 * Requires: `de` is a live entry, and not a set's.
 */
void *dictGetVal(const dictEntry *de);

/**
 * Stores `val`, through valDup unless `d` is NULL, as Valkey's is. The old value is not destroyed.
 *
 * Requires: `de` is a live entry, and not a set's. `d` is its dict or NULL, and `val` suits its type.
 */
void dictSetVal(dict *d, dictEntry *de, void *val);

/**
 * Returns the value as a signed number.
 *
 * Requires: `de` is a live entry, and not a set's.
 */
int64_t dictGetSignedIntegerVal(const dictEntry *de);

/**
 * Stores a signed number as the value.
 *
 * Requires: `de` is a live entry, and not a set's.
 */
void dictSetSignedIntegerVal(dictEntry *de, int64_t val);

/**
 * Adds to the value as a signed number, and returns the sum, which wraps round.
 *
 * Requires: `de` is a live entry, and not a set's.
 */
int64_t dictIncrSignedIntegerVal(dictEntry *de, int64_t val);

/**
 * Returns the value as an unsigned number.
 *
 * Requires: `de` is a live entry, and not a set's.
 */
uint64_t dictGetUnsignedIntegerVal(const dictEntry *de);

/**
 * Stores an unsigned number as the value.
 *
 * Requires: `de` is a live entry, and not a set's.
 */
void dictSetUnsignedIntegerVal(dictEntry *de, uint64_t val);

/**
 * Adds to the value as an unsigned number, and returns the sum, which wraps round.
 *
 * Requires: `de` is a live entry, and not a set's.
 */
uint64_t dictIncrUnsignedIntegerVal(dictEntry *de, uint64_t val);

/**
 * Returns the value as a double.
 *
 * Requires: `de` is a live entry, and not a set's.
 */
double dictGetDoubleVal(const dictEntry *de);

/**
 * Stores a double as the value.
 *
 * Requires: `de` is a live entry, and not a set's.
 */
void dictSetDoubleVal(dictEntry *de, double val);

/**
 * Adds to the value as a double, and returns the sum.
 *
 * Requires: `de` is a live entry, and not a set's.
 */
double dictIncrDoubleVal(dictEntry *de, double val);

/**
 * Returns the address of the value as a double. It lasts as long as the entry.
 *
 * Requires: `de` is a live entry, and not a set's.
 */
double *dictGetDoubleValPtr(dictEntry *de);

/**
 * Returns the entry after `de` in its bucket, or NULL.
 *
 * Requires: `de` is a live entry.
 */
dictEntry *dictGetNext(const dictEntry *de);

/* The two commonest accessors, inline for the commonest forms of entry. A pointer's low bits tell
 * its form: a key that stands for its own entry is odd, or where even keys can, offset by 2. */
static inline void *dictRsKey(const dictEntry *de) {
    uintptr_t bits = (uintptr_t)de;
    if (bits & 1) return (void *)bits;
    return bits & 4 ? dictGetKey(de) : *(void *const *)((bits & ~(uintptr_t)2) + offsetof(dictRsEntry, key));
}
static inline void *dictRsVal(const dictEntry *de) {
    uintptr_t bits = (uintptr_t)de;
    return bits & 7 ? dictGetVal(de) : *(void *const *)(bits + offsetof(dictRsEntry, v));
}
#define dictGetKey(de) dictRsKey(de)
#define dictGetVal(de) dictRsVal(de)

/** Run the type's destructor, if any, on an entry's key or value. */
#define dictFreeKey(d, de) \
    ((d)->type->keyDestructor ? (d)->type->keyDestructor(DICT_RS_CONTEXT(d) dictGetKey(de)) : (void)0)
#define dictFreeVal(d, de) \
    ((d)->type->valDestructor ? (d)->type->valDestructor(DICT_RS_CONTEXT(d) dictGetVal(de)) : (void)0)

/* ---- Iterating ---- */

/**
 * Returns a plain iterator, which the caller releases with dictReleaseIterator. Never NULL.
 * It writes nothing to the dict. From its first dictNext until its release, the dict must not
 * change, and even a find changes a dict that is rehashing.
 */
dictIterator *dictGetIterator(dict *d);

/**
 * As dictGetIterator, but the caller may add, find, and delete the entry just returned (no other).
 * Added keys may or may not be visited. Rehashing is paused from the first dictNext until release.
 */
dictIterator *dictGetSafeIterator(dict *d);

/**
 * Returns the next entry, which the dict still owns, or NULL at the end.
 *
 * Requires: `iter` is a live iterator of a live dict, which has changed only as that iterator allows.
 */
dictEntry *dictNext(dictIterator *iter);

/**
 * Ends and frees an iterator. Does nothing for NULL.
 * Aborts if the dict changed under a plain iterator.
 *
 * Requires: `iter` is NULL, or from dictGetIterator or dictGetSafeIterator and not used again. If it has
 * started, its dict is live.
 */
void dictReleaseIterator(dictIterator *iter);

/**
 * Makes a plain iterator in the caller's memory. End it with dictResetIterator.
 * `d` may be NULL if dictNext is never called.
 *
 * Requires: `iter` can be written.
 */
void dictInitIterator(dictIterator *iter, dict *d);

/**
 * As dictInitIterator, for a safe iterator.
 *
 * Requires: `iter` can be written.
 */
void dictInitSafeIterator(dictIterator *iter, dict *d);

/**
 * Ends an iterator without freeing it, and rewinds it. Doing so twice is harmless.
 * Aborts if the dict changed under a plain iterator.
 *
 * Requires: `iter` is a live iterator. If it has started, its dict is live.
 */
void dictResetIterator(dictIterator *iter);

/* ---- Scanning and defragmenting ---- */

/**
 * Visits an entry in a scan. A scan starts with cursor 0, and stops when 0 comes back. The dict
 * may change and resize between calls: every key that is present throughout is visited, though
 * perhaps more than once. This callback may find, add, and delete the entry that it was given.
 */
typedef void(dictScanFunction)(void *privdata, const dictEntry *de);

/** A defragmenter. Each function moves a block and returns its new address, or returns NULL. */
struct dictDefragFunctions {
    /** Moves an entry. */
    void *(*defragAlloc)(void *block);
    /** Moves a key. May be NULL. */
    void *(*defragKey)(void *key);
    /** Moves a value. May be NULL. */
    void *(*defragVal)(void *val);
    /** For a dict with embedded_entry: gets each entry just before it is offered to defragAlloc. */
    void (*defragEntryStartCb)(void *privdata, void *entry);
    /** For a dict with embedded_entry: gets each entry's new address, or NULL if the entry stayed. */
    void (*defragEntryFinishCb)(void *privdata, void *entry);
};

/** Moves a block and returns its new address, or returns NULL. */
typedef void *(dictDefragAllocFunction)(void *block);

/** Hears of an entry that holds its key, before or after it is offered to defragAlloc. */
typedef void(dictDefragEntryCb)(void *privdata, void *entry);

/**
 * Calls `visit` for each entry at `cursor`, and returns the next cursor. See dictScanFunction.
 *
 * Requires: `d` is a live dict, and `visit` accepts `privdata`.
 */
unsigned long dictScan(dict *d, unsigned long cursor, dictScanFunction visit, void *privdata);

/**
 * As dictScan, but first offers each entry, key and value to `defrag`, unless that is NULL.
 *
 * Requires: As dictScan. No pointer to anything that moved is used again.
 */
unsigned long dictScanDefrag(dict *d,
                             unsigned long cursor,
                             dictScanFunction visit,
                             const struct dictDefragFunctions *defrag,
                             void *privdata);

/* ---- Resizing and rehashing ---- */

/** How freely dicts resize. Hosts restrict it while a forked child shares their pages. */
enum dictResizeEnable {
    /** Tables resize whenever the load factor calls for it. This is the mode at first. */
    DICT_RESIZE_ENABLE,
    /** Tables resize only when the load factor is far too high or too low. */
    DICT_RESIZE_AVOID,
    /** No table resizes, and a rehash under way waits. */
    DICT_RESIZE_FORBID
};
typedef enum dictResizeEnable dictResizeEnable;

/**
 * Starts a resize to the smallest table that fits `size` entries. Returns DICT_ERR, and changes
 * nothing, if the dict is rehashing, holds more than `size` or has that table already, or if no
 * such table could exist. Before 7.4 the new table may be smaller; from 7.4 that is DICT_ERR.
 *
 * Requires: `d` is a live dict.
 */
int dictExpand(dict *d, unsigned long size);

/**
 * As dictExpand, but survives a lack of memory. Returns DICT_ERR only if the table cannot be
 * allocated or could not exist, and the dict is then unchanged.
 *
 * Requires: `d` is a live dict.
 */
int dictTryExpand(dict *d, unsigned long size);

/**
 * Grows the table if an add would. Returns DICT_ERR if the load factor calls for nothing, and DICT_OK
 * if it does (even when resizeAllowed refuses) or the dict is already rehashing.
 *
 * Requires: `d` is a live dict.
 */
int dictExpandIfNeeded(dict *d);

/**
 * Starts a resize to the smallest table that fits `size` entries. Returns DICT_ERR, and changes
 * nothing, if the dict is rehashing, holds more than `size`, or would not get smaller.
 *
 * Requires: `d` is a live dict.
 */
int dictShrink(dict *d, unsigned long size);

/**
 * Shrinks the table if a delete would: at a load factor of 1/8, or 1/32 while resizing is avoided.
 * Returns as dictExpandIfNeeded does, and also DICT_OK for a table of the smallest size.
 *
 * Requires: `d` is a live dict.
 */
int dictShrinkIfNeeded(dict *d);

/**
 * Moves up to `n` occupied buckets to the new table, giving up after 10 * n empty ones, even if
 * rehashing is paused. Returns 1 if there is more to do, and 0 if there is not or the resize mode
 * prevents it. A negative `n` sets no limit.
 *
 * Requires: `d` is a live dict.
 */
int dictRehash(dict *d, int n);

/**
 * Rehashes in rounds of 100 buckets until it is done or `us` microseconds have passed. Returns
 * 100 for each round that left work to do. Does nothing while rehashing is paused.
 *
 * Requires: `d` is a live dict.
 */
int dictRehashMicroseconds(dict *d, uint64_t us);

/**
 * Stores the number of buckets in the old table and in the new.
 *
 * Requires: `d` is a live dict that is rehashing, and both results can be written.
 */
void dictRehashingInfo(dict *d, unsigned long long *from_size, unsigned long long *to_size);

/** Sets how freely every dict in the process resizes. */
void dictSetResizeEnabled(dictResizeEnable mode);

/** Whether entries are being moved to a new table. */
#define dictIsRehashing(d) ((d)->rehashidx != -1)

/* A pause count after a change. It cannot go below zero, and aborts rather than wrap round. */
static inline int dictRsCount(int count, int change, int most) {
    if (change > 0 && count >= most)
        dictFatalError("dictPauseRehashing or dictPauseAutoResize: too many pauses; resume each one");
    return count + change < 0 ? 0 : count + change;
}

static inline int dictRsPauseRehashing(dict *d, int change) {
    int old = d->pauserehash;
    d->pauserehash = dictRsCount(old, change, INT16_MAX) & INT16_MAX;
    return old;
}

/** Stop and restart the rehashing that ordinary calls do. Pauses nest. Each gives the old count. */
#define dictPauseRehashing(d) dictRsPauseRehashing(d, 1)
#define dictResumeRehashing(d) dictRsPauseRehashing(d, -1)

/** A table shrinks when it has this many buckets an entry. */
#define HASHTABLE_MIN_FILL 8

/** Whether rehashing is paused. */
#define dictIsRehashingPaused(d) ((d)->pauserehash > 0)

#define DICT_RS_AUTO_PAUSES INT16_MAX
static inline int dictRsPauseAutoResize(dict *d, int change) {
    int old = d->pauseAutoResize;
    d->pauseAutoResize = dictRsCount(old, change, DICT_RS_AUTO_PAUSES) & DICT_RS_AUTO_PAUSES;
    return old;
}

/** Stop and restart the growing and shrinking that adds and deletes start. Pauses nest. */
#define dictPauseAutoResize(d) dictRsPauseAutoResize(d, 1)
#define dictResumeAutoResize(d) dictRsPauseAutoResize(d, -1)

/* ---- Drawing at random ---- */

/**
 * Returns a random entry, which the dict still owns, or NULL if it is empty. Entries that share a
 * bucket are drawn less often than the rest.
 *
 * Requires: `d` is a live dict.
 */
dictEntry *dictGetRandomKey(dict *d);

/**
 * As dictGetRandomKey, but slower and much more even.
 *
 * Requires: `d` is a live dict.
 */
dictEntry *dictGetFairRandomKey(dict *d);

/**
 * Stores up to `count` entries from a random part of the dict, and returns how many. There may be
 * fewer than asked for, even none, and there may be repeats. The dict still owns them.
 *
 * Requires: `d` is a live dict, and `des` has room for `count` pointers or for all its entries.
 */
unsigned int dictGetSomeKeys(dict *d, dictEntry **des, unsigned int count);

/** A random number of full width. */
#define randomULong() dictRandomULong()

/* ---- Sizes and statistics ---- */

/** What dictGetStatsHt found in one table. */
struct dictStats {
    /** Which table, 0 or 1. */
    int htidx;
    /** The buckets that hold a chain. */
    unsigned long buckets;
    /** The length of the longest chain. */
    unsigned long maxChainLen;
    /** The entries, as counted in the chains. */
    unsigned long totalChainLen;
    /** All the buckets. */
    unsigned long htSize;
    /** The entries, as the dict counts them. */
    unsigned long htUsed;
    /** 50 counts of chains by length. The last includes all longer ones. */
    unsigned long *clvector;
};

/**
 * Writes a description of the tables into `buf`, cut short if need be and always terminated.
 * Writes nothing if `bufsize` is 0. If `full`, it describes the chains too, which takes a pass
 * over the whole dict.
 *
 * Requires: `d` is a live dict, and `buf` has `bufsize` bytes.
 */
void dictGetStats(char *buf, size_t bufsize, dict *d, int full);

/**
 * Returns the bytes in the buckets and entries, counting every entry as a full one. For a packed
 * dict it counts all the room for entries, and the keys too.
 *
 * Requires: `d` is a live dict.
 */
size_t dictMemUsage(const dict *d);

/**
 * Returns the bytes in an entry, or for NULL in a full one. Those of an entry that holds its key
 * are the size of its block, which takes libc's allocator or one with a usableSize.
 *
 * Requires: `de` is NULL or a live entry.
 */
size_t dictEntryMemUsage(dictEntry *de);

/**
 * Measures table `htidx` (0 or 1), and its chains too if `full`. The caller frees the result with
 * dictFreeStats. Never NULL.
 *
 * Requires: `d` is a live dict.
 */
struct dictStats *dictGetStatsHt(dict *d, int htidx, int full);

/**
 * Adds `from` to `into`. The caller still owns both.
 *
 * Requires: Both objects came from dictGetStatsHt and are live.
 */
void dictCombineStats(struct dictStats *from, struct dictStats *into);

/**
 * Writes `stats` as dictGetStats would, and returns the length of what is in `buf`.
 *
 * Requires: `stats` came from dictGetStatsHt and is live, and `buf` has `bufsize` bytes.
 */
size_t dictGetStatsMsg(char *buf, size_t bufsize, struct dictStats *stats, int full);

/**
 * Frees a result of dictGetStatsHt. Does nothing for NULL.
 *
 * Requires: `stats` is NULL or such a result, and is not used again.
 */
void dictFreeStats(struct dictStats *stats);

/** The buckets, and the mask for an index, that an element of ht_size_exp stands for. */
#define DICTHT_SIZE(exp) ((exp) == -1 ? 0 : 1UL << (exp))
#define DICTHT_SIZE_MASK(exp) ((exp) == -1 ? 0 : (1UL << (exp)) - 1)

/** The entries, and the buckets, in both tables. */
#define dictSize(d) ((d)->ht_used[0] + (d)->ht_used[1])
#define DICT_RS_BUCKETS(d) (DICTHT_SIZE((d)->ht_size_exp[0]) + DICTHT_SIZE((d)->ht_size_exp[1]))

/** The exponent of a dict's first table. */
#define DICT_HT_INITIAL_EXP 2

/** The buckets in both tables, and whether there are no entries. */
#define dictBuckets(d) DICT_RS_BUCKETS(d)
#define dictIsEmpty(d) (dictSize(d) == 0)

/* ---- Hashing ---- */

/**
 * Returns the seeded hash of `len` bytes: SipHash-1-2, or in 3.2 MurmurHash2.
 * `key` may be NULL if `len` is 0.
 *
 * Requires: `key` has `len` bytes, at any alignment.
 */
dictHashValue dictGenHashFunction(const void *key, dictKeyLength len);

/**
 * As dictGenHashFunction, but the case of ASCII letters makes no difference.
 *
 * Requires: `key` has `len` bytes, at any alignment.
 */
dictHashValue dictGenCaseHashFunction(const unsigned char *key, dictKeyLength len);

/**
 * Copies 16 bytes as the seed of the hash functions, which starts as zero. Do it before any dict
 * has keys. It also seeds the random draws.
 *
 * Requires: `seed` has 16 bytes.
 */
void dictSetHashFunctionSeed(uint8_t *seed);

/** Returns the 16 bytes of the seed, which the library owns. */
uint8_t *dictGetHashFunctionSeed(void);

/**
 * Returns the hash that the dict's type gives `key`.
 *
 * Requires: `d` is a live dict, and `key` suits its type.
 */
uint64_t dictGetHash(dict *d, const void *key);

/** The type's hash of a key. */
#define dictHashKey(d, key) ((d)->type->hashFunction(key))

/* ---- Additions: ready-made types ----
 *
 * dict.c has nothing from here on. Every generation has it all.
 *
 * Pass a type's address to dictCreate. These types hash with the seed, so call dictSeedFromSystem
 * first if keys come from untrusted sources. They allocate and free through the library's
 * allocator, and what they take ownership of must have come from it. A NULL value is allowed. */

/** C string keys, which the dict copies and frees. Values are not touched. */
extern dictType dictTypeHeapStringCopyKey;

/** As dictTypeHeapStringCopyKey, but the case of ASCII letters makes no difference. */
extern dictType dictTypeHeapStringCopyKeyAnyCase;

/** C string keys and values. The dict copies and frees both. */
extern dictType dictTypeHeapStringCopyKeyValue;

/** C string keys and values that the caller allocated. The dict takes and frees both. */
extern dictType dictTypeHeapStrings;

/** sds keys, which the dict takes and frees. Look up with an sds too. Values are not touched. */
extern dictType dictTypeSdsKey;

/** As dictTypeSdsKey, but the case of ASCII letters makes no difference. */
extern dictType dictTypeSdsKeyAnyCase;

/**
 * Keys that are integers cast to pointers (0 included), or pointers compared by address.
 * Nothing is copied or freed.
 */
extern dictType dictTypeIntegerKey;

/* ---- Packed dicts ----
 *
 * A packed dict copies its keys into its own entries and needs no dictType, which makes it
 * quicker and smaller than an ordinary dict. It is a `dict *`, and the functions above work on it,
 * but those that deal in links, positions or moving entries abort. Nothing may walk its buckets
 * or move its memory. Its order, hashes and cursors may change between releases. It also differs so:
 * - What this header says of a dictType does not apply. A packed dict shrinks by itself in every
 *   generation, and frees its tables when it becomes empty.
 * - A bucket holds 8 keys, but for a small dict's only bucket, which holds 12. Sizes and statistics count such buckets.
 * - Only adding a key, or dictExpand, can run out of memory. Any other call leaves the resize for later.
 * - Finding, iterating, scanning and dictGetRandomKey write nothing to the dict and take no rehash step,
 *   so threads may share them. dictRehash finishes a rehash. dictGetRandomKey draws evenly.
 * - Iterators and scans walk the entries, not the buckets, so they pause nothing and never repeat an entry.
 * - A rehash goes on even while resizing is avoided, if the buckets get too full.
 * - The value destructor may use the dict, during dictEmpty and dictRelease too.
 * - dictEmpty calls its callback once in 65,536 entries. */

/** What a packed dict's keys are. */
enum dictKeyKind {
    /** C strings. */
    DICT_KEYS_STRING,
    /** Integers cast to pointers, 0 included, or pointers compared by address. */
    DICT_KEYS_INTEGER,
    /** C strings, in which the case of ASCII letters makes no difference. */
    DICT_KEYS_STRING_ANY_CASE,
    /** Pointers to a dictBytes. dictGetKey gives one too, whose bytes are followed by a NUL. */
    DICT_KEYS_BYTES
};
typedef enum dictKeyKind dictKeyKind;

/** How a packed dict hashes. */
enum dictPackedHash {
    /** foldhash: quick, and keyed, so that no list of keys collides in every program. */
    DICT_HASH_QUICK,
    /** SipHash-1-2, for keys from someone who can also time the dict or see its scans or hashes. */
    DICT_HASH_SIPHASH
};
typedef enum dictPackedHash dictPackedHash;

/** Options for dictCreatePacked. Set `size`; any other member may be left as zero. */
struct dictPackedOptions {
    /** sizeof(dictPackedOptions), which lets later releases add members. */
    size_t size;
    /** Frees a value that leaves the dict or is replaced. It gets NULL values too. */
    void (*valDestructor)(void *val);
    /** How many keys to make the index for at once. */
    size_t expectedKeys;
    /** Which hash function the dict uses. */
    dictPackedHash hash;
    /** Fixes the hashes, for runs that repeat. With 0 they are keyed from the system. */
    uint64_t seed;
};

/**
 * Returns a new, empty packed dict, which the caller releases with dictRelease. Never NULL.
 * `options` may be NULL.
 *
 * Requires: `options` has the `size` bytes that it says, and its destructor accepts every value.
 */
dict *dictCreatePacked(dictKeyKind keys, const dictPackedOptions *options);

/* ---- Many keys at once ---- */

/**
 * Stores the entry for each of `count` keys, or NULL, in `found`, and returns how many were found.
 * Keys may repeat. On a large dict this is several times as fast as a loop of dictFind, since the
 * keys wait for memory together. It does one rehash step for each key.
 *
 * Requires: `d` is a live dict, and the keys suit its type. Both arrays have `count` elements; they may be
 * NULL if that is 0.
 */
size_t dictFindMany(dict *d, const void *const *keys, size_t count, dictEntry **found);

/**
 * Does dictAdd for each of `count` keys in order, faster, and returns how many were added.
 * `results`, unless NULL, gets each one's DICT_OK, or DICT_ERR if the key was already there or came
 * earlier in the batch; the caller keeps that key and value. If `vals` is NULL every value is NULL.
 *
 * Requires: `d` is a live dict, and the keys and values suit its type. Each array has `count` elements.
 */
size_t dictAddMany(dict *d, void *const *keys, void *const *vals, size_t count, int *results);

/**
 * As dictFind, for a caller who already has the key's hash. With a wrong hash the key may be missed.
 *
 * Requires: `d` is a live dict, and `key` suits its type.
 */
dictEntry *dictFindWithHash(dict *d, const void *key, uint64_t hash);

/* ---- Prefetching ----
 *
 * The prefetch functions are hints: they load what lookups will soon touch, through to the keys and values. They
 * write nothing, take no rehash step and read no stored key, so they suit a dict in any state.
 * About 64 keys at a time is best. Thousands push each other out of the cache before their use. */

/**
 * Prefetches for a lookup of each of `count` hashes, from dictGetHash or the type's function, in
 * each of `dictCount` dicts. Skips a dict that is NULL, or too small to gain.
 *
 * Requires: Each dict is NULL or live. The arrays have those many elements, and may be NULL if that is 0.
 */
void dictPrefetchHashes(dict *const *dicts, size_t dictCount, const uint64_t *hashes, size_t count);

/**
 * As dictPrefetchHashes, for keys as dictFind takes them. Each dict hashes them for itself.
 *
 * Requires: As dictPrefetchHashes, and the keys suit each dict's type.
 */
void dictPrefetchKeys(dict *const *dicts, size_t dictCount, const void *const *keys, size_t count);

/**
 * Prefetches for a lookup of each hash in the dict of the same index, for keys that are spread
 * over many dicts. Skips a dict that is NULL, but none for being small.
 *
 * Requires: Each dict is NULL or live. Both arrays have `count` elements, and may be NULL if that is 0.
 */
void dictPrefetchEach(dict *const *dicts, const uint64_t *hashes, size_t count);

/* ---- Reading ahead in a server's requests and files ----
 *
 * glue/read_ahead.h and glue/read_ahead_file.h show how a Redis-like server uses these functions. */

/**
 * Returns 0 if DICT_RS_READ_AHEAD is 0, no, off or false in the environment, which is read once.
 * Then dictReadAheadIsDue always returns 0, and the other dictReadAhead functions load nothing.
 */
int dictReadAheadIsEnabled(void);

/**
 * Counts off a client's request of `argc` arguments, and returns nonzero if it is time to call
 * dictReadAheadRequests. It returns 0 if an earlier call covered this request, and for most
 * requests while the database is small or requests come one at a time.
 *
 * Requires: Only one thread at a time calls this and dictReadAheadRequests.
 */
int dictReadAheadIsDue(const void *client, int argc);

/**
 * Loads the keys, values and members that a client's next requests will look up: those that the
 * server has parsed, and then the whole ones at the start of `input`, which may be any bytes.
 * It is a hint, which changes no dict and calls none of their callbacks.
 *
 * Requires: `server` is as its type describes, and `input` has `len` bytes. Only one thread at a time calls
 * this and dictReadAheadIsDue, and no other changes the server's dicts meanwhile.
 */
void dictReadAheadRequests(const dictServer *server, void *client, const char *input, size_t len);

/**
 * As dictReadAheadRequests, for a server that is loading the append-only file `fd`, whose next command
 * or annotation is at `offset`. Count each of those off with dictReadAheadIsDue(client, 1). The keys that
 * follow a SELECT are given to `dictsIn`, and the server's parsedRequest and bytesOf are not called.
 * This leaves the file's position and errno alone.
 *
 * Requires: As dictReadAheadRequests, which counts as the same function for threads.
 */
void dictReadAheadFileCommands(const dictServer *server,
                               void *client,
                               dictDatabaseFunction dictsIn,
                               int fd,
                               uint64_t offset);

/**
 * For a server that is loading the RDB file `fd`, whose next record is at `offset`: loads what adding
 * the next few keys will look up, and updates `window`. `dictsOf` gets `context`. This is a hint,
 * which suits any bytes, changes no dict, and leaves the file's position and errno alone.
 *
 * Requires: `window` is zero or as the last call left it. No other thread changes the dicts meanwhile.
 */
void dictReadAheadFileKeys(dictKeyspaceFunction dictsOf,
                           void *context,
                           int fd,
                           uint64_t offset,
                           dictFileWindow *window);

/**
 * As dictReadAheadFileKeys, for the members of a hash, a set or a sorted set that is being loaded
 * into `d`. The next member is at `offset`, and `rdbType` is the value's type in the file.
 *
 * Requires: `d` is NULL or a live dict, and `window` is zero or as the last call left it.
 */
void dictReadAheadFileMembers(dict *d, int rdbType, int fd, uint64_t offset, dictFileWindow *window);

/**
 * Finds the keys of the requests at the start of a Redis client's input, which may be any bytes.
 * Stores them in `keys` and their number in `*count`, and returns how many requests they came from.
 * It takes only whole requests whose keys fit in `room`, stops at an inline command, a SELECT or
 * anything malformed, and takes time in proportion to `room` at most.
 *
 * Requires: `input` has `len` bytes, `keys` has `room` elements, and `count` can be written.
 */
size_t dictSkimRequests(const char *input, size_t len, dictBytes *keys, size_t room, size_t *count);

/**
 * Says which of a command's arguments to prefetch: from the first, every one (1), every other
 * (2), or only that one (0). For SELECT, after which keys are another dict's, it returns -1.
 *
 * Requires: `name` has `len` bytes.
 */
int dictSkimKeyStep(const char *name, size_t len);

/* ---- Seeding, MurmurHash3 and shrinking ---- */

/**
 * Seeds the hash functions and the random draws from the operating system, so that nobody can
 * choose keys that collide. Make the first call before any dict has keys. A later one keeps that
 * seed once a dict has had keys, so each part of a program may make its own. Returns DICT_ERR, and
 * leaves the seed as it was, if the system has no randomness to give.
 */
int dictSeedFromSystem(void);

/**
 * Seeds the random draws and nothing else. The same seed gives the same draws, and any other
 * gives unrelated ones. A forked child draws differently from its parent and siblings without this.
 */
void dictSeedRandom(uint64_t seed);

/** Returns a random number of full width, from the generator that the draws use. Not for secrets. */
unsigned long dictRandomULong(void);

/**
 * Returns the first 64 bits of MurmurHash3_x64_128. `key` may be NULL if `len` is 0.
 * It does not resist crafted keys, whatever the seed: use it only for keys that you trust.
 *
 * Requires: `key` has `len` bytes, at any alignment.
 */
uint64_t dictMurmurHash3(const void *key, size_t len, uint32_t seed);

/**
 * A hashFunction for C strings: dictMurmurHash3 with seed 0. It does not resist crafted keys.
 *
 * Requires: `key` is a C string.
 */
dictHashValue dictMurmurHash3String(const void *key);

/**
 * Chooses whether every delete in the process is followed by dictShrinkIfNeeded. Off at first.
 * The choice makes no difference from 7.4, where deletes always do that.
 */
void dictSetAutoShrink(int enabled);

/* ---- The host's allocator ---- */

/**
 * Makes dicts, strings and lists use this allocator in place of libc's. The struct is copied.
 * Aborts if anything has been allocated already, unless this is the allocator in use.
 *
 * Requires: `allocator` is as its type describes, and no other thread is using the library.
 */
void dictSetAllocator(const dictAllocator *allocator);

/**
 * Chooses whether a rehash gives the drained part of a large table back to the kernel as it goes,
 * with madvise, which spares the final free a stall. Unless this is called, that is done for
 * libc's memory and not for a host's allocator. Do not allow it for memory that is registered
 * with io_uring or a device, which would go on using the old pages.
 */
void dictSetPageRelease(int allowed);

/* ---- The library's version ---- */

/**
 * Returns the release and the generation of the library that is running, in the form
 * "dict-rs 1.3.0 (generation 6.2)". `strings` finds the same text in any program or library that
 * contains dict-rs, even a stripped one.
 */
const char *dictLibraryVersion(void);

/* Only this generation's library defines DICT_RS_MARK, so linking any other fails with its name. A program can
 * still link two generations, and then have this file's calls go to the wrong one. That stops it before main.
 * Define DICT_RS_NO_LINK_CHECK to use this header with another implementation. */
#if defined(__GNUC__) && !defined(DICT_RS_NO_LINK_CHECK)
extern const char DICT_RS_MARK;
__attribute__((constructor)) static void dictRsCheckGeneration(void) {
    const char *volatile dictRsMark = &DICT_RS_MARK;
    if (dictRsMark && !__builtin_strstr(dictLibraryVersion(), "(generation valkey-8.0)"))
        dictFatalError("this code was compiled for generation valkey-8.0, but its calls go to another one that is also "
                       "linked in; a library with dict-rs inside must hide it, as installing.md says");
}
#endif

#pragma pack(pop)

#ifdef __cplusplus
}
#endif

#endif
