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
