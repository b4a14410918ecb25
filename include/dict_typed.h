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
 * Each macro defines a type, here `accounts`, and the functions below. To name the type earlier, declare
 * `typedef struct accounts accounts;`. In a dict of strings, `key` stands for `const void *key, size_t len`,
 * and a key may be any bytes.
 *
 *     accounts *accountsCreate(options)                never NULL; `options` may be NULL
 *     accounts *accountsTryCreate(options)             or NULL if there is no memory
 *     void      accountsRelease(d)
 *     account  *accountsAddOrFind(d, key, &added)      a new entry is zero but for its key; `added` may be NULL
 *     account  *accountsTryAddOrFind(d, key, &added)   or NULL if there is no memory, which loses nothing
 *     size_t    accountsAddMany(d, keys, count, entries, added)   returns how many were added
 *     int       accountsDelete(d, key)                 DICT_OK, which is 0, or DICT_ERR if the key is absent
 *     void      accountsDeleteEntry(d, entry)
 *     void      accountsStealEntry(d, entry)           runs no destructor; copy what you need out of the entry first
 *     void      accountsClear(d)                       destroys every entry, and keeps the memory that they used
 *     int       accountsReserve(d, count)              makes room in the index for that many keys, and keeps it
 *     int       accountsCompact(d)                     finishes any rehash, and frees spare memory but no reserve
 *
 * The functions that only read take a const dict, as DICT_FOREACH does, and write nothing to it. So any
 * number of threads may call them at once, while no thread changes the dict.
 *
 *     account  *accountsFind(d, key)                   or NULL
 *     size_t    accountsFindMany(d, keys, count, found)           returns how many were found
 *     size_t    accountsScan(d, &cursor, entries, room)    start with a cursor of 0, and stop when it is 0 again
 *     account  *accountsRandom(d)                      or NULL if the dict is empty
 *     accounts *accountsClone(d, copy)                 or NULL if there is no memory, or `copy` fails
 *     size_t    accountsSize(d)
 *     size_t    accountsMemUsage(d)                    in bytes, the dict itself included
 *     size_t    wordsKeyLength(entry)                  only for strings
 *
 * For strings, AddMany and FindMany take `keys, lens`, and `lens` may be NULL if the keys are C strings.
 * Clone's `copy` gets each new entry, which is a copy byte for byte, to duplicate what the entry points to.
 * It returns DICT_OK or DICT_ERR, and may be NULL unless the dict has a destructor and no entryCopy.
 *
 * - A NULL dict reads as an empty one. Adding to it or reserving in it aborts with a message.
 * - Keys are compared as bytes, so a pointer is compared by its address, and 0.0 differs from -0.0.
 *   The options textKey and ignoreCase change that, as do your own hashFunction and keyCompare.
 * - With GCC 11 or later, the padding in a struct key is ignored. Clang cannot tell where it is: give the
 *   key no padding, or give the dict your own hashFunction and keyCompare.
 * - Do not change an entry's key. An entry lasts until it is deleted.
 * - DICT_FOREACH and a scan see each entry that is there throughout exactly once, in no set order.
 *   Meanwhile you may add and delete any keys, and those that you add may or may not be seen.
 * - Running out of memory prints a message and aborts, unless a function says otherwise. Finding,
 *   deleting and walking never need memory. The options can give a dict an allocator of its own, and
 *   dict.h has dictSetAllocator and dictSetFatalHandler for the whole process.
 * - Any callback but `release` may leave by longjmp, and the dict stays whole. A Clone that is left so is lost.
 */

#include <stddef.h>
#include <stdint.h>

#ifdef __has_feature
#if __has_feature(memory_sanitizer)
#include <sanitizer/msan_interface.h>
#define DICT_RS_UNDER_MSAN
#elif __has_feature(address_sanitizer) || __has_feature(hwaddress_sanitizer)
#define DICT_RS_UNDER_ASAN
#endif
#endif
#if defined(__SANITIZE_ADDRESS__) || defined(__SANITIZE_HWADDRESS__)
#define DICT_RS_UNDER_ASAN
#endif

#ifndef DICT_OK
#define DICT_OK 0
#define DICT_ERR 1
#endif

#ifdef __cplusplus
extern "C" {
#endif

/* The structs keep the library's layout, whatever packing another header has left in force. */
#pragma pack(push, 8)

/* ---- Types ---- */

typedef struct dictTyped dictTyped;
typedef struct dictTypedOptions dictTypedOptions;
typedef struct dictTypedRun dictTypedRun;
typedef struct dictTypedIterator dictTypedIterator;

/** Copies the key at `key`, clears the copy's padding, and calls `then` with `context` and the copy. */
typedef void (*dictTypedKeyCleaner)(const void *key,
                                    void (*then)(void *context, const void *copy),
                                    void *context);

/* ---- Creating and releasing ----
 *
 * A program fills in the options. It calls the functions that DICT_DEFINE makes for it, and none of those below. */

/** A typed dict of any struct. Its contents are private to the library. */
struct dictTyped {
    /** C allows no empty struct, so this member stands in for the contents. */
    char unused;
};

/** Options for a typed dict. Set `size`; any other member may be left as zero. */
struct dictTypedOptions {
    /** sizeof(dictTypedOptions), which lets later releases add members. */
    size_t size;
    /**
     * Gets each entry that leaves the dict, to free what the entry points to. The destructor may find,
     * add and delete in the dict, during Clear and Release too. Those destroy whatever it adds.
     */
    void (*destructor)(void *entry);
    /** How many keys to Reserve room for. If there is no memory for that, the dict starts small. */
    size_t expectedKeys;
    /**
     * Your own hash of the key at `key`, which has `len` bytes. Equal keys must get equal hashes.
     * The hash need not be well mixed. The function must not use the dict.
     */
    uint64_t (*hashFunction)(const void *key, size_t len);
    /**
     * Your own comparison, which returns nonzero if two keys are equal. It needs your own hash too.
     * The function must not use the dict.
     */
    int (*keyCompare)(const void *a, size_t aLen, const void *b, size_t bLen);
    /** Nonzero for SipHash, if keys come from someone who can also time the dict. */
    int sipHash;
    /** Fixes the hashes, for runs that repeat. With 0, the hashes are keyed from the system. */
    uint64_t seed;
    /** A context pointer, which is passed to entryDestructor, keyHash, keyEqual and entryCopy. */
    void *privdata;
    /** A `destructor` that also gets privdata. Set at most one of the two. */
    void (*entryDestructor)(void *privdata, void *entry);
    /** A `hashFunction` that also gets privdata. Set at most one of the two. */
    uint64_t (*keyHash)(void *privdata, const void *key, size_t len);
    /** A `keyCompare` that also gets privdata. Set at most one of the two. */
    int (*keyEqual)(void *privdata, const void *a, size_t aLen, const void *b, size_t bLen);
    /** The function that Clone uses when its `copy` is NULL. This one also gets privdata. */
    int (*entryCopy)(void *privdata, void *entry);
    /**
     * Nonzero if the key is a `const char *` that is to be compared by its text, and not by its address.
     * The dict stores the pointer, so the text must last as long as the entry. NULL is a key of its own.
     */
    int textKey;
    /** Nonzero if the case of ASCII letters makes no difference, in a dict of strings or with textKey. */
    int ignoreCase;
    /**
     * As malloc, for all the memory of this dict and of its clones, in place of the process's allocator.
     * Blocks must be aligned to 8 bytes. The function may return NULL, and must not use the dict.
     */
    void *(*allocate)(void *context, size_t size);
    /** As calloc(1, size). It is optional, and spares a large dict from writing zeroes to each new index. */
    void *(*allocateZeroed)(void *context, size_t size);
    /** As free, and never given NULL. Set it if you set `allocate`. The function must return, and must not use the dict. */
    void (*release)(void *context, void *block);
    /** A context pointer, which is passed to allocate, allocateZeroed and release. */
    void *allocatorContext;
};

/**
 * Returns a new, empty dict of a struct. `keySize` is 0 for strings, which may then have up to
 * `longestKey` bytes. If there is no memory, returns NULL if `mayFail` and otherwise aborts.
 *
 * Requires: The numbers describe a struct. `options` is NULL, or has the `size` bytes that it says.
 */
struct dictTyped *dictTypedNew(size_t size,
                               size_t alignment,
                               size_t keyOffset,
                               size_t keySize,
                               size_t longestKey,
                               const struct dictTypedOptions *options,
                               int mayFail);

/**
 * As dictTypedNew, for a key that has padding. A stored key goes through `cleaner` before it is hashed or
 * compared as bytes, since assigning to an entry may change its padding.
 *
 * Requires: As dictTypedNew, and `cleaner` takes the struct's keys.
 */
struct dictTyped *dictTypedNewPadded(size_t size,
                                     size_t alignment,
                                     size_t keyOffset,
                                     size_t keySize,
                                     dictTypedKeyCleaner cleaner,
                                     const struct dictTypedOptions *options,
                                     int mayFail);

/**
 * As dictTypedNew, with no limit on a string's length. Never NULL.
 *
 * Requires: As dictTypedNew.
 */
struct dictTyped *dictTypedCreate(size_t size,
                                  size_t alignment,
                                  size_t keyOffset,
                                  size_t keySize,
                                  const struct dictTypedOptions *options);

/**
 * Destroys every entry and frees the dict.
 *
 * Requires: `d` is NULL or a live dict, and is not used again.
 */
void dictTypedRelease(struct dictTyped *d);

/**
 * Returns a copy, or NULL if there is no memory or `copy` returns DICT_ERR.
 *
 * Requires: `d` is NULL or a live dict. `copy` is NULL, or accepts the dict's entries and does not use the dict.
 */
struct dictTyped *dictTypedClone(const struct dictTyped *d, int (*copy)(void *entry));

/* ---- Keys, entries and memory ----
 *
 * Here `key` points to a key, and `len` is the key's length if keys are strings. */

/**
 * Destroys every entry, and keeps the memory that those entries were using.
 *
 * Requires: `d` is NULL or a live dict.
 */
void dictTypedClear(dictTyped *d);

/**
 * Finishes any rehash, and frees all spare memory. Returns DICT_ERR if that ran out of memory.
 *
 * Requires: `d` is NULL or a live dict.
 */
int dictTypedCompact(dictTyped *d);

/**
 * Makes room in the index for `count` keys. Returns DICT_ERR if there is no memory for that.
 *
 * Requires: `d` is a live dict.
 */
int dictTypedReserve(dictTyped *d, size_t count);

/**
 * Returns the entry for a key, or NULL.
 *
 * Requires: `d` is NULL or a live dict, and the key is of its kind.
 */
void *dictTypedFind(const dictTyped *d, const void *key, size_t len);

/**
 * Returns the entry for a key, first adding it if it is absent.
 *
 * Requires: `d` is a live dict, and the key is of its kind. `added` is NULL or can be written.
 */
void *dictTypedAddOrFind(dictTyped *d, const void *key, size_t len, int *added);

/**
 * As dictTypedAddOrFind, but returns NULL if there is no memory.
 *
 * Requires: As dictTypedAddOrFind.
 */
void *dictTypedTryAddOrFind(dictTyped *d, const void *key, size_t len, int *added);

/**
 * Removes a key and returns DICT_OK, or DICT_ERR if it is absent.
 *
 * Requires: `d` is NULL or a live dict, and the key is of its kind.
 */
int dictTypedDelete(dictTyped *d, const void *key, size_t len);

/**
 * Removes an entry, and destroys it.
 *
 * Requires: `entry` is in the live dict `d`.
 */
void dictTypedDeleteEntry(dictTyped *d, void *entry);

/**
 * Removes an entry, and runs no destructor.
 *
 * Requires: `entry` is in the live dict `d`.
 */
void dictTypedStealEntry(dictTyped *d, void *entry);

/**
 * Stores the entry for each of `count` keys, or NULL, in `found`, and returns how many were found.
 *
 * Requires: `d` is NULL or a live dict, and each array has `count` elements. `keys` has the keys, or for strings
 * pointers to them. For strings `lens` has the lengths, or is NULL if the keys are C strings.
 */
size_t dictTypedFindMany(const dictTyped *d, const void *keys, const size_t *lens, size_t count, void *found);

/**
 * Does dictTypedAddOrFind for each of `count` keys in order, and returns how many were added.
 * `entries`, unless NULL, gets each one's entry, and `added`, unless NULL, whether it was added.
 *
 * Requires: As dictTypedFindMany, and `d` is not NULL.
 */
size_t dictTypedAddMany(dictTyped *d,
                        const void *keys,
                        const size_t *lens,
                        size_t count,
                        void *entries,
                        int *added);

/**
 * Returns the number of entries.
 *
 * Requires: `d` is NULL or a live dict.
 */
size_t dictTypedSize(const dictTyped *d);

/**
 * Returns the bytes that the dict has from its allocator: itself, its index, and all the room for entries.
 *
 * Requires: `d` is NULL or a live dict.
 */
size_t dictTypedMemUsage(const dictTyped *d);

/**
 * Returns the length of an entry's key.
 *
 * Requires: `entry` is an entry of a live dict of strings.
 */
size_t dictTypedKeyLength(const void *entry);

/* ---- Walking, scanning and drawing ---- */

/** Entries that DICT_FOREACH can step through with no call into the library. */
struct dictTypedRun {
    /** The entry that the walk is at, or NULL at the end. */
    char *entry;
    /** How many more entries lie below `entry`, each `stride` bytes from the next. */
    size_t left;
    /** How many more entries have a block each. Their blocks' addresses come just before `blocks`. */
    size_t blocksLeft;
    /** Points just past the address of the next block, whose entry is `stride` bytes into it. */
    char *const *blocks;
    /** A distance in bytes, for `left` or for `blocks`. */
    size_t stride;
    /** Points to the dict's count of changes. */
    const size_t *changes;
    /** The count of changes when the run was made. Once the count differs, the run is out of date. */
    size_t seen;
    /** The position of the run's last entry. Nothing lies below position 0. */
    uint32_t end;
    /** The difference between the positions of one entry and the next. */
    uint32_t step;
};

/** The state of a DICT_FOREACH that was compiled with a header older than 1.2. */
struct dictTypedIterator {
    /** The dict that is being walked. */
    const dictTyped *d;
    /** The entry that the walk is at, or NULL at the end. */
    char *entry;
    /** How many more entries lie side by side below `entry`. */
    size_t left;
    /** The bytes from each of those entries down to the next. */
    size_t stride;
    /** Points to the dict's count of changes, or is NULL before the walk starts. */
    const size_t *removals;
    /** The count of changes when `left` was worked out. */
    size_t seen;
    /** The position of the last of the entries that `left` counts. */
    size_t position;
};

/**
 * Returns the run that starts with the next entry below `position`. A walk starts at UINT32_MAX.
 * If `*mask` is then not 0, `end` is the position of `entry`, and from its highest bit down the mask says
 * whether another entry lies at each further `stride`. With a NULL `mask` no run has that form.
 *
 * Requires: `d` is a live dict, and `mask` is NULL or can be written.
 */
struct dictTypedRun dictTypedMaskedRunBelow(const dictTyped *d, uint32_t position, uint32_t *mask);

/**
 * As dictTypedMaskedRunBelow with no mask, for a program that was compiled with the header of 1.2.
 *
 * Requires: `d` is a live dict.
 */
struct dictTypedRun dictTypedRunBelow(const dictTyped *d, uint32_t position);

/**
 * Moves an older header's iterator on to its next run, and returns the run's first entry, or NULL.
 *
 * Requires: `iter` is zero but for its live dict, or as this call and that header's macros have left it.
 */
void *dictTypedNextRun(struct dictTypedIterator *iter);

/**
 * Stores up to `room` entries from `*cursor` on, updates the cursor, and returns how many it stored.
 *
 * Requires: `d` is NULL or a live dict, `cursor` can be read and written, and `entries` has `room` elements.
 */
size_t dictTypedScan(const dictTyped *d, unsigned long *cursor, void *entries, size_t room);

/**
 * Returns an entry drawn evenly at random, or NULL if there are none.
 *
 * Requires: `d` is NULL or a live dict.
 */
void *dictTypedRandom(const dictTyped *d);

/* ---- The macros ---- */

/** Declares the variable `each`, and runs the next statement with `each` pointing to each entry of a dict of
 * type `name`. `break`, `continue`, `return` and `goto` all work, and there is nothing to release. */
#define DICT_FOREACH(name, typedDict, each) DICT_RS_FOREACH(name, typedDict, each)

/** Defines the type `name` and its functions, for entries of `type` whose key is `member`. */
#define DICT_DEFINE(name, type, member) DICT_RS_DEFINE_FIXED(name, type, member)

/** Defines the type `name` and its functions, for entries of `type` whose key is a string in the array `member`.
 * As the struct's last member, the array holds a key of any length. Write it as `char key[]`, or as `char key[1]`
 * if the struct has nothing else. If another member follows the array, adding a key that does not fit aborts. */
#define DICT_DEFINE_STRING(name, type, member) DICT_RS_DEFINE_STRING(name, type, member)

/* ---- The macros' helpers ----
 *
 * A program uses nothing from here on. The macros above only pass their arguments on, which expands a name
 * that is itself a macro. Parameters have a prefix, so that they hide no name of the program's.
 * DICT_RS_ARRAY_SIZE gives `otherwise` for an array that has no size, and DICT_RS_WITHOUT_PADDING gives
 * the pointer back once it has cleared the padding in what that points to. */

#define DICT_RS_INLINE static inline __attribute__((unused))
#define DICT_RS_MEMBER(type, member) DICT_RS_CAST(type *, 0)->member
#define DICT_RS_POINTER(type, pointer) DICT_RS_CAST(type, DICT_RS_CAST(void *, pointer))
#define DICT_RS_UNTYPED(d) DICT_RS_POINTER(dictTyped *, d)
#define DICT_RS_UNWRAP(...) __VA_ARGS__
#define DICT_RS_ROOM(type, member) DICT_RS_ARRAY_SIZE(DICT_RS_MEMBER(type, member), sizeof(type) + 1)
#define DICT_RS_END(type, member) (offsetof(type, member) + DICT_RS_ROOM(type, member))
#define DICT_RS_NEW(function, type, member, keySize, aboutKeys) \
    function(sizeof(type), __alignof__(type), offsetof(type, member), keySize, aboutKeys, dictRsOptions, dictRsMayFail)

/* The program may have declared the type of a dict, an entry or a key already, and before C11 a repeated typedef draws a warning. */
#ifdef __clang__
#define DICT_RS_MAY_REPEAT(declaration) \
    _Pragma("clang diagnostic push") _Pragma("clang diagnostic ignored \"-Wtypedef-redefinition\"") declaration _Pragma("clang diagnostic pop")
#define DICT_RS_IS_NESTED_FOR_GCC(member) 0
#else
#define DICT_RS_MAY_REPEAT(declaration) __extension__ declaration
#define DICT_RS_IS_NESTED_FOR_GCC(member) (__builtin_strchr(#member, '.') || __builtin_strchr(#member, '['))
#endif

#ifdef __has_builtin
#if __has_builtin(__builtin_clear_padding)
#define DICT_RS_CLEAR_PADDING(pointer) __builtin_clear_padding(pointer)
#define DICT_RS_CAN_CLEAR_PADDING 1
#endif
#endif
#ifndef DICT_RS_CLEAR_PADDING
#define DICT_RS_CLEAR_PADDING(pointer) (void)(pointer)
#define DICT_RS_CAN_CLEAR_PADDING 0
#endif

#ifdef __cplusplus
#define DICT_RS_CAST(type, pointer) static_cast<type>(pointer)
#define DICT_RS_IS_PLAIN_DATA(type) (__is_trivially_copyable(type) || __is_trivially_constructible(type, type const &))
#define DICT_RS_IS_ARRAY(value) dictRsTraits<__typeof__(value)>::isArray
#define DICT_RS_ARRAY_SIZE(array, otherwise) (dictRsTraits<__typeof__(array)>::count ? dictRsTraits<__typeof__(array)>::count : (otherwise))
#define DICT_RS_UNQUALIFIED(value) dictRsTraits<__typeof__(value)>::Unqualified
#define DICT_RS_WITHOUT_PADDING(pointer) dictRsWithoutPadding(pointer)
extern "C++" {
template <class T> struct dictRsTraits { static const bool isArray = false; static const size_t count = 0; typedef T Unqualified; };
template <class T> struct dictRsTraits<const T> : dictRsTraits<T> {};
template <class T> struct dictRsTraits<T[]> : dictRsTraits<T> { static const bool isArray = true; };
template <class T> struct dictRsTraits<const T[]> : dictRsTraits<T[]> {};
template <class T, size_t N> struct dictRsTraits<T[N]> : dictRsTraits<T[]> { static const size_t count = N; };
template <class T, size_t N> struct dictRsTraits<const T[N]> : dictRsTraits<T[N]> {};
template <bool> struct dictRsPadding { template <class T> static void clear(T *) {} };
template <> struct dictRsPadding<true> { template <class T> static void clear(T *key) { DICT_RS_CLEAR_PADDING(key); } };
template <class T> inline T *dictRsWithoutPadding(T *key) { return dictRsPadding<__is_trivially_copyable(T)>::clear(key), key; }
}
#else
#define DICT_RS_CAST(type, pointer) ((type)(pointer))
#define DICT_RS_IS_PLAIN_DATA(type) 1
#define DICT_RS_IS_ARRAY(value) !__builtin_types_compatible_p(__typeof__(value), DICT_RS_UNQUALIFIED(value))
#define DICT_RS_ARRAY_SIZE(array, otherwise) \
    (__extension__ sizeof *__builtin_choose_expr(__builtin_types_compatible_p(__typeof__(array), __typeof__((array)[0])[0]), \
                                                 (char (*)[otherwise])0, &(array)))
#define DICT_RS_UNQUALIFIED(value) __typeof__((void)0, value)
#define DICT_RS_WITHOUT_PADDING(pointer) (DICT_RS_CLEAR_PADDING(pointer), pointer)
#endif

/* A sanitizer cannot see into the library. So under one, a key is read here before the library gets it, what the library
 * writes is marked as initialised, and a batch goes one key at a time. In any other build these macros add nothing. */
#ifdef DICT_RS_UNDER_MSAN
#define DICT_RS_WROTE(start, size) __msan_unpoison(start, size)
#define DICT_RS_READS_THE_LIBRARYS_MEMORY __attribute__((no_sanitize("memory")))
#else
#define DICT_RS_WROTE(start, size) (void)0
#define DICT_RS_READS_THE_LIBRARYS_MEMORY
#endif
#if defined(DICT_RS_UNDER_MSAN) || defined(DICT_RS_UNDER_ASAN)
#define DICT_RS_IS_WATCHED 1
#define DICT_RS_READ(start, size) dictRsRead(start, size)
#define DICT_RS_ADD(add, d, key, len, added, entrySize) dictRsAdd(add, d, key, len, added, entrySize)
DICT_RS_INLINE const void *dictRsRead(const void *dictRsBytes, size_t dictRsSize) {
    const volatile char *dictRsByte = DICT_RS_CAST(const volatile char *, dictRsBytes);
    volatile char dictRsCopy;
    while (dictRsBytes && dictRsSize--) dictRsCopy = *dictRsByte++, (void)&dictRsCopy;
    return dictRsBytes;
}
DICT_RS_INLINE void *dictRsAdd(void *(*dictRsCall)(dictTyped *, const void *, size_t, int *), dictTyped *dictRsDict,
                               const void *dictRsWanted, size_t dictRsLen, int *dictRsAdded, size_t dictRsSize) {
    int dictRsIsNew = 0;
    void *dictRsOf = dictRsCall(dictRsDict, dictRsRead(dictRsWanted, dictRsLen), dictRsLen, &dictRsIsNew);
    DICT_RS_WROTE(dictRsOf, dictRsIsNew ? dictRsSize : 0), (void)dictRsSize;
    if (dictRsAdded) *dictRsAdded = dictRsIsNew;
    return dictRsOf;
}
#else
#define DICT_RS_IS_WATCHED 0
#define DICT_RS_READ(start, size) (start)
#define DICT_RS_ADD(add, d, key, len, added, entrySize) add(d, key, len, added)
#endif

#define DICT_RS_FOREACH(name, typedDict, each) \
    for (dictRsWalk each##Iterator = dictRsStart(name##Untyped(typedDict)); each##Iterator.d; each##Iterator.d = NULL) \
        for (name##Entry *each; (each = DICT_RS_CAST(name##Entry *, dictRsNext(&each##Iterator))) != NULL;)

#define DICT_RS_DEFINE_FIXED(name, type, member) \
    DICT_RS_MAY_REPEAT(typedef __typeof__(DICT_RS_MEMBER(type, member)) name##Key;) \
    typedef char name##KeyIsAnArraySoPutItInAStruct[DICT_RS_IS_ARRAY(DICT_RS_MEMBER(type, member)) ? -1 : 1]; \
    typedef DICT_RS_UNQUALIFIED(DICT_RS_MEMBER(type, member)) name##RsKey; \
    DICT_RS_INLINE int name##RsHasPadding(void) { \
        unsigned char dictRsBytes[sizeof(name##RsKey)] __attribute__((aligned(__alignof__(name##RsKey)))); \
        __builtin_memset(dictRsBytes, 0xff, sizeof dictRsBytes); \
        (void)DICT_RS_WITHOUT_PADDING(DICT_RS_POINTER(name##RsKey *, dictRsBytes)); \
        return !dictRsAreAll(0xff, dictRsBytes, 0, sizeof dictRsBytes); \
    } \
    DICT_RS_INLINE void name##RsClean(const void *dictRsStored, void (*dictRsThen)(void *, const void *), void *dictRsContext) { \
        unsigned char dictRsBytes[sizeof(name##RsKey)] __attribute__((aligned(__alignof__(name##RsKey)))); \
        __builtin_memcpy(dictRsBytes, dictRsStored, sizeof dictRsBytes); \
        dictRsThen(dictRsContext, DICT_RS_WITHOUT_PADDING(DICT_RS_POINTER(name##RsKey *, dictRsBytes))); \
    } \
    DICT_RS_DEFINE(name, type, name##RsHasPadding() \
        ? DICT_RS_NEW(dictTypedNewPadded, type, member, sizeof(name##RsKey), name##RsClean) \
        : DICT_RS_NEW(dictTypedNew, type, member, sizeof(name##RsKey), SIZE_MAX)) \
    DICT_RS_KEYED(name, type, (name##RsKey dictRsWanted), DICT_RS_WITHOUT_PADDING(&dictRsWanted), sizeof dictRsWanted, sizeof(type)) \
    DICT_RS_BATCHES(name, type, (name##Key const *dictRsKeys), NULL, name##RsHasPadding(), (dictRsKeys[dictRsAt]))

/* A key is limited to its array if a member follows that. Where only a few bytes follow, they may be a member or
 * padding. The compiler's size for the array tells which, except that GCC gives a nested array its declared size
 * even when nothing follows. So for a nested array GCC is asked to clear the struct's padding instead. */
#define DICT_RS_DEFINE_STRING(name, type, member) \
    typedef char name##KeyMustBeAnArrayOfBytes[DICT_RS_IS_ARRAY(DICT_RS_MEMBER(type, member)) && \
                                               sizeof DICT_RS_MEMBER(type, member)[0] == 1 ? 1 : -1]; \
    DICT_RS_INLINE size_t name##RsLongestKey(void) { \
        enum { dictRsIsInDoubt = DICT_RS_ROOM(type, member) > 1 && DICT_RS_END(type, member) < sizeof(type) && \
                                 DICT_RS_END(type, member) + __alignof__(type) > sizeof(type) }; \
        unsigned char dictRsBytes[dictRsIsInDoubt ? sizeof(type) : 1] __attribute__((aligned(__alignof__(type)))); \
        type *volatile dictRsUnknown = DICT_RS_POINTER(type *, dictRsBytes); \
        type *dictRsOf = dictRsUnknown; \
        size_t dictRsRoom = DICT_RS_ROOM(type, member), dictRsEnd = DICT_RS_END(type, member); \
        if (dictRsEnd + __alignof__(type) <= sizeof(type)) return dictRsRoom; \
        if (dictRsRoom <= 1) return SIZE_MAX; \
        if (!DICT_RS_IS_NESTED_FOR_GCC(member)) return __builtin_object_size(dictRsOf->member, 1) == dictRsRoom ? dictRsRoom : SIZE_MAX; \
        __builtin_memset(dictRsBytes, DICT_RS_CAN_CLEAR_PADDING * 0xff, sizeof dictRsBytes); \
        (dictRsIsInDoubt && DICT_RS_IS_NESTED_FOR_GCC(member)) ? (void)DICT_RS_WITHOUT_PADDING(dictRsOf) : (void)0; \
        return dictRsAreAll(0, dictRsBytes, dictRsEnd, sizeof dictRsBytes) ? SIZE_MAX : dictRsRoom; \
    } \
    DICT_RS_DEFINE(name, type, DICT_RS_NEW(dictTypedNew, type, member, 0, name##RsLongestKey())) \
    DICT_RS_KEYED(name, type, (const void *dictRsWanted, size_t dictRsLen), dictRsWanted, dictRsLen, \
                  offsetof(type, member) + dictRsLen < sizeof(type) ? sizeof(type) : offsetof(type, member) + dictRsLen + 1) \
    DICT_RS_BATCHES(name, type, (const char *const *dictRsKeys, const size_t *dictRsLens), dictRsLens, 0, \
                    (dictRsKeys[dictRsAt], dictRsLens ? dictRsLens[dictRsAt] : __builtin_strlen(dictRsKeys[dictRsAt]))) \
    DICT_RS_INLINE size_t name##KeyLength(const type *dictRsOf) { return dictTypedKeyLength(dictRsOf); }

/* Create names the type `name##RsEntry`, so that the debugging information has it for the pretty-printer. */
#define DICT_RS_DEFINE(name, type, newDict) \
    DICT_RS_MAY_REPEAT(typedef struct name name;) \
    DICT_RS_MAY_REPEAT(typedef type name##Entry;) \
    typedef char name##EntryMustBePlainData[DICT_RS_IS_PLAIN_DATA(type) ? 1 : -1]; \
    typedef type name##RsEntry; \
    DICT_RS_INLINE const dictTyped *name##Untyped(const name *dictRsDict) { \
        return DICT_RS_CAST(const dictTyped *, DICT_RS_CAST(const void *, dictRsDict)); \
    } \
    DICT_RS_INLINE name *name##RsCreate(const dictTypedOptions *dictRsOptions, int dictRsMayFail, name##RsEntry *dictRsNone) { \
        return (void)dictRsNone, DICT_RS_POINTER(name *, newDict); \
    } \
    DICT_RS_INLINE name *name##Create(const dictTypedOptions *dictRsOptions) { return name##RsCreate(dictRsOptions, 0, NULL); } \
    DICT_RS_INLINE name *name##TryCreate(const dictTypedOptions *dictRsOptions) { return name##RsCreate(dictRsOptions, 1, NULL); } \
    DICT_RS_INLINE name *name##Clone(const name *dictRsDict, int (*dictRsCopy)(void *)) { \
        return DICT_RS_POINTER(name *, dictTypedClone(name##Untyped(dictRsDict), dictRsCopy)); \
    } \
    DICT_RS_INLINE void name##Release(name *dictRsDict) { dictTypedRelease(DICT_RS_UNTYPED(dictRsDict)); } \
    DICT_RS_INLINE void name##Clear(name *dictRsDict) { dictTypedClear(DICT_RS_UNTYPED(dictRsDict)); } \
    DICT_RS_INLINE int name##Compact(name *dictRsDict) { return dictTypedCompact(DICT_RS_UNTYPED(dictRsDict)); } \
    DICT_RS_INLINE size_t name##Size(const name *dictRsDict) { return dictTypedSize(name##Untyped(dictRsDict)); } \
    DICT_RS_INLINE size_t name##MemUsage(const name *dictRsDict) { return dictTypedMemUsage(name##Untyped(dictRsDict)); } \
    DICT_RS_INLINE int name##Reserve(name *dictRsDict, size_t dictRsTotal) { \
        return dictTypedReserve(DICT_RS_UNTYPED(dictRsDict), dictRsTotal); \
    } \
    DICT_RS_INLINE void name##DeleteEntry(name *dictRsDict, type *dictRsOf) { \
        dictTypedDeleteEntry(DICT_RS_UNTYPED(dictRsDict), dictRsOf); \
    } \
    DICT_RS_INLINE void name##StealEntry(name *dictRsDict, type *dictRsOf) { \
        dictTypedStealEntry(DICT_RS_UNTYPED(dictRsDict), dictRsOf); \
    } \
    DICT_RS_INLINE type *name##Random(const name *dictRsDict) { \
        return DICT_RS_CAST(type *, dictTypedRandom(name##Untyped(dictRsDict))); \
    } \
    DICT_RS_INLINE size_t name##Scan(const name *dictRsDict, unsigned long *dictRsCursor, type **dictRsFound, size_t dictRsRoom) { \
        size_t dictRsTotal = dictTypedScan(name##Untyped(dictRsDict), dictRsCursor, dictRsFound, dictRsRoom); \
        return DICT_RS_WROTE(dictRsFound, dictRsTotal * sizeof *dictRsFound), dictRsTotal; \
    }

#define DICT_RS_KEYED(name, type, parameters, key, len, entrySize) \
    DICT_RS_INLINE type *name##Find(const name *dictRsDict, DICT_RS_UNWRAP parameters) { \
        return DICT_RS_CAST(type *, dictTypedFind(name##Untyped(dictRsDict), DICT_RS_READ(key, len), len)); \
    } \
    DICT_RS_INLINE type *name##AddOrFind(name *dictRsDict, DICT_RS_UNWRAP parameters, int *dictRsAdded) { \
        return DICT_RS_CAST(type *, DICT_RS_ADD(dictTypedAddOrFind, DICT_RS_UNTYPED(dictRsDict), key, len, dictRsAdded, entrySize)); \
    } \
    DICT_RS_INLINE type *name##TryAddOrFind(name *dictRsDict, DICT_RS_UNWRAP parameters, int *dictRsAdded) { \
        return DICT_RS_CAST(type *, DICT_RS_ADD(dictTypedTryAddOrFind, DICT_RS_UNTYPED(dictRsDict), key, len, dictRsAdded, entrySize)); \
    } \
    DICT_RS_INLINE int name##Delete(name *dictRsDict, DICT_RS_UNWRAP parameters) { \
        return dictTypedDelete(DICT_RS_UNTYPED(dictRsDict), DICT_RS_READ(key, len), len); \
    }

/* The library takes a batch whole, unless the keys must go `singly`. `keyAt` gives the arguments for the key at dictRsAt. */
#define DICT_RS_BATCHES(name, type, parameters, lens, singly, keyAt) \
    DICT_RS_INLINE size_t name##FindMany(const name *dictRsDict, DICT_RS_UNWRAP parameters, size_t dictRsTotal, type **dictRsFound) { \
        size_t dictRsAt, dictRsHits = 0; \
        if (!DICT_RS_IS_WATCHED && !(singly)) return dictTypedFindMany(name##Untyped(dictRsDict), dictRsKeys, lens, dictRsTotal, dictRsFound); \
        for (dictRsAt = 0; dictRsAt < dictRsTotal; dictRsAt++) \
            if ((dictRsFound[dictRsAt] = name##Find(dictRsDict, DICT_RS_UNWRAP keyAt)) != NULL) dictRsHits++; \
        return dictRsHits; \
    } \
    DICT_RS_INLINE size_t name##AddMany(name *dictRsDict, DICT_RS_UNWRAP parameters, size_t dictRsTotal, type **dictRsFound, \
                                        int *dictRsAdded) { \
        size_t dictRsAt, dictRsBefore; \
        if (!DICT_RS_IS_WATCHED && !(singly)) \
            return dictTypedAddMany(DICT_RS_UNTYPED(dictRsDict), dictRsKeys, lens, dictRsTotal, dictRsFound, dictRsAdded); \
        for (dictRsAt = 0, dictRsBefore = name##Size(dictRsDict); dictRsAt < dictRsTotal; dictRsAt++) { \
            type *dictRsOf = name##AddOrFind(dictRsDict, DICT_RS_UNWRAP keyAt, dictRsAdded ? dictRsAdded + dictRsAt : NULL); \
            if (dictRsFound) dictRsFound[dictRsAt] = dictRsOf; \
        } \
        return name##Size(dictRsDict) - dictRsBefore; \
    }

DICT_RS_INLINE int dictRsAreAll(int dictRsValue, const unsigned char *dictRsBytes, size_t dictRsAt, size_t dictRsEnd) {
    while (dictRsAt < dictRsEnd && dictRsBytes[dictRsAt] == dictRsValue) dictRsAt++;
    return dictRsAt >= dictRsEnd;
}

/* The state of a DICT_FOREACH. */
typedef struct dictRsWalk {
    const dictTyped *d;
    dictTypedRun run;
    uint32_t mask;
} dictRsWalk;

DICT_RS_INLINE dictRsWalk dictRsStart(const dictTyped *dictRsDict) {
    dictRsWalk dictRsOf = {dictRsDict, {NULL, 0, 0, NULL, 0, NULL, 0, UINT32_MAX, 0}, 0};
    return dictRsOf;
}

DICT_RS_INLINE DICT_RS_READS_THE_LIBRARYS_MEMORY void *dictRsNext(dictRsWalk *dictRsOf) {
    dictTypedRun *dictRsRun = &dictRsOf->run;
    if (dictRsRun->left && *dictRsRun->changes == dictRsRun->seen)
        return dictRsRun->left--, dictRsRun->entry -= dictRsRun->stride;
    if (dictRsRun->blocksLeft && *dictRsRun->changes == dictRsRun->seen)
        return dictRsRun->blocksLeft--, *--dictRsRun->blocks + dictRsRun->stride;
    if (dictRsOf->mask && *dictRsRun->changes == dictRsRun->seen) {
        uint32_t dictRsSteps = DICT_RS_CAST(uint32_t, __builtin_clz(dictRsOf->mask)) + 1;
        dictRsOf->mask <<= dictRsSteps;
        dictRsRun->end -= dictRsSteps * dictRsRun->step;
        return dictRsRun->entry -= dictRsSteps * dictRsRun->stride;
    }
    if (!dictRsRun->end && !dictRsRun->left && !dictRsRun->blocksLeft) return NULL;
    {
        /* The run is returned into copies, so that the compiler can keep the walk itself in registers. */
        uint32_t dictRsMask, dictRsLeft = DICT_RS_CAST(uint32_t, dictRsRun->left + dictRsRun->blocksLeft);
        dictTypedRun dictRsCopy = dictTypedMaskedRunBelow(dictRsOf->d, dictRsRun->end + dictRsLeft * dictRsRun->step, &dictRsMask);
        *dictRsRun = dictRsCopy;
        dictRsOf->mask = dictRsMask;
    }
    return dictRsRun->entry;
}

#pragma pack(pop)

#ifdef __cplusplus
}
#endif

#endif
