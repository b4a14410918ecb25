/* Makes a Redis-like server load the next keys and members of a file at once, as it reads the file.
 * SPDX-License-Identifier: BSD-3-Clause
 *
 * Include this in rdb.c and aof.c, after the host's own headers, which from Redis 7.4 must include
 * cluster.h. The comments on dictReadAheadRecords, dictReadAheadItems and dictReadAheadCommands say where
 * each is called. None of them changes the server or moves a file's position. */
#ifndef DICT_READ_AHEAD_FILE_H
#define DICT_READ_AHEAD_FILE_H

#include <stdio.h>

#include "read_ahead.h"

/* In a host whose functions are not Redis's, these mistakes would compile, and then crash. */
#pragma GCC diagnostic push
#ifndef __cplusplus
#pragma GCC diagnostic error "-Wimplicit-function-declaration"
#pragma GCC diagnostic error "-Wincompatible-pointer-types"
#endif

/* A collection with fewer buckets than this is still in the cache while it is being loaded. */
#ifdef DICT_READ_AHEAD_ALWAYS
#define DICT_READ_AHEAD_FEWEST_BUCKETS 1
#else
#define DICT_READ_AHEAD_FEWEST_BUCKETS 32768
#endif

/* Returns the descriptor of a stream's file, once the loader has passed the last batch. Until then,
 * and for a stream from a socket or from memory, returns -1. */
static inline int dictReadAheadDueFile(rio *stream, const dictFileWindow *last) {
    rio of_a_file;

    if (stream->processed_bytes - last->start < last->len) return -1;
    /* Only its function for reading shows what kind a stream is, and that function is private to rio.c. */
    rioInitWithFile(&of_a_file, NULL);
    if (stream->read != of_a_file.read) return -1;
    return fileno(stream->io.file.fp);
}

/* Call this in rdb.c's loop over a file's records, before each record's type is read. */
static inline void dictReadAheadRecords(rio *stream, dictRsDatabase db) {
    static __thread dictFileWindow window;
    int fd = dictReadAheadDueFile(stream, &window);

    if (fd >= 0) dictReadAheadFileKeys(dictReadAheadDatabase, db, fd, stream->processed_bytes, &window);
}

/* Returns the dict of a collection's members, if it has one that is too large to stay in the cache. */
static inline dict *dictReadAheadLargeDict(robj *collection) {
#ifdef DICT_READ_AHEAD_OBJECTS
    size_t len;
    dict *d = dictReadAheadMembers(collection, &len);

#ifdef DICT_READ_AHEAD_KVSTORES
    if (d && dictBuckets(d) >= DICT_READ_AHEAD_FEWEST_BUCKETS) return d;
#else
    if (d && dictSlots(d) >= DICT_READ_AHEAD_FEWEST_BUCKETS) return d;
#endif
#else
    (void)collection;
#endif
    return NULL;
}

/* Call this first in each of rdbLoadObject's loops over a set's, a hash's or a sorted set's members. */
static inline void dictReadAheadItems(rio *stream, int type, robj *collection) {
    static __thread dictFileWindow window;
    dict *d = dictReadAheadLargeDict(collection);
    int fd = d ? dictReadAheadDueFile(stream, &window) : -1;

    if (fd >= 0) dictReadAheadFileMembers(d, type, fd, stream->processed_bytes, &window);
}

/* Gives the dicts for a key that follows a SELECT, as dictDatabaseFunction describes. */
static inline int dictReadAheadSelected(int number, dictBytes key, dict **dicts) {
    if (number >= server.dbnum) return 1;
    return dictReadAheadDatabase(&server.db[number], key, dicts);
}

/* Call this in aof.c's loop over a file's commands, before each is read for the client that runs it. */
static inline void dictReadAheadCommands(FILE *file, client *c) {
    dictServer hooks;

    if (!dictReadAheadIsDue(c, 1)) return;
    hooks = dictReadAheadServer(c);
    dictReadAheadFileCommands(&hooks, c, dictReadAheadSelected, fileno(file), (uint64_t)ftello(file));
}

#pragma GCC diagnostic pop

#endif
