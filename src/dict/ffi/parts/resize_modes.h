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
