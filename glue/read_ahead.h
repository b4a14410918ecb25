/* Makes a Redis-like server load the keys and members of several requests at once.
 * SPDX-License-Identifier: BSD-3-Clause
 *
 * In server.c, include this after the host's own headers, and make `dictReadAhead(c);` the first
 * statement of processCommand. That runs on the main thread, which alone touches the keyspace and
 * has the client to itself by then. These functions only show the library the server's structs, and
 * change nothing. Compile with -DDICT_READ_AHEAD_ALWAYS to read ahead even in a small database. */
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

/* Whether the client has logged in. If it has not, the time that a search takes must not tell it
 * which keys exist. */
#ifndef DICT_READ_AHEAD_IS_ALLOWED
#if defined(USER_FLAG_NOPASS) && !defined(DICT_RS_HAS_PRIVDATA)
#define DICT_READ_AHEAD_IS_ALLOWED(c) (!authRequired(c))
#elif defined(USER_FLAG_NOPASS)
#define DICT_READ_AHEAD_IS_ALLOWED(c) ((c)->authenticated)
#elif defined(CONFIG_AUTHPASS_MAX_LEN)
#define DICT_READ_AHEAD_IS_ALLOWED(c) (!server.requirepass || (c)->authenticated)
#else
#define DICT_READ_AHEAD_IS_ALLOWED(c) 1 /* the server has no passwords */
#endif
#endif

/* From Redis 8.4 the server parses several requests ahead, and prefetches the first of their keys. */
#ifdef DICT_RS_HAS_NEXT_FIRST_ENTRIES
#define DICT_READ_AHEAD_PARSED 1
#define dictReadAheadQueued(c, index) ((c)->mstate.commands[index])
#else
#define DICT_READ_AHEAD_PARSED 0
#define dictReadAheadQueued(c, index) (&(c)->mstate.commands[index])
#endif

/* A server without Redis's collections gets only its keys loaded. */
#ifdef OBJ_ENCODING_SKIPLIST
#define DICT_READ_AHEAD_OBJECTS
#endif

/* A pointer to a database, which Redis calls a redisDb and Valkey a serverDb. */
typedef __typeof__(((client *)0)->db) dictRsDatabase;

#if DICT_READ_AHEAD_PARSED
/* The request that the library was last given, and how many more keys the server's own batch takes. */
static pendingCommand *dictReadAheadPending;
static size_t dictReadAheadRoom;

/* The request in hand, and then those that have been parsed after it. */
static int dictReadAheadRequest(void *of, size_t index, void *const **argv) {
    client *c = (client *)of;
    pendingCommand *pending = index ? dictReadAheadPending->next : c->pending_cmds.head;
    if (index >= (size_t)c->pending_cmds.ready_len || pending->read_error) return 0;
    if (index == 0) {
        /* The server prefetches for a pipeline, and for any request that comes from an I/O thread. */
        int prefetches = c->pending_cmds.ready_len > 1 || c->tid != IOTHREAD_MAIN_THREAD_ID;
        if (pending->argv != c->argv) return 0;
        dictReadAheadRoom = prefetches ? 2 * (size_t)server.prefetch_batch_max_size : 0;
    }
    dictReadAheadPending = pending;
    return *argv = (void *const *)pending->argv, pending->argc;
}

static size_t dictReadAheadPrefetched(void *of) {
    size_t keys = dictReadAheadPending->cmd ? (size_t)dictReadAheadPending->keys_result.numkeys : 0;
#ifdef DICT_RS_HAS_PREFETCH_CALLBACKS
    /* From Redis 8.8, MGET and MSET prefetch all their keys, unless the server's batch had any of them. */
    redisCommandProc *run = keys ? dictReadAheadPending->cmd->proc : NULL;
    if (server.prefetch_batch_max_size && !(dictReadAheadPending->flags & PENDING_CMD_KEYS_PREFETCHED) &&
        (run == mgetCommand || run == msetCommand || run == msetnxCommand))
        return (size_t)dictReadAheadPending->argc;
#endif
    if (keys > dictReadAheadRoom) keys = dictReadAheadRoom;
    return (void)of, dictReadAheadRoom -= keys, keys;
}
#else
/* The request in hand. */
static int dictReadAheadRequest(void *of, size_t index, void *const **argv) {
    client *c = (client *)of;
    return *argv = (void *const *)c->argv, index ? 0 : c->argc;
}
#define dictReadAheadPrefetched NULL
#endif

static dictBytes dictReadAheadBytes(void *argument) {
    robj *object = (robj *)argument;
    dictBytes bytes = {NULL, 0};
    if (sdsEncodedObject(object)) bytes.data = object->ptr, bytes.len = sdslen((sds)object->ptr);
    return bytes;
}

#ifdef DICT_RS_HAS_AUTO_SHRINK /* the keyspace is a kvstore, with a dict for each cluster slot */
/* Some kvstores show a dict only to a scan's filter, which then has the scan skip it. */
#ifdef DICT_RS_HAS_LINKS
#define dictReadAheadDict kvstoreGetDict
#else
static dict *dictReadAheadShown;
static int dictReadAheadSkip(dict *d) { return dictReadAheadShown = d, 1; }
static dict *dictReadAheadDict(kvstore *keyspace, int slot) {
    dictReadAheadShown = NULL;
    kvstoreScan(keyspace, 0, slot, NULL, dictReadAheadSkip, NULL);
    return dictReadAheadShown;
}
#endif

#define dictReadAheadKeyCount(c) kvstoreSize((c)->db->keys)

static int dictReadAheadDatabase(void *of, dictBytes key, dict **dicts) {
    dictRsDatabase db = (dictRsDatabase)of;
    int slot = 0;
    /* The server computes the slot again, and for a long key that costs more than the misses do. */
    if (server.cluster_enabled && key.len > 48) return 0;
    if (server.cluster_enabled) slot = keyHashSlot((char *)key.data, (int)key.len);
    dicts[0] = dictReadAheadDict(db->keys, slot);
    if (kvstoreSize(db->expires)) dicts[1] = dictReadAheadDict(db->expires, slot);
    return !server.cluster_enabled;
}
#else
#define dictReadAheadKeyCount(c) dictSize((c)->db->dict)

static int dictReadAheadDatabase(void *of, dictBytes key, dict **dicts) {
    dictRsDatabase db = (dictRsDatabase)of;
    return (void)key, dicts[0] = db->dict, dicts[1] = db->expires, 1;
}
#endif

static int dictReadAheadDicts(void *of, dictBytes key, dict **dicts) {
    return dictReadAheadDatabase(((client *)of)->db, key, dicts);
}

#ifdef DICT_READ_AHEAD_OBJECTS
static void *dictReadAheadObject(const dictEntry *de, dictBytes key, const void **contents) {
#ifdef DICT_RS_HAS_LINKS /* an object holds its own key */
    robj *object = (robj *)dictGetKey(de);
    sds name = kvobjGetKey(object);
#else
    robj *object = (robj *)dictGetVal(de);
    sds name = (sds)dictGetKey(de);
#endif
    if (!object || sdslen(name) != key.len || (key.len && memcmp(name, key.data, key.len))) return NULL;
    if (object->encoding != OBJ_ENCODING_INT && object->encoding != OBJ_ENCODING_EMBSTR) *contents = object->ptr;
    return object;
}

static dict *dictReadAheadMembers(void *of, size_t *len) {
    robj *object = (robj *)of;
    const unsigned char *bytes = (const unsigned char *)object->ptr;
    int is_compact = object->encoding == OBJ_ENCODING_ZIPLIST;
#ifdef OBJ_ENCODING_LISTPACK
    is_compact |= object->encoding == OBJ_ENCODING_LISTPACK;
#endif
    if (object->type == OBJ_STRING) *len = sdslen((sds)object->ptr);
    if (object->type != OBJ_HASH && object->type != OBJ_SET && object->type != OBJ_ZSET) return NULL;
    /* A ziplist or a listpack starts with its size, as four bytes in little-endian order. */
    if (is_compact) *len = bytes[2] | bytes[3] ? 65536 : (size_t)(bytes[0] | bytes[1] << 8);
    if (object->encoding == OBJ_ENCODING_SKIPLIST) return ((zset *)object->ptr)->dict;
    return object->encoding == OBJ_ENCODING_HT ? (dict *)object->ptr : NULL;
}

/* The requests that an EXEC is about to run. */
static int dictReadAheadTransaction(void *of, size_t index, void *const **argv) {
    client *c = (client *)of;
    if (index >= (size_t)c->mstate.count) return 0;
    return *argv = (void *const *)dictReadAheadQueued(c, index)->argv, dictReadAheadQueued(c, index)->argc;
}
#else
#define dictReadAheadObject NULL
#define dictReadAheadMembers NULL
#endif

static inline dictServer dictReadAheadServer(client *c) {
    dictServer hooks = {sizeof hooks, dictReadAheadRequest, dictReadAheadBytes, dictReadAheadDicts, dictReadAheadObject,
                        dictReadAheadMembers, 0, 0, 0, dictReadAheadKeyCount(c), dictReadAheadPrefetched};
#ifdef DICT_READ_AHEAD_ALWAYS
    hooks.neverRests = 1;
#endif
    return hooks;
}

static __attribute__((noinline, unused)) void dictReadAheadBatch(client *c) {
    dictServer hooks = dictReadAheadServer(c);
    size_t unread = c->querybuf && !DICT_READ_AHEAD_PARSED ? sdslen(c->querybuf) - DICT_READ_AHEAD_CONSUMED(c) : 0;
#ifdef DICT_READ_AHEAD_OBJECTS
    dictBytes name = dictReadAheadBytes(c->argv[0]);
    if (server.loading) return; /* the keyspace may be half built */
    if (c->mstate.count && name.len == 4 && !strcasecmp((const char *)name.data, "exec")) {
        hooks.parsedRequest = dictReadAheadTransaction, hooks.prefetchedKeys = NULL, hooks.isTransaction = 1, unread = 0;
    }
#endif
    if (!DICT_READ_AHEAD_IS_ALLOWED(c)) return;
    dictReadAheadRequests(&hooks, c, unread ? c->querybuf + DICT_READ_AHEAD_CONSUMED(c) : NULL, unread);
}

static inline void dictReadAhead(client *c) {
    if (c->argc > 0 && dictReadAheadIsDue(c, c->argc)) dictReadAheadBatch(c);
}

#endif
