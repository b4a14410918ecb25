/* Makes a Redis-like server load the next keys and members of a file at once, as it reads the file.
 * SPDX-License-Identifier: BSD-3-Clause
 *
 * Include this in rdb.c and aof.c, after the host's own headers, which from Redis 7.4 must include
 * cluster.h. The comment on each dictReadAhead call at the end says where it goes.
 * None changes the server or moves a file's position. */
#ifndef DICT_READ_AHEAD_FILE_H
#define DICT_READ_AHEAD_FILE_H

#include <errno.h>
#include <stdio.h>
#include <unistd.h>

#include "read_ahead.h"

/* A collection with fewer buckets than this is still in the cache while it is being loaded. */
#ifdef DICT_READ_AHEAD_ALWAYS
#define DICT_READ_AHEAD_FEWEST_BUCKETS 1
#else
#define DICT_READ_AHEAD_FEWEST_BUCKETS 32768
#endif

#ifdef DICT_RS_HAS_AUTO_SHRINK
#define dictReadAheadBuckets(d) dictBuckets(d)
#else
#define dictReadAheadBuckets(d) dictSlots(d)
#endif

/* The descriptor of a stream's file, if the loader has passed the last window. Otherwise, and for a
 * stream from a socket or from memory, -1. */
static inline int dictReadAheadDueFile(rio *stream, const dictFileWindow *last) {
    rio file;
    if (stream->processed_bytes - last->start < last->len) return -1;
    rioInitWithFile(&file, NULL);
    return stream->read == file.read ? fileno(stream->io.file.fp) : -1;
}

/* Call this in rdb.c's loop over a file's records, before each record's type is read. */
static inline void dictReadAheadRecords(rio *stream, dictRsDatabase db) {
    static __thread dictFileWindow window;
    int fd = dictReadAheadDueFile(stream, &window);
    if (fd >= 0) dictReadAheadFileKeys(dictReadAheadDatabase, db, fd, stream->processed_bytes, &window);
}

/* Call this first in each of rdbLoadObject's loops over a set's, a hash's or a sorted set's members. */
static inline void dictReadAheadItems(rio *stream, int type, robj *collection) {
    static __thread dictFileWindow window;
#ifdef DICT_READ_AHEAD_OBJECTS
    size_t len;
    dict *d = dictReadAheadMembers(collection, &len);
#else
    dict *d = ((void)collection, (dict *)NULL);
#endif
    int fd = d && dictReadAheadBuckets(d) >= DICT_READ_AHEAD_FEWEST_BUCKETS ? dictReadAheadDueFile(stream, &window) : -1;
    if (fd >= 0) dictReadAheadFileMembers(d, type, fd, stream->processed_bytes, &window);
}

static inline int dictReadAheadNoRequest(void *of, size_t index, void *const **argv) {
    return (void)of, (void)index, (void)argv, 0;
}

/* Call this in aof.c's loop over a file's commands, before each is read for the client that runs it. */
static inline void dictReadAheadCommands(FILE *file, client *c) {
    if (dictReadAheadIsDue(c, 1)) {
        char window[8192];
        int saved_errno = errno;
        ssize_t len = pread(fileno(file), window, sizeof window, ftello(file));
        dictServer hooks = dictReadAheadServer(c);
        errno = saved_errno, hooks.parsedRequest = dictReadAheadNoRequest;
        dictReadAheadRequests(&hooks, c, window, len > 0 ? (size_t)len : 0);
    }
}

#endif
