/* A pause count after a change. It cannot go below zero, and aborts rather than wrap round. */
static inline int dictRsCount(int count, int change, int most) {
    if (change > 0 && count >= most)
        dictFatalError("dictPauseRehashing or dictPauseAutoResize: too many pauses; resume each one");
    return count + change < 0 ? 0 : count + change;
}

/** Stop and restart the rehashing that ordinary calls do. Pauses nest. Each gives the old count. */
#define dictPauseRehashing(d) dictRsPauseRehashing(d, 1)
#define dictResumeRehashing(d) dictRsPauseRehashing(d, -1)
