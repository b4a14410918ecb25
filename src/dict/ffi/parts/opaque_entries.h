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
