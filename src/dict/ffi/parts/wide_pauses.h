static inline int dictRsPauseRehashing(dict *d, int change) {
    int old = (int)d->pauserehash;
    d->pauserehash = (unsigned)dictRsCount(old, change, INT_MAX);
    return old;
}
