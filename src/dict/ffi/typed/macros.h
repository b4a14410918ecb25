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
