/* glue/read_ahead.h, in as little of a server as it needs. */
#include <stdio.h>

#include "fixtures.h"
#include "sds.h"

typedef struct {
    int is_text;
    void *ptr;
} robj;
#define sdsEncodedObject(object) ((object)->is_text)

#if HAS(AUTO_SHRINK)
typedef dict kvstore;
static struct { int cluster_enabled; } server;
#define kvstoreSize dictSize
#define kvstoreScan(store, cursor, slot, visit, skip, privdata) ((void)(slot), skip(store))
#define keyHashSlot(key, len) (len)
#endif

typedef struct {
    struct { dict *dict, *keys, *expires; } *db;
    sds querybuf;
    size_t qb_pos;
    int argc;
    robj **argv;
} client;

/* How often each key, which is a number, has been loaded; and the highest yet. */
static int loads[5000], highest;
static void record(const uint64_t *hashes, size_t count) {
    EACH(i, count) loads[highest = hashes[i]]++;
}
#define dictGenHashFunction(key, len) atoi(key)
#define dictPrefetchHashes(dicts, dict_count, hashes, count) ((void)(dicts), record(hashes, count))
#define dictPrefetchEach(dicts, hashes, count) record(hashes, count)
#define DICT_READ_AHEAD_CONSUMED(c) ((c)->qb_pos)
#include "../glue/read_ahead.h"

/* Runs the requests in `input`, and returns how far ahead of its command any key was loaded. */
static int serve(unsigned long database_size, sds input) {
    static robj objects[3000], *argv[3000];
    dict *keyspace = settled(&identity_type, database_size), *expires = create(&identity_type, NULL);
    client c = {.db = &(__typeof__(*c.db)){keyspace, keyspace, expires}, .querybuf = input, .argv = argv};
    int lead = 0;
    memset(loads, 0, sizeof loads), highest = 0;
    for (char *at = input; *at;) {
        c.argc = strtol(at + 1, &at, 10), at += 2;
        EACH(i, c.argc) {
            size_t len = strtol(at + 1, &at, 10);
            *(argv[i] = &objects[i]) = (robj){1, sdsnewlen(at + 2, len)};
            at += len + 4;
        }
        c.qb_pos = at - input;
        dictReadAhead(&c);
        if (highest - atoi(argv[1]->ptr) > lead) lead = highest - atoi(argv[1]->ptr);
        EACH(i, c.argc) sdsfree(argv[i]->ptr);
    }
    dictRelease(keyspace), dictRelease(expires), sdsfree(input);
    return lead;
}

static sds request(sds input, const char *name, int first, int count) {
    input = sdscatprintf(input, "*%d\r\n$%d\r\n%s\r\n", count + 1, (int)strlen(name), name);
    EACH(i, count) input = sdscatprintf(input, "$4\r\n%04d\r\n", first + (int)i);
    return input;
}

static sds pipeline(int count) {
    sds input = sdsempty();
    EACH(i, count) input = request(input, "GET", i, 1);
    return input;
}

TEST(read_ahead_keeps_just_ahead_of_a_long_pipeline) {
    EACH(cluster, 1 + HAS(AUTO_SHRINK)) {
#if HAS(AUTO_SHRINK)
        server.cluster_enabled = cluster;
#endif
        CHECK_EQ(serve(40000, pipeline(5000)), DICT_READ_AHEAD_BATCH - 1);
        EACH(key, 5000) CHECK_EQ(loads[key], 1);
    }
}

TEST(read_ahead_covers_every_key_of_a_command) {
    serve(40000, request(request(request(sdsempty(), "MGET", 0, 1000), "MSET", 1000, 200), "DEL", 1200, 3));
    EACH(key, 1203) CHECK_EQ(loads[key], key < 1000 || key >= 1200 || key % 2 == 0);
}

TEST(read_ahead_leaves_a_lone_key_and_a_small_database_alone) {
    CHECK_EQ(serve(1000, pipeline(100)), 0);
    serve(40000, pipeline(1));
    CHECK_EQ(loads[0], 0);
}
