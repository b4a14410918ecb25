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
