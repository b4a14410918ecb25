/* Reading ahead. A prefetch cannot be seen, so these watch what the library asks of its server. */
#include <stdio.h>

#include "fixtures.h"
#include "sds.h"

/* Keys are sds numbers. An object is its key's number plus one, and every object has the same members. */
static dict *keyspace, *members;
static int asked[5000], opened[5000], highest;

static hash_value hash_sds(const void *key) { return dictGenHashFunction(key, sdslen((sds)key)); }
static dictType sds_type = {.hashFunction = hash_sds};

typedef struct {
    int argc;
    sds argv[3000];
} Client;

static int parsed_request(void *client, size_t index, void *const **argv) {
    return *argv = (void *const *)((Client *)client)->argv, index ? 0 : ((Client *)client)->argc;
}
static dictBytes bytes_of(void *argument) { return (dictBytes){argument, sdslen(argument)}; }
static int dicts_of(void *client, dictBytes key, dict **dicts) {
    return (void)client, asked[highest = atoi(key.data)]++, dicts[0] = keyspace, 0;
}
static void *object_of(const dictEntry *entry, dictBytes key, const void **contents) {
    return memcmp(dictGetKey(entry), key.data, 4) ? NULL : (*contents = members, dictGetVal(entry));
}
static dict *members_of(void *object, size_t *len) { return (void)len, opened[(uintptr_t)object - 1]++, members; }
static dictServer server = {sizeof server, parsed_request, bytes_of, dicts_of, object_of, members_of, 0, 0, 1};

static sds names[5000];
static void start(void) {
    keyspace = create(&sds_type, NULL), members = create(&sds_type, NULL);
    EACH(i, 5000) dictAdd(keyspace, names[i] = sdscatprintf(sdsempty(), "%04lu", i), N(i + 1));
    EACH(i, 70) dictAdd(members, names[i], NULL);
    memset(asked, 0, sizeof asked), memset(opened, 0, sizeof opened), highest = 0;
}

static void stop(void) {
    dictRelease(keyspace), dictRelease(members);
    EACH(i, 5000) sdsfree(names[i]);
}

/* Runs the same requests from so many clients in turn. Returns how far ahead any key was loaded. */
static int serve(sds input, int clients) {
    static Client each[3];
    int lead = 0;
    long rehash_indices = keyspace->rehashidx + members->rehashidx;
    for (char *next = input, *at = input; *next; next = at) EACH(turn, clients) {
        Client *c = &each[turn];
        c->argc = strtol(next + 1, &at, 10), at += 2;
        EACH(i, c->argc) {
            size_t len = strtol(at + 1, &at, 10);
            c->argv[i] = sdsnewlen(at + 2, len), at += len + 4;
        }
        if (dictReadAheadIsDue(c, c->argc)) dictReadAheadRequests(&server, c, at, input + sdslen(input) - at);
        if (highest - atoi(c->argv[1]) > lead) lead = highest - atoi(c->argv[1]);
        EACH(i, c->argc) sdsfree(c->argv[i]);
    }
    CHECK_EQ(keyspace->rehashidx + members->rehashidx, rehash_indices);
    return sdsfree(input), lead;
}

static sds request(sds input, const char *name, int first, int count) {
    input = sdscatprintf(input, "*%d\r\n$%d\r\n%s\r\n", count + 1, (int)strlen(name), name);
    EACH(i, count) input = sdscatprintf(input, "$4\r\n%04d\r\n", first + (int)i);
    return input;
}

static sds pipeline(const char *name, int arguments, int count, int keys) {
    sds input = sdsempty();
    EACH(i, count) input = request(input, name, i % keys, arguments);
    return input;
}

TEST(read_ahead_keeps_just_ahead_of_each_clients_pipeline) {
    for (int clients = 1; clients <= 2; clients++) {
        start();
        int lead = serve(pipeline("GET", 1, 4096, 4096), clients);
        CHECK(lead >= 15 && lead < 64);
        EACH(key, 4096) CHECK_THAT(asked[key], >=, clients);
        /* Two clients may, rarely, share a place in what the library remembers. */
        if (clients == 1) EACH(key, 4096) CHECK_EQ(asked[key], 1);
        stop();
    }
}

TEST(read_ahead_covers_every_key_of_a_command) {
    start();
    serve(request(request(request(sdsempty(), "MGET", 0, 1000), "MSET", 1000, 200), "DEL", 1200, 3), 1);
    EACH(key, 1203) CHECK_EQ(asked[key], key < 1000 || key >= 1200 || key % 2 == 0);
    stop();
}

TEST(read_ahead_opens_the_collection_of_each_command_on_members) {
    const char *commands[] = {"HGET", "hset", "HmGet", "SISMEMBER", "sadd", "ZSCORE", "zadd", "zincrby", "set", "exists"};
    EACH(which, 10) EACH(prefetches_keys, 2) {
        start();
        server.prefetchesKeys = prefetches_keys;
        serve(pipeline(commands[which], 3, 64, 64), 1);
        EACH(key, 60) CHECK_EQ(opened[key], which < 8);
        if (which >= 8 && prefetches_keys) CHECK_EQ(highest, 0);
        stop();
    }
}

TEST(read_ahead_rests_while_requests_have_nothing_to_load) {
    static Client c = {.argc = 2};
    int batches = 0;
    server.neverRests = 0;
    c.argv[0] = sdsnew("GET"), c.argv[1] = sdsnew("0001");
    EACH(i, 30000) if (dictReadAheadIsDue(&c, c.argc)) batches++, dictReadAheadRequests(&server, &c, NULL, 0);
    CHECK(batches > 0 && batches < 1500);
    sdsfree(c.argv[0]), sdsfree(c.argv[1]);
}

TEST(read_ahead_leaves_a_lone_key_alone_and_rests_while_keys_are_cached) {
    start();
    server.neverRests = 0;
    serve(pipeline("GET", 1, 1, 1), 1);
    CHECK_EQ(asked[0], 0);
    serve(pipeline("GET", 1, 20000, 100), 1);
    CHECK(asked[7] > 0 && asked[7] < 50);
    server.size = 0;
    CHECK_FATAL("set the server's size", dictReadAheadRequests(&server, NULL, NULL, 0));
    stop();
}
