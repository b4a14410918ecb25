static inline int dictRsPauseRehashing(dict *d, int change) {
    int old = d->pauserehash;
    d->pauserehash = dictRsCount(old, change, INT16_MAX) & INT16_MAX;
    return old;
}
