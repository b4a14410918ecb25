/* ==== Macros. They may evaluate an argument more than once. ==== */

//@ before 7.0
/** The entries, and the buckets, in both tables. */
#define dictSize(d) ((d)->ht[0].used + (d)->ht[1].used)
#define dictSlots(d) ((d)->ht[0].size + (d)->ht[1].size)

/** What a dict's callbacks get as their first argument. */
#define DICT_RS_CONTEXT(d) ((d)->privdata)
//@ end
//@ since 7.0
/** The buckets, and the mask for an index, that an element of ht_size_exp stands for. */
#define DICTHT_SIZE(exp) ((exp) == -1 ? 0 : 1UL << (exp))
#define DICTHT_SIZE_MASK(exp) ((exp) == -1 ? 0 : (1UL << (exp)) - 1)

/** The entries, and the buckets, in both tables. */
#define dictSize(d) ((d)->ht_used[0] + (d)->ht_used[1])
//@ before 7.4
#define dictSlots(d) (DICTHT_SIZE((d)->ht_size_exp[0]) + DICTHT_SIZE((d)->ht_size_exp[1]))
//@ end
//@ since 7.4
#define dictBuckets(d) (DICTHT_SIZE((d)->ht_size_exp[0]) + DICTHT_SIZE((d)->ht_size_exp[1]))
#define dictIsEmpty(d) (dictSize(d) == 0)
//@ end

/** What a dict's callbacks get as their first argument. */
#define DICT_RS_CONTEXT(d) (d)
//@ end

/** Whether entries are being moved to a new table. */
#define dictIsRehashing(d) ((d)->rehashidx != -1)

//@ before 7.2
/** The parts of an entry. Each can be assigned to, which runs no callback. */
#define dictGetKey(de) ((de)->key)
#define dictGetVal(de) ((de)->v.val)
#define dictGetSignedIntegerVal(de) ((de)->v.s64)
#define dictGetUnsignedIntegerVal(de) ((de)->v.u64)
#define dictGetDoubleVal(de) ((de)->v.d)

/** Store a key or a value, through keyDup or valDup. The old one is not destroyed. */
#define dictSetKey(d, de, key_) \
    ((void)(dictGetKey(de) = (d)->type->keyDup ? (d)->type->keyDup(DICT_RS_CONTEXT(d), key_) : (key_)))
#define dictSetVal(d, de, val_) \
    ((void)(dictGetVal(de) = (d)->type->valDup ? (d)->type->valDup(DICT_RS_CONTEXT(d), val_) : (val_)))

/** Store a number as the value. */
#define dictSetSignedIntegerVal(de, val_) ((void)(dictGetSignedIntegerVal(de) = (val_)))
#define dictSetUnsignedIntegerVal(de, val_) ((void)(dictGetUnsignedIntegerVal(de) = (val_)))
#define dictSetDoubleVal(de, val_) ((void)(dictGetDoubleVal(de) = (val_)))
//@ end
//@ since 7.2
/* The two commonest accessors, inline. An entry pointer's low bits tell its form: a bare key is
 * odd, and a set's entry is offset by 2. */
static inline void *dictRsKey(const dictEntry *de) {
    uintptr_t bits = (uintptr_t)de;
    return bits & 1 ? (void *)bits : *(void *const *)(bits & ~(uintptr_t)2);
}
static inline void *dictRsVal(const dictEntry *de) {
    return (uintptr_t)de & 3 ? dictGetVal(de) : ((void *const *)(const void *)de)[1];
}
#define dictGetKey(de) dictRsKey(de)
#define dictGetVal(de) dictRsVal(de)
//@ end

/** Run the type's destructor, if any, on an entry's key or value. */
#define dictFreeKey(d, de) \
    ((d)->type->keyDestructor ? (d)->type->keyDestructor(DICT_RS_CONTEXT(d), dictGetKey(de)) : (void)0)
#define dictFreeVal(d, de) \
    ((d)->type->valDestructor ? (d)->type->valDestructor(DICT_RS_CONTEXT(d), dictGetVal(de)) : (void)0)

/** Whether the type finds two keys equal. */
#define dictCompareKeys(d, a, b) \
    ((d)->type->keyCompare ? (d)->type->keyCompare(DICT_RS_CONTEXT(d), a, b) : (a) == (b))

//@ before 7.4
/** The type's hash of a key. */
#define dictHashKey(d, key) ((d)->type->hashFunction(key))

//@ end
//@ abi 7.0
/** The bytes after an entry that dictEntryMetadataBytes asked for, and how many there are. */
#define dictMetadata(de) (&(de)->metadata)
#define dictMetadataSize(d) ((d)->type->dictEntryMetadataBytes ? (d)->type->dictEntryMetadataBytes(d) : 0)

//@ end
//@ abi 7.2
/** How many bytes of metadata each entry has, and the dict has. */
#define dictEntryMetadataSize(d) \
    ((d)->type->dictEntryMetadataBytes ? (d)->type->dictEntryMetadataBytes(d) : 0)
#define dictMetadataSize(d) ((d)->type->dictMetadataBytes ? (d)->type->dictMetadataBytes() : 0)

//@ end
//@ since 7.4
/** The bytes after the dict that dictMetadataBytes asked for, and how many there are. */
#define dictMetadata(d) (&(d)->metadata)
#define dictMetadataSize(d) ((d)->type->dictMetadataBytes ? (d)->type->dictMetadataBytes(d) : 0)

/** Chooses whether the keys that callers pass are in the form that entries hold. */
#define dictUseStoredKeyApi(d, flag) ((d)->useStoredKeyApi = (flag))

//@ end
//@ since 6.2
/* A pause count after a change. It cannot go below zero, and aborts rather than wrap round. */
static inline int16_t dictRsCount(int count) {
    if (count > INT16_MAX)
        dictFatalError("dictPauseRehashing or dictPauseAutoResize: too many pauses; resume each one");
    return (int16_t)(count < 0 ? 0 : count);
}
static inline int dictRsPauseRehashing(dict *d, int change) {
    int old = d->pauserehash;
    d->pauserehash = dictRsCount(old + change) & INT16_MAX;
    return old;
}

/** Stop and restart the rehashing that ordinary calls do. Pauses nest. Each gives the old count. */
#define dictPauseRehashing(d) dictRsPauseRehashing(d, 1)
#define dictResumeRehashing(d) dictRsPauseRehashing(d, -1)
//@ since 7.4
#define dictIsRehashingPaused(d) ((d)->pauserehash > 0)

static inline int dictRsPauseAutoResize(dict *d, int change) {
    int old = d->pauseAutoResize;
    d->pauseAutoResize = dictRsCount(old + change);
    return old;
}

/** The same for the growing and shrinking that adds and deletes start. */
#define dictPauseAutoResize(d) dictRsPauseAutoResize(d, 1)
#define dictResumeAutoResize(d) dictRsPauseAutoResize(d, -1)
//@ end

//@ end
/** A random number of full width. */
#define randomULong() dictRandomULong()

/** Silences the warning about an unused argument. */
#define DICT_NOTUSED(argument) ((void)(argument))
