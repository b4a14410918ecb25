/* Makes a Redis-like server load the keys of several requests at once. SPDX-License-Identifier: BSD-3-Clause
 *
 * In server.c, include this after the host's own headers, and make `dictReadAhead(c);` the first
 * statement of processCommand. That runs on the main thread, which alone touches the keyspace and
 * has the client to itself by then. All this is a hint, and changes no reply. */
#ifndef DICT_READ_AHEAD_H
#define DICT_READ_AHEAD_H

#ifndef DICT_RS_ABI
#include "dict.h"
#endif

/* How much of its query buffer the client has consumed. Before Redis 5.0 that part is cut off. */
#ifndef DICT_READ_AHEAD_CONSUMED
#ifdef DICT_RS_HAS_EARLY_KEYS
#define DICT_READ_AHEAD_CONSUMED(c) 0
#else
#define DICT_READ_AHEAD_CONSUMED(c) ((c)->qb_pos)
#endif
#endif

enum {
    DICT_READ_AHEAD_BATCH = 64,      /* keys that are loaded together */
    DICT_READ_AHEAD_MOST = 2048,     /* of one command; the lines of more would not stay in the cache */
    DICT_READ_AHEAD_LONGEST = 1024,  /* a longer argument costs more to hash than a miss does */
    DICT_READ_AHEAD_MIN_KEYS = 32768 /* a smaller database tends to be in the cache already */
};

#ifdef DICT_RS_HAS_AUTO_SHRINK /* the keyspace is a kvstore, with a dict for each cluster slot */
#define dictReadAheadSize(keyspace) kvstoreSize(keyspace)

/* Some kvstores show a dict only to a scan's filter, which then has the scan skip it. */
static dict *dictReadAheadShown;
static inline int dictReadAheadSkip(dict *d) { return dictReadAheadShown = d, 1; }
static inline dict *dictReadAheadDict(kvstore *keyspace, int slot) {
    dictReadAheadShown = NULL;
    kvstoreScan(keyspace, 0, slot, NULL, dictReadAheadSkip, NULL);
    return dictReadAheadShown;
}
#define DICT_READ_AHEAD_KEYS(db) ((db)->keys)
#else
#define dictReadAheadSize(keyspace) dictSize(keyspace)
#define dictReadAheadDict(keyspace, slot) (keyspace)
#define DICT_READ_AHEAD_KEYS(db) ((db)->dict)
#endif

static inline void dictReadAheadLoad(client *c, dictBytes *keys, size_t count) {
    uint64_t hashes[DICT_READ_AHEAD_BATCH];
    dict *dicts[DICT_READ_AHEAD_BATCH];
    size_t kept = 0, i;
    for (i = 0; i < count; i++) {
        if (keys[i].len > DICT_READ_AHEAD_LONGEST) continue;
        hashes[kept] = dictGenHashFunction(keys[i].data, keys[i].len);
        keys[kept++] = keys[i];
    }
    if (kept < 2) return; /* one key has nothing to overlap with */
#ifdef DICT_RS_HAS_AUTO_SHRINK
    if (server.cluster_enabled) {
        int slots[DICT_READ_AHEAD_BATCH];
        for (i = 0; i < kept; i++) {
            slots[i] = keyHashSlot((char *)keys[i].data, (int)keys[i].len);
            dicts[i] = dictReadAheadDict(c->db->keys, slots[i]);
        }
        dictPrefetchEach(dicts, hashes, kept);
        if (kvstoreSize(c->db->expires) < DICT_READ_AHEAD_MIN_KEYS) return;
        for (i = 0; i < kept; i++) dicts[i] = dictReadAheadDict(c->db->expires, slots[i]);
        dictPrefetchEach(dicts, hashes, kept);
        return;
    }
#endif
    dicts[0] = dictReadAheadDict(DICT_READ_AHEAD_KEYS(c->db), 0);
    dicts[1] = dictReadAheadDict(c->db->expires, 0);
    dictPrefetchHashes(dicts, 2, hashes, kept);
}

/* Loads the keys of the command in hand and of the next few. Returns how many those others are. */
static __attribute__((noinline)) size_t dictReadAheadBatch(client *c, size_t unread) {
    dictBytes keys[DICT_READ_AHEAD_BATCH];
    size_t count = 0, skimmed = 0, requests = 0;
    int step = dictSkimKeyStep((char *)c->argv[0]->ptr, sdslen((sds)c->argv[0]->ptr)), i;
    if (step < 0) return 0;
    for (i = 1; i < c->argc && i <= DICT_READ_AHEAD_MOST * (step ? step : 1); i += step ? step : c->argc) {
        if (!sdsEncodedObject(c->argv[i])) continue;
        if (count == DICT_READ_AHEAD_BATCH) dictReadAheadLoad(c, keys, count), count = 0;
        keys[count].data = c->argv[i]->ptr;
        keys[count++].len = sdslen((sds)c->argv[i]->ptr);
    }
    if (unread) {
        const char *input = c->querybuf + DICT_READ_AHEAD_CONSUMED(c);
        requests = dictSkimRequests(input, unread, keys + count, DICT_READ_AHEAD_BATCH - count, &skimmed);
    }
    if (count + skimmed > 1) dictReadAheadLoad(c, keys, count + skimmed);
    return requests;
}

static inline void dictReadAhead(client *c) {
    /* The requests that the last batch covered. If these are stale, a hint is lost and no more. */
    static const client *covered_client;
    static size_t covered;
    size_t unread;
    if (covered && c == covered_client) {
        covered--;
        return;
    }
    unread = c->querybuf ? sdslen(c->querybuf) - DICT_READ_AHEAD_CONSUMED(c) : 0;
    if ((!unread && c->argc < 3) || dictReadAheadSize(DICT_READ_AHEAD_KEYS(c->db)) < DICT_READ_AHEAD_MIN_KEYS) return;
    if (c->argc < 1 || !sdsEncodedObject(c->argv[0])) return;
    covered_client = c;
    covered = dictReadAheadBatch(c, unread);
}

#endif
