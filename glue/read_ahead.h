/* Makes a Redis-like server load the keys and members of several requests at once.
 * SPDX-License-Identifier: BSD-3-Clause
 *
 * In server.c, include this after the host's own headers, and make `dictReadAhead(c);` the first
 * statement of processCommand. That runs on the main thread, which has the client to itself by then.
 * No other thread may change the keyspace or its values while the main thread runs, since the library
 * follows their pointers and takes no lock.
 *
 * The functions here only show the library the server's structs, and change nothing. Compile with
 * -DDICT_READ_AHEAD_ALWAYS to read ahead even in a small database. */
#ifndef DICT_READ_AHEAD_H
#define DICT_READ_AHEAD_H

#ifndef DICT_RS_ABI
#include "dict.h"
#endif

/* In a host whose functions are not Redis's, these mistakes would compile, and then crash. */
#pragma GCC diagnostic push
#ifndef __cplusplus
#pragma GCC diagnostic error "-Wimplicit-function-declaration"
#pragma GCC diagnostic error "-Wincompatible-pointer-types"
#pragma GCC diagnostic error "-Wint-conversion"
#endif

/* ---- How servers differ ---- */

/* How much of its query buffer the client has consumed. Before Redis 5.0 that part is cut off. */
#ifndef DICT_READ_AHEAD_CONSUMED
#ifdef DICT_RS_HAS_EARLY_KEYS
#define DICT_READ_AHEAD_CONSUMED(c) 0
#else
#define DICT_READ_AHEAD_CONSUMED(c) ((c)->qb_pos)
#endif
#endif

/* From Redis 7.4 the keyspace is a kvstore, which has a dict for each cluster slot. */
#ifdef DICT_RS_HAS_AUTO_SHRINK
#define DICT_READ_AHEAD_KVSTORES
#endif

/* From Redis 8.2 an object holds its own key, and the keyspace is a set of objects. */
#ifdef DICT_RS_HAS_LINKS
#define DICT_READ_AHEAD_KEYS_IN_OBJECTS
#endif

/* From Redis 8.4 the server parses several requests ahead, and prefetches the first of their keys. */
#ifdef DICT_RS_HAS_NEXT_FIRST_ENTRIES
#define DICT_READ_AHEAD_PENDING_COMMANDS
#endif

/* A server without Redis's collections gets only its keys loaded. */
#ifdef OBJ_ENCODING_SKIPLIST
#define DICT_READ_AHEAD_OBJECTS
#endif

/* A pointer to a database, which Redis calls a redisDb and Valkey a serverDb. */
typedef __typeof__(((client *)0)->db) dictRsDatabase;

/* ---- Whose requests are read ahead ---- */

/* A key that is present takes longer to load than one that is absent. So the server reads ahead only
 * for a client that could learn as much by asking: one that has logged in, and may GET every key. */
#ifndef DICT_READ_AHEAD_IS_ALLOWED
#define DICT_READ_AHEAD_IS_ALLOWED(c) dictReadAheadMayGetEveryKey(c)

#if defined(SELECTOR_FLAG_ALLKEYS)
/* From Redis 7.0 a user's permissions are private to acl.c, which has to be asked about a request. */
static int dictReadAheadMayGetEveryKey(client *c) {
    static __typeof__(c->cmd) get;
    robj *request[2] = {c->argv[0], c->argv[0]}; /* any string will do for the key */

    if (authRequired(c)) return 0;
    if (!get) get = lookupCommandByCStringLogic(server.orig_commands, "get");
    return get && ACLUserCheckCmdWithUnrestrictedKeyAccess(c->user, get, request, 2, CMD_KEY_ACCESS);
}
#elif defined(USER_FLAG_NOPASS)
/* In Redis 6 a user has a bit for each command. A client with no user, such as a master, may do anything. */
static int dictReadAheadMayGetEveryKey(client *c) {
    static long get = -1;

    if (!c->authenticated) return 0;
    if (!c->user) return 1;
    if (!(c->user->flags & USER_FLAG_ALLKEYS)) return 0;
    if (get < 0) get = (long)ACLGetCommandID("get");
    return (int)((c->user->allowed_commands[get / 64] >> (get % 64)) & 1);
}
#elif defined(CONFIG_AUTHPASS_MAX_LEN)
/* Before Redis 6 there is at most one password, which allows everything. */
static int dictReadAheadMayGetEveryKey(client *c) {
    return !server.requirepass || c->authenticated;
}
#else
/* This server has no passwords. */
static int dictReadAheadMayGetEveryKey(client *c) {
    (void)c;
    return 1;
}
#endif
#endif

/* ---- Requests ---- */

static dictBytes dictReadAheadBytes(void *argument) {
    robj *object = (robj *)argument;
    dictBytes bytes = {.data = NULL, .len = 0};

    if (sdsEncodedObject(object)) {
        bytes.data = object->ptr;
        bytes.len = sdslen((sds)object->ptr);
    }
    return bytes;
}

#ifdef DICT_READ_AHEAD_PENDING_COMMANDS
/* The request that the library was last given. */
static pendingCommand *dictReadAheadPending;

/* How many more keys fit in the batch that the server prefetches for itself. */
static size_t dictReadAheadServersRoom;

/* Gives the request in hand, and then those that have been parsed after it. */
static int dictReadAheadRequest(void *context, size_t index, void *const **argv) {
    client *c = (client *)context;
    pendingCommand *pending = index == 0 ? c->pending_cmds.head : dictReadAheadPending->next;

    if (index >= (size_t)c->pending_cmds.ready_len || pending->read_error) return 0;
    if (index == 0) {
        /* The server prefetches for a pipeline, and for any request that comes from an I/O thread. Its
         * batch has room for twice the number of keys that is configured. */
        int prefetches = c->pending_cmds.ready_len > 1 || c->tid != IOTHREAD_MAIN_THREAD_ID;

        if (pending->argv != c->argv) return 0;
        dictReadAheadServersRoom = prefetches ? 2 * (size_t)server.prefetch_batch_max_size : 0;
    }
    dictReadAheadPending = pending;
    *argv = (void *const *)pending->argv;
    return pending->argc;
}

/* Returns how many keys of the last request that the library was given are prefetched by the server. */
static size_t dictReadAheadPrefetched(void *context) {
    pendingCommand *pending = dictReadAheadPending;
    size_t keys = pending->cmd ? (size_t)pending->keys_result.numkeys : 0;

    (void)context;
#ifdef DICT_RS_HAS_PREFETCH_CALLBACKS
    /* From Redis 8.8, MGET and MSET prefetch all their keys, unless the server's batch had any of them. */
    if (keys && server.prefetch_batch_max_size && !(pending->flags & PENDING_CMD_KEYS_PREFETCHED)) {
        redisCommandProc *command = pending->cmd->proc;

        if (command == mgetCommand || command == msetCommand || command == msetnxCommand) return (size_t)pending->argc;
    }
#endif
    if (keys > dictReadAheadServersRoom) keys = dictReadAheadServersRoom;
    dictReadAheadServersRoom -= keys;
    return keys;
}

/* The requests that have been parsed are enough, so the query buffer is not skimmed. */
static dictBytes dictReadAheadUnparsed(client *c) {
    dictBytes nothing = {.data = NULL, .len = 0};

    (void)c;
    return nothing;
}
#else
/* Gives the request in hand, which is the only one that has been parsed. */
static int dictReadAheadRequest(void *context, size_t index, void *const **argv) {
    client *c = (client *)context;

    if (index > 0) return 0;
    *argv = (void *const *)c->argv;
    return c->argc;
}

/* Returns what the client has sent after the request in hand. */
static dictBytes dictReadAheadUnparsed(client *c) {
    dictBytes input = {.data = NULL, .len = 0};

    if (c->querybuf) {
        input.data = c->querybuf + DICT_READ_AHEAD_CONSUMED(c);
        input.len = sdslen(c->querybuf) - DICT_READ_AHEAD_CONSUMED(c);
    }
    return input;
}
#endif

/* ---- The keyspace ---- */

#ifdef DICT_READ_AHEAD_KVSTORES
/* In a cluster the server computes a key's slot again. For a key of more bytes than this, the second
 * computation costs more than the cache misses do. */
#define DICT_READ_AHEAD_LONGEST_IN_CLUSTER 48

#ifdef DICT_READ_AHEAD_KEYS_IN_OBJECTS
static dict *dictReadAheadDict(kvstore *keyspace, int slot) {
    return kvstoreGetDict(keyspace, slot);
}
#else
/* Before Redis 8.2 a kvstore shows a dict only to a scan's filter, which can then have the scan skip it. */
static dict *dictReadAheadShown;

static int dictReadAheadNoteAndSkip(dict *d) {
    dictReadAheadShown = d;
    return 1;
}

static dict *dictReadAheadDict(kvstore *keyspace, int slot) {
    dictReadAheadShown = NULL;
    kvstoreScan(keyspace, 0, slot, NULL, dictReadAheadNoteAndSkip, NULL);
    return dictReadAheadShown;
}
#endif

static size_t dictReadAheadKeyCount(dictRsDatabase db) {
    return (size_t)kvstoreSize(db->keys);
}

/* Gives a database's dicts for a key, as dictKeyspaceFunction describes. */
static int dictReadAheadDatabase(void *context, dictBytes key, dict **dicts) {
    dictRsDatabase db = (dictRsDatabase)context;
    int slot = 0;

    if (server.cluster_enabled) {
        if (key.len > DICT_READ_AHEAD_LONGEST_IN_CLUSTER) return 0;
        slot = (int)keyHashSlot((char *)key.data, (int)key.len);
    }
    dicts[0] = dictReadAheadDict(db->keys, slot);
    if (kvstoreSize(db->expires)) dicts[1] = dictReadAheadDict(db->expires, slot);
    return !server.cluster_enabled;
}
#else
static size_t dictReadAheadKeyCount(dictRsDatabase db) {
    return dictSize(db->dict);
}

/* Gives a database's dicts, which are the same for every key. */
static int dictReadAheadDatabase(void *context, dictBytes key, dict **dicts) {
    dictRsDatabase db = (dictRsDatabase)context;

    (void)key;
    dicts[0] = db->dict;
    dicts[1] = db->expires;
    return 1;
}
#endif

static int dictReadAheadDicts(void *context, dictBytes key, dict **dicts) {
    client *c = (client *)context;

    return dictReadAheadDatabase(c->db, key, dicts);
}

/* ---- Objects, and transactions ---- */

#ifdef DICT_READ_AHEAD_OBJECTS
/* Returns the object in an entry of the keyspace, if the entry has this key. */
static void *dictReadAheadObject(const dictEntry *de, dictBytes key, const void **contents) {
#ifdef DICT_READ_AHEAD_KEYS_IN_OBJECTS
    robj *object = (robj *)dictGetKey(de);
    sds name = kvobjGetKey(object);
#else
    robj *object = (robj *)dictGetVal(de);
    sds name = (sds)dictGetKey(de);
#endif

    if (!object || sdslen(name) != key.len) return NULL;
    if (key.len > 0 && memcmp(name, key.data, key.len) != 0) return NULL;
    /* A number or an embedded string is inside the object, which has been loaded already. */
    if (object->encoding != OBJ_ENCODING_INT && object->encoding != OBJ_ENCODING_EMBSTR) *contents = object->ptr;
    return object;
}

/* Whether a collection is a ziplist or a listpack, either of which is one block of memory. */
static int dictReadAheadIsCompact(const robj *collection) {
#ifdef OBJ_ENCODING_LISTPACK
    if (collection->encoding == OBJ_ENCODING_LISTPACK) return 1;
#endif
    return collection->encoding == OBJ_ENCODING_ZIPLIST;
}

/* Returns the dict of an object's members. If it has none, stores the size of what it points to. */
static dict *dictReadAheadMembers(void *found, size_t *len) {
    robj *object = (robj *)found;

    if (object->type == OBJ_STRING) *len = sdslen((sds)object->ptr);
    if (object->type != OBJ_HASH && object->type != OBJ_SET && object->type != OBJ_ZSET) return NULL;
    if (object->encoding == OBJ_ENCODING_HT) return (dict *)object->ptr;
    if (object->encoding == OBJ_ENCODING_SKIPLIST) return ((zset *)object->ptr)->dict;
    if (dictReadAheadIsCompact(object)) {
        /* The block starts with its size, as four bytes in little-endian order. */
        const unsigned char *size = (const unsigned char *)object->ptr;

        *len = (size_t)size[0] | (size_t)size[1] << 8 | (size_t)size[2] << 16 | (size_t)size[3] << 24;
    }
    return NULL;
}

/* Whether the request in hand is an EXEC that has requests to run. */
static int dictReadAheadIsExec(client *c) {
    const char *name;

    if (c->mstate.count == 0) return 0;
    name = (const char *)dictReadAheadBytes(c->argv[0]).data;
    return name && strcasecmp(name, "exec") == 0;
}

/* Gives the requests that an EXEC is about to run. */
static int dictReadAheadQueued(void *context, size_t index, void *const **argv) {
    client *c = (client *)context;

    if (index >= (size_t)c->mstate.count) return 0;
#ifdef DICT_READ_AHEAD_PENDING_COMMANDS
    *argv = (void *const *)c->mstate.commands[index]->argv;
    return c->mstate.commands[index]->argc;
#else
    *argv = (void *const *)c->mstate.commands[index].argv;
    return c->mstate.commands[index].argc;
#endif
}
#endif

/* ---- Calling the library ---- */

/* Describes the server to the library, for a request of this client's. */
static inline dictServer dictReadAheadServer(client *c) {
    dictServer hooks = {
        .size = sizeof(dictServer),
        .parsedRequest = dictReadAheadRequest,
        .bytesOf = dictReadAheadBytes,
        .dictsOf = dictReadAheadDicts,
#ifdef DICT_READ_AHEAD_OBJECTS
        .objectOf = dictReadAheadObject,
        .membersOf = dictReadAheadMembers,
#endif
#ifdef DICT_READ_AHEAD_ALWAYS
        .neverRests = 1,
#endif
        .keyCount = dictReadAheadKeyCount(c->db),
#ifdef DICT_READ_AHEAD_PENDING_COMMANDS
        .prefetchedKeys = dictReadAheadPrefetched,
#endif
    };

    return hooks;
}

/* Most requests start no batch, so this function is kept out of processCommand. */
static __attribute__((noinline, unused)) void dictReadAheadBatch(client *c) {
    dictServer hooks;
    dictBytes input;

#ifdef DICT_READ_AHEAD_OBJECTS
    /* A server that is loading a file still takes requests, but its keyspace may be half built. */
    if (server.loading) return;
#endif
    if (!DICT_READ_AHEAD_IS_ALLOWED(c)) return;
    hooks = dictReadAheadServer(c);
    input = dictReadAheadUnparsed(c);
#ifdef DICT_READ_AHEAD_OBJECTS
    if (dictReadAheadIsExec(c)) {
        hooks.parsedRequest = dictReadAheadQueued;
        hooks.prefetchedKeys = NULL;
        hooks.isTransaction = 1;
        input.len = 0;
    }
#endif
    dictReadAheadRequests(&hooks, c, (const char *)input.data, input.len);
}

/* Call this first in processCommand. */
static inline void dictReadAhead(client *c) {
    if (c->argc > 0 && dictReadAheadIsDue(c, c->argc)) dictReadAheadBatch(c);
}

#pragma GCC diagnostic pop

#endif
