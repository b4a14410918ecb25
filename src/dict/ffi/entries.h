#if !defined(DICT_RS_HAS_OPAQUE_ENTRIES)
/** The parts of an entry. Each can be assigned to, which runs no callback. */
#define dictGetKey(de) ((de)->key)
#define dictGetVal(de) ((de)->v.val)
#define dictGetSignedIntegerVal(de) ((de)->v.s64)
#define dictGetUnsignedIntegerVal(de) ((de)->v.u64)
#define dictGetDoubleVal(de) ((de)->v.d)

/** Store a key or a value, through keyDup or valDup. The old one is not destroyed. */
#define dictSetKey(d, de, key_) \
    ((void)(dictGetKey(de) = (d)->type->keyDup ? (d)->type->keyDup(DICT_RS_CONTEXT(d) key_) : (key_)))
#define dictSetVal(d, de, val_) \
    ((void)(dictGetVal(de) = (d)->type->valDup ? (d)->type->valDup(DICT_RS_CONTEXT(d) val_) : (val_)))

/** Store a number as the value. */
#define dictSetSignedIntegerVal(de, val_) ((void)(dictGetSignedIntegerVal(de) = (val_)))
#define dictSetUnsignedIntegerVal(de, val_) ((void)(dictGetUnsignedIntegerVal(de) = (val_)))
#define dictSetDoubleVal(de, val_) ((void)(dictGetDoubleVal(de) = (val_)))
#endif

#if defined(DICT_RS_HAS_OPAQUE_ENTRIES)
/* The two commonest accessors, inline for the commonest forms of entry. A pointer's low bits tell
 * its form: a key that stands for its own entry is odd, or where even keys can, offset by 2. */
static inline void *dictRsKey(const dictEntry *de) {
    uintptr_t bits = (uintptr_t)de;
    if (bits & 1) return (void *)bits;
#ifdef DICT_RS_HAS_EVEN_KEYS
    if (bits & 2) return (void *)(bits - 2);
#endif
    return bits & 4 ? dictGetKey(de) : *(void *const *)((bits & ~(uintptr_t)2) + offsetof(dictRsEntry, key));
}
static inline void *dictRsVal(const dictEntry *de) {
    uintptr_t bits = (uintptr_t)de;
    return bits & 7 ? dictGetVal(de) : *(void *const *)(bits + offsetof(dictRsEntry, v));
}
#define dictGetKey(de) dictRsKey(de)
#define dictGetVal(de) dictRsVal(de)
#endif

#if defined(DICT_RS_HAS_ENTRY_METADATA) && !defined(DICT_RS_HAS_OPAQUE_ENTRIES)
/** The bytes after an entry that dictEntryMetadataBytes asked for, and how many there are. */
#define dictMetadata(de) (&(de)->metadata)
#define dictMetadataSize(d) ((d)->type->dictEntryMetadataBytes ? (d)->type->dictEntryMetadataBytes(d) : 0)
#endif

#if defined(DICT_RS_HAS_ENTRY_METADATA) && defined(DICT_RS_HAS_OPAQUE_ENTRIES)
/** How many bytes of metadata each entry has. */
#define dictEntryMetadataSize(d) \
    ((d)->type->dictEntryMetadataBytes ? (d)->type->dictEntryMetadataBytes(d) : 0)
#endif

/** Run the type's destructor, if any, on an entry's key or value. */
#define dictFreeKey(d, de) \
    ((d)->type->keyDestructor ? (d)->type->keyDestructor(DICT_RS_CONTEXT(d) dictGetKey(de)) : (void)0)
#define dictFreeVal(d, de) \
    ((d)->type->valDestructor ? (d)->type->valDestructor(DICT_RS_CONTEXT(d) dictGetVal(de)) : (void)0)
