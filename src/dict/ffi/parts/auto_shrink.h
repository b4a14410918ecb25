/** A table shrinks when it has this many buckets an entry. */
#define HASHTABLE_MIN_FILL 8

/** The buckets in both tables, and whether there are no entries. */
#define dictBuckets(d) DICT_RS_BUCKETS(d)
#define dictIsEmpty(d) (dictSize(d) == 0)

/** Whether rehashing is paused. */
#define dictIsRehashingPaused(d) ((d)->pauserehash > 0)

#if defined(DICT_RS_HAS_WIDE_PAUSES) && defined(DICT_RS_HAS_STORED_KEYS)
#define DICT_RS_AUTO_PAUSES (INT16_MAX / 2) /* useStoredKeyApi has taken a bit */
#else
#define DICT_RS_AUTO_PAUSES INT16_MAX
#endif
static inline int dictRsPauseAutoResize(dict *d, int change) {
    int old = d->pauseAutoResize;
    d->pauseAutoResize = dictRsCount(old, change, DICT_RS_AUTO_PAUSES) & DICT_RS_AUTO_PAUSES;
    return old;
}

/** The same for the growing and shrinking that adds and deletes start. */
#define dictPauseAutoResize(d) dictRsPauseAutoResize(d, 1)
#define dictResumeAutoResize(d) dictRsPauseAutoResize(d, -1)
