/** Whether entries are being moved to a new table. */
#define dictIsRehashing(d) ((d)->rehashidx != -1)

#if defined(DICT_RS_HAS_RESIZE_MODES)
/* A pause count after a change. It cannot go below zero, and aborts rather than wrap round. */
static inline int dictRsCount(int count, int change, int most) {
    if (change > 0 && count >= most)
        dictFatalError("dictPauseRehashing or dictPauseAutoResize: too many pauses; resume each one");
    return count + change < 0 ? 0 : count + change;
}
#endif

#if defined(DICT_RS_HAS_RESIZE_MODES) && !defined(DICT_RS_HAS_NEXT_FIRST_ENTRIES)
static inline int dictRsPauseRehashing(dict *d, int change) {
    int old = d->pauserehash;
    d->pauserehash = dictRsCount(old, change, INT16_MAX) & INT16_MAX;
    return old;
}
#endif

#if defined(DICT_RS_HAS_NEXT_FIRST_ENTRIES)
static inline int dictRsPauseRehashing(dict *d, int change) {
    int old = (int)d->pauserehash;
    d->pauserehash = (unsigned)dictRsCount(old, change, INT_MAX);
    return old;
}
#endif

#if defined(DICT_RS_HAS_RESIZE_MODES)
/** Stop and restart the rehashing that ordinary calls do. Pauses nest. Each gives the old count. */
#define dictPauseRehashing(d) dictRsPauseRehashing(d, 1)
#define dictResumeRehashing(d) dictRsPauseRehashing(d, -1)
#endif

#if defined(DICT_RS_HAS_AUTO_SHRINK)
/** A table shrinks when it has this many buckets an entry. */
#define HASHTABLE_MIN_FILL 8

/** Whether rehashing is paused. */
#define dictIsRehashingPaused(d) ((d)->pauserehash > 0)

#if defined(DICT_RS_HAS_NEXT_FIRST_ENTRIES) && defined(DICT_RS_HAS_STORED_KEYS)
#define DICT_RS_AUTO_PAUSES (INT16_MAX / 2) /* useStoredKeyApi has taken a bit */
#else
#define DICT_RS_AUTO_PAUSES INT16_MAX
#endif
static inline int dictRsPauseAutoResize(dict *d, int change) {
    int old = d->pauseAutoResize;
    d->pauseAutoResize = dictRsCount(old, change, DICT_RS_AUTO_PAUSES) & DICT_RS_AUTO_PAUSES;
    return old;
}

/** Stop and restart the growing and shrinking that adds and deletes start. Pauses nest. */
#define dictPauseAutoResize(d) dictRsPauseAutoResize(d, 1)
#define dictResumeAutoResize(d) dictRsPauseAutoResize(d, -1)
#endif
