/** A table shrinks when it has this many buckets an entry. */
#define HASHTABLE_MIN_FILL 8

/** The buckets in both tables, and whether there are no entries. */
#define dictBuckets(d) DICT_RS_BUCKETS(d)
#define dictIsEmpty(d) (dictSize(d) == 0)

/** Whether rehashing is paused. */
#define dictIsRehashingPaused(d) ((d)->pauserehash > 0)

static inline int dictRsPauseAutoResize(dict *d, int change) {
    int old = d->pauseAutoResize;
    d->pauseAutoResize = dictRsCount(old + change);
    return old;
}

/** The same for the growing and shrinking that adds and deletes start. */
#define dictPauseAutoResize(d) dictRsPauseAutoResize(d, 1)
#define dictResumeAutoResize(d) dictRsPauseAutoResize(d, -1)
