/* dict_typed.h: the typed hash table of dict-rs. SPDX-License-Identifier: BSD-3-Clause
 * Generated from the Rust source by `make headers`. */

#ifndef DICT_RS_TYPED_H
#define DICT_RS_TYPED_H

/* A typed dict holds your own struct, finds it by one of its members, and never moves it.
 *
 *     typedef struct { uint64_t id; double balance; } account;
 *     typedef struct { long count; char word[]; } tally;
 *     DICT_DEFINE(accounts, account, id)       the key is an integer, a pointer or a struct
 *     DICT_DEFINE_STRING(words, tally, word)   the key is the trailing array, copied and terminated
 *
 * Each defines a type, here `accounts`, and these functions. Where they take a `key`, those of a
 * dict of strings take `const void *key, size_t len`, and the key may be any bytes.
 *
 *     accounts *accountsCreate(options)                never NULL; `options` may be NULL
 *     void      accountsRelease(d)                     does nothing for NULL
 *     account  *accountsFind(d, key)                   or NULL
 *     account  *accountsAddOrFind(d, key, &added)      a new entry is zero but for its key; `added` may be NULL
 *     account  *accountsTryAddOrFind(d, key, &added)   or NULL if there is no memory, which loses nothing
 *     int       accountsDelete(d, key)                 DICT_OK, or DICT_ERR if the key is absent
 *     void      accountsDeleteEntry(d, entry)
 *     size_t    accountsSize(d)
 *     int       accountsReserve(d, count)              makes the index for that many keys, and keeps it
 *     void      accountsClear(d)                       destroys every entry, and keeps the memory
 *     accounts *accountsClone(d, copy)                 or NULL if there is no memory, or `copy` fails
 *     size_t    accountsScan(d, &cursor, entries, room)    start with a cursor of 0, and stop when it is 0 again
 *     account  *accountsRandom(d)                      or NULL if the dict is empty
 *     size_t    accountsMemUsage(d)                    in bytes
 *     size_t    accountsFindMany(d, keys, count, found)           returns how many were found
 *     size_t    accountsAddMany(d, keys, count, entries, added)   returns how many were added
 *     size_t    wordsKeyLength(entry)                  only for strings
 *
 * For strings, the last two calls for many keys take `keys, lens`, and `lens` may be NULL if they are
 * C strings. `copy` gets each new entry, a copy byte for byte, to duplicate what it points to. It
 * returns DICT_OK or DICT_ERR, and may be NULL unless the dict has a destructor.
 *
 * - Keys are compared as bytes. So a pointer is compared by its address, and 0.0 differs from -0.0.
 *   For a key that has padding, or that points to what matters, set hashFunction and keyCompare.
 * - Do not change an entry's key. An entry lasts until it is deleted.
 * - DICT_FOREACH and a scan see each entry that is there throughout exactly once, in no set order.
 *   Meanwhile you may add and delete any keys, and those that you add may or may not be seen.
 * - One thread at a time may use a dict. A find may move part of the index, so it is no exception.
 * - Running out of memory prints a message and aborts, unless a function says otherwise. Finding,
 *   deleting and walking never need memory. dict.h has dictSetAllocator and dictSetFatalHandler.
 */

#include <stddef.h>
#include <stdint.h>

#ifndef DICT_OK
#define DICT_OK 0
#define DICT_ERR 1
#endif

#ifdef __cplusplus
extern "C" {
#endif

/* ---- Types ---- */

typedef struct dictTyped dictTyped;
typedef struct dictTypedOptions dictTypedOptions;
typedef struct dictTypedIterator dictTypedIterator;

/* ---- What the macros call ----
 *
 * `key` points to a key, and `len` is its length if keys are strings. Use the macros' functions. */

/** A typed dict, of any struct. */
struct dictTyped {
    /**
     */
    char unused;
};

/** Options for a typed dict. Set `size`; any other member may be left as zero. */
struct dictTypedOptions {
    /** sizeof(dictTypedOptions), which lets later releases add members. */
    size_t size;
    /** Gets each entry that leaves the dict, to free what it points to. It may use the dict. */
    void (*destructor)(void *entry);
    /** As Reserve, unless there is no memory for that. */
    size_t expectedKeys;
    /**
     * Your own hash of the key at `key`, which has `len` bytes. Equal keys must get equal hashes.
     * It need not be well mixed. Like keyCompare, it must return, and must not use the dict.
     */
    uint64_t (*hashFunction)(const void *key, size_t len);
    /** Your own comparison, which returns nonzero if two keys are equal. It needs a hashFunction. */
    int (*keyCompare)(const void *a, size_t aLen, const void *b, size_t bLen);
    /** Nonzero for SipHash, if keys come from someone who can also time the dict. */
    int sipHash;
    /** Fixes the hashes, for runs that repeat. With 0 they are keyed from the system. */
    uint64_t seed;
};

/** The state of a DICT_FOREACH. The entries that are `left` lie `stride` bytes apart below `entry`. */
struct dictTypedIterator {
    const struct dictTyped *d;
    char *entry;
    size_t left;
    size_t stride;
    /** Once the dict's count of removals differs from `seen`, those entries may be gone. */
    const size_t *removals;
    size_t seen;
    /** That of the last of them, or 0 before the start. */
    size_t position;
};

/**
 * Returns a new, empty dict of a struct. `keySize` is 0 for strings. `options` may be NULL.
 *
 * Requires: The numbers describe a struct. `options` has the `size` bytes that it says.
 */
struct dictTyped *dictTypedCreate(size_t size,
                                  size_t alignment,
                                  size_t keyOffset,
                                  size_t keySize,
                                  const struct dictTypedOptions *options);

/**
 * Destroys every entry and frees the dict. Does nothing for NULL.
 *
 * Requires: `d` is NULL or a live dict, and is not used again.
 */
void dictTypedRelease(struct dictTyped *d);

/**
 * Destroys every entry, and keeps the memory.
 *
 * Requires: `d` is a live dict.
 */
void dictTypedClear(struct dictTyped *d);

/**
 * Returns a copy, or NULL if there is no memory or `copy` returns DICT_ERR.
 *
 * Requires: `d` is a live dict. `copy` is NULL, or accepts its entries and does not use it.
 */
struct dictTyped *dictTypedClone(const struct dictTyped *d, int (*copy)(void *entry));

/**
 * Makes the index for `count` keys at once. Returns DICT_ERR if there is no memory for it.
 *
 * Requires: `d` is a live dict.
 */
int dictTypedReserve(struct dictTyped *d, size_t count);

/**
 * Returns the entry for a key, or NULL.
 *
 * Requires: `d` is a live dict, and the key is of its kind.
 */
void *dictTypedFind(struct dictTyped *d, const void *key, size_t len);

/**
 * Returns the entry for a key, first adding it if it is absent.
 *
 * Requires: `d` is a live dict, and the key is of its kind. `added` is NULL or can be written.
 */
void *dictTypedAddOrFind(struct dictTyped *d, const void *key, size_t len, int *added);

/**
 * As dictTypedAddOrFind, but returns NULL if there is no memory.
 *
 * Requires: As dictTypedAddOrFind.
 */
void *dictTypedTryAddOrFind(struct dictTyped *d, const void *key, size_t len, int *added);

/**
 * Removes a key and returns DICT_OK, or DICT_ERR if it is absent.
 *
 * Requires: `d` is a live dict, and the key is of its kind.
 */
int dictTypedDelete(struct dictTyped *d, const void *key, size_t len);

/**
 * Removes an entry.
 *
 * Requires: `entry` is in the live dict `d`.
 */
void dictTypedDeleteEntry(struct dictTyped *d, void *entry);

/**
 * Stores the entry for each of `count` keys, or NULL, in `found`, and returns how many were found.
 *
 * Requires: `d` is a live dict, and each array has `count` elements. `keys` has the keys, or for strings
 * pointers to them. Then `lens` has their lengths, or is NULL if they are C strings.
 */
size_t dictTypedFindMany(struct dictTyped *d,
                         const void *keys,
                         const size_t *lens,
                         size_t count,
                         void *found);

/**
 * Does dictTypedAddOrFind for each of `count` keys in order, and returns how many were added.
 * `entries`, unless NULL, gets each one's entry, and `added`, unless NULL, whether it was added.
 *
 * Requires: As dictTypedFindMany.
 */
size_t dictTypedAddMany(struct dictTyped *d,
                        const void *keys,
                        const size_t *lens,
                        size_t count,
                        void *entries,
                        int *added);

/**
 * Moves an iterator on to the next entries that lie side by side, and returns the first, or NULL.
 *
 * Requires: `iter` is zero but for its live dict, or as this call and the macros have left it.
 */
void *dictTypedNextRun(struct dictTypedIterator *iter);

/**
 * Stores up to `room` entries from `*cursor` on, updates the cursor, and returns how many it stored.
 *
 * Requires: `d` is a live dict, `cursor` can be read and written, and `entries` has `room` elements.
 */
size_t dictTypedScan(const struct dictTyped *d, unsigned long *cursor, void *entries, size_t room);

/**
 * Returns an entry drawn evenly at random, or NULL if there are none.
 *
 * Requires: `d` is a live dict.
 */
void *dictTypedRandom(struct dictTyped *d);

/**
 * Returns the number of entries.
 *
 * Requires: `d` is a live dict.
 */
size_t dictTypedSize(const struct dictTyped *d);

/**
 * Returns the bytes in the index and in all the room for entries.
 *
 * Requires: `d` is a live dict.
 */
size_t dictTypedMemUsage(const struct dictTyped *d);

/**
 * Returns the length of an entry's key.
 *
 * Requires: `entry` is an entry of a live dict of strings.
 */
size_t dictTypedKeyLength(const void *entry);

/* ---- The macros ---- */

/** Runs the statement that follows with `each` pointing to each entry of a dict of type `name`.
 * `break`, `continue`, `return` and `goto` all work, and there is nothing to release. */
#define DICT_FOREACH(name, typedDict, each) \
    for (dictTypedIterator each##Iterator = dictRsStart(name##Untyped(typedDict)); each##Iterator.d; each##Iterator.d = NULL) \
        for (name##Entry *each; (each = DICT_RS_CAST(name##Entry *, dictRsNext(&each##Iterator))) != NULL;)

/** Defines the type `name` and its functions, for entries of `type` whose key is `member`. */
#define DICT_DEFINE(name, type, member) \
    DICT_RS_DEFINE(name, type, offsetof(type, member), sizeof(DICT_RS_MEMBER(type, member))) \
    typedef __typeof__(DICT_RS_MEMBER(type, member)) name##Key; \
    typedef char name##KeyIsAnArraySoPutItInAStruct[DICT_RS_IS_ARRAY(DICT_RS_MEMBER(type, member)) ? -1 : 1]; \
    DICT_RS_KEYED(name, type, (name *dictRsDict, name##Key dictRsWanted), (name *dictRsDict, name##Key dictRsWanted, int *dictRsAdded), \
                  &dictRsWanted, sizeof dictRsWanted) \
    DICT_RS_INLINE size_t name##FindMany(name *dictRsDict, name##Key const *dictRsKeys, size_t dictRsTotal, type **dictRsFound) { \
        return dictTypedFindMany(DICT_RS_UNTYPED(dictRsDict), dictRsKeys, NULL, dictRsTotal, dictRsFound); \
    } \
    DICT_RS_INLINE size_t name##AddMany(name *dictRsDict, name##Key const *dictRsKeys, size_t dictRsTotal, type **dictRsFound, \
                                        int *dictRsAdded) { \
        return dictTypedAddMany(DICT_RS_UNTYPED(dictRsDict), dictRsKeys, NULL, dictRsTotal, dictRsFound, dictRsAdded); \
    }

/** The same, where `member` is the struct's last, and is an array of char with no size. */
#define DICT_DEFINE_STRING(name, type, member) \
    DICT_RS_DEFINE(name, type, offsetof(type, member), 0) \
    typedef char name##KeyMustBeAnArrayOfBytes[DICT_RS_IS_ARRAY(DICT_RS_MEMBER(type, member)) && \
                                               sizeof DICT_RS_MEMBER(type, member)[0] == 1 ? 1 : -1]; \
    DICT_RS_KEYED(name, type, (name *dictRsDict, const void *dictRsWanted, size_t dictRsLen), \
                  (name *dictRsDict, const void *dictRsWanted, size_t dictRsLen, int *dictRsAdded), dictRsWanted, dictRsLen) \
    DICT_RS_INLINE size_t name##KeyLength(const type *dictRsOf) { return dictTypedKeyLength(dictRsOf); } \
    DICT_RS_INLINE size_t name##FindMany(name *dictRsDict, const char *const *dictRsKeys, const size_t *dictRsLens, \
                                         size_t dictRsTotal, type **dictRsFound) { \
        return dictTypedFindMany(DICT_RS_UNTYPED(dictRsDict), dictRsKeys, dictRsLens, dictRsTotal, dictRsFound); \
    } \
    DICT_RS_INLINE size_t name##AddMany(name *dictRsDict, const char *const *dictRsKeys, const size_t *dictRsLens, \
                                        size_t dictRsTotal, type **dictRsFound, int *dictRsAdded) { \
        return dictTypedAddMany(DICT_RS_UNTYPED(dictRsDict), dictRsKeys, dictRsLens, dictRsTotal, dictRsFound, dictRsAdded); \
    }

/* The rest are their helpers. Parameters have a prefix, so that they hide no name of the program's. */

#define DICT_RS_INLINE static inline __attribute__((unused))
#define DICT_RS_MEMBER(type, member) DICT_RS_CAST(type *, 0)->member
#define DICT_RS_UNTYPED(d) DICT_RS_CAST(dictTyped *, DICT_RS_CAST(void *, d))
#ifdef __cplusplus
#define DICT_RS_CAST(type, pointer) static_cast<type>(pointer)
#define DICT_RS_IS_ARRAY(value) dictRsIsArray<__typeof__(value)>::yes
extern "C++" {
template <class T> struct dictRsIsArray { static const bool yes = false; };
template <class T> struct dictRsIsArray<T[]> { static const bool yes = true; };
template <class T, size_t N> struct dictRsIsArray<T[N]> { static const bool yes = true; };
}
#else
#define DICT_RS_CAST(type, pointer) ((type)(pointer))
#define DICT_RS_IS_ARRAY(value) !__builtin_types_compatible_p(__typeof__(value), __typeof__((void)0, value))
/* C only warns of a pointer of another type, and that is how one kind of dict is passed for another. */
#pragma GCC diagnostic error "-Wincompatible-pointer-types"
#endif

#define DICT_RS_DEFINE(name, type, keyOffset, keySize) \
    typedef struct name##RsDict name; \
    typedef type name##Entry; \
    DICT_RS_INLINE const dictTyped *name##Untyped(const name *dictRsDict) { \
        return DICT_RS_CAST(const dictTyped *, DICT_RS_CAST(const void *, dictRsDict)); \
    } \
    DICT_RS_INLINE name *name##Create(const dictTypedOptions *dictRsOptions) { \
        void *dictRsDict = dictTypedCreate(sizeof(type), __alignof__(type), keyOffset, keySize, dictRsOptions); \
        return DICT_RS_CAST(name *, dictRsDict); \
    } \
    DICT_RS_INLINE name *name##Clone(const name *dictRsDict, int (*dictRsCopy)(void *)) { \
        return DICT_RS_CAST(name *, DICT_RS_CAST(void *, dictTypedClone(name##Untyped(dictRsDict), dictRsCopy))); \
    } \
    DICT_RS_INLINE void name##Release(name *dictRsDict) { dictTypedRelease(DICT_RS_UNTYPED(dictRsDict)); } \
    DICT_RS_INLINE void name##Clear(name *dictRsDict) { dictTypedClear(DICT_RS_UNTYPED(dictRsDict)); } \
    DICT_RS_INLINE size_t name##Size(const name *dictRsDict) { return dictTypedSize(name##Untyped(dictRsDict)); } \
    DICT_RS_INLINE size_t name##MemUsage(const name *dictRsDict) { return dictTypedMemUsage(name##Untyped(dictRsDict)); } \
    DICT_RS_INLINE int name##Reserve(name *dictRsDict, size_t dictRsTotal) { \
        return dictTypedReserve(DICT_RS_UNTYPED(dictRsDict), dictRsTotal); \
    } \
    DICT_RS_INLINE void name##DeleteEntry(name *dictRsDict, type *dictRsOf) { \
        dictTypedDeleteEntry(DICT_RS_UNTYPED(dictRsDict), dictRsOf); \
    } \
    DICT_RS_INLINE type *name##Random(name *dictRsDict) { \
        return DICT_RS_CAST(type *, dictTypedRandom(DICT_RS_UNTYPED(dictRsDict))); \
    } \
    DICT_RS_INLINE size_t name##Scan(const name *dictRsDict, unsigned long *dictRsCursor, type **dictRsFound, size_t dictRsRoom) { \
        return dictTypedScan(name##Untyped(dictRsDict), dictRsCursor, dictRsFound, dictRsRoom); \
    }

#define DICT_RS_KEYED(name, type, parameters, parametersAndAdded, key, len) \
    DICT_RS_INLINE type *name##Find parameters { \
        return DICT_RS_CAST(type *, dictTypedFind(DICT_RS_UNTYPED(dictRsDict), key, len)); \
    } \
    DICT_RS_INLINE type *name##AddOrFind parametersAndAdded { \
        return DICT_RS_CAST(type *, dictTypedAddOrFind(DICT_RS_UNTYPED(dictRsDict), key, len, dictRsAdded)); \
    } \
    DICT_RS_INLINE type *name##TryAddOrFind parametersAndAdded { \
        return DICT_RS_CAST(type *, dictTypedTryAddOrFind(DICT_RS_UNTYPED(dictRsDict), key, len, dictRsAdded)); \
    } \
    DICT_RS_INLINE int name##Delete parameters { return dictTypedDelete(DICT_RS_UNTYPED(dictRsDict), key, len); }

DICT_RS_INLINE dictTypedIterator dictRsStart(const dictTyped *dictRsDict) {
    dictTypedIterator dictRsIter = {dictRsDict, NULL, 0, 0, NULL, 0, 0};
    return dictRsIter;
}

DICT_RS_INLINE void *dictRsNext(dictTypedIterator *dictRsIter) {
    dictTypedIterator dictRsCopy;
    if (dictRsIter->left && *dictRsIter->removals == dictRsIter->seen)
        return dictRsIter->left--, dictRsIter->entry -= dictRsIter->stride;
    /* The library gets a copy, so that the compiler can keep the iterator itself in registers. */
    dictRsCopy = *dictRsIter;
    dictTypedNextRun(&dictRsCopy);
    *dictRsIter = dictRsCopy;
    return dictRsIter->entry;
}

#ifdef __cplusplus
}
#endif

#endif
