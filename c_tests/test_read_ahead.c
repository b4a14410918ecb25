/* Reading ahead. A prefetch cannot be seen, so these watch what the library asks of its server. */
#include <errno.h>
#include <stdio.h>
#include <unistd.h>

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
static dictServer server = {sizeof server, parsed_request, bytes_of, dicts_of, object_of, members_of, 0, 0, 1, 0, NULL};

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

TEST(read_ahead_leaves_a_lone_key_and_a_small_database_alone) {
    start();
    server.neverRests = 0;
    serve(pipeline("GET", 1, 1, 1), 1);
    server.keyCount = 5000;
    serve(pipeline("GET", 1, 20000, 100), 1), serve(pipeline("MGET", 30, 2000, 100), 1);
    EACH(key, 130) CHECK_EQ(asked[key], 0);
    /* Many small collections are large together. */
    serve(pipeline("HGET", 2, 4000, 4000), 1);
    EACH(key, 3500) CHECK_EQ(opened[500 + key], 1);
    stop();
}

TEST(read_ahead_rests_on_hot_keys_and_wakes_for_cold_ones_and_among_lone_requests) {
    start();
    server.neverRests = 0, server.keyCount = 1000000;
    serve(pipeline("GET", 1, 20000, 10), 1);
    CHECK_THAT(asked[0], <, 2000 / 3);
    memset(asked, 0, sizeof asked);
    serve(pipeline("MGET", 30, 5000, 10), 1);
    CHECK_THAT(asked[20], <, 5000 / 3);
    memset(asked, 0, sizeof asked);
    serve(pipeline("GET", 1, 4096, 4096), 1);
    EACH(key, 4096 - 320) CHECK_EQ(asked[320 + key], 1);
    EACH(i, 3000) serve(pipeline("GET", 1, 1, 1), 1);
    serve(request(sdsempty(), "MGET", 4500, 20), 1);
    EACH(key, 20) CHECK_EQ(asked[4500 + key], 1);
    stop();
}

TEST(read_ahead_stays_awake_while_a_quarter_of_the_keys_are_cold) {
    sds input = sdsempty();
    start();
    server.neverRests = 0, server.keyCount = 1000000;
    EACH(i, 16000) input = request(input, "GET", i % 4 ? i % 10 : 1000 + i / 4, 1);
    serve(input, 1);
    EACH(key, 4000) CHECK_EQ(asked[1000 + key], 1);
    stop();
}

/* The keys below 10 that reading ahead asks about, for a request in which 000N is key N. */
static const char *keys_of(const char *words) {
    static char keys[11];
    int count;
    sds *argv = sdssplitargs(words, &count), input = sdscatprintf(sdsempty(), "*%d\r\n", count);
    EACH(i, count) input = sdscatprintf(input, "$%d\r\n%s\r\n", (int)sdslen(argv[i]), argv[i]);
    sdsfreesplitres(argv, count), memset(asked, 0, sizeof asked), memset(keys, 0, sizeof keys);
    serve(request(input, "MGET", 20, 2), 1);
    EACH(key, 10) if (asked[key]) keys[strlen(keys)] = '0' + key;
    return keys;
}

TEST(read_ahead_finds_keys_wherever_a_command_has_them) {
    start();
    CHECK_STR(keys_of("EVAL 0001 2 0003 0004 0005"), "34");
    CHECK_STR(keys_of("fcall_ro 0001 0 0003"), "");
    CHECK_STR(keys_of("EVALSHA 0001 -1 0003"), "");
    CHECK_STR(keys_of("MSETEX 2 0003 0004 0005 0006 EX 0007"), "35");
    CHECK_STR(keys_of("ZUNIONSTORE 0001 2 0003 0004 WEIGHTS 0005 0006"), "134");
    CHECK_STR(keys_of("RENAME 0001 0002"), "12");
    CHECK_STR(keys_of("COPY 0001 0002 DB 0003"), "12");
    CHECK_STR(keys_of("LMOVE 0001 0002 0003 0004"), "12");
    CHECK_STR(keys_of("SMOVE 0001 0002 0003"), "12");
    CHECK_STR(keys_of("BITOP 0001 0002 0003 0004"), "234");
    CHECK_STR(keys_of("SUNIONCARD 0002 0003 0004 LIMIT 0005"), "34");
    CHECK_STR(keys_of("SORT 0001 LIMIT 0002 0003 STORE 0004"), "14");
    CHECK_STR(keys_of("OBJECT ENCODING 0002"), "2");
    CHECK_STR(keys_of("PUBLISH 0001 0002"), "");
    CHECK_STR(keys_of("WAITAOF 0001 0002 0003"), "");
    stop();
}

static size_t five_keys(void *client) { return (void)client, 5; }

TEST(read_ahead_loads_only_the_keys_that_the_server_does_not) {
    start();
    server.prefetchedKeys = five_keys;
    serve(request(sdsempty(), "MGET", 0, 20), 1), serve(request(sdsempty(), "MSET", 100, 20), 1);
    EACH(key, 20) CHECK(asked[key] == (key >= 5) && asked[100 + key] == (key >= 10 && key % 2 == 0));
    stop();
}

static int lookups_of_its_key;
static int long_request(void *client, size_t index, void *const **argv) { return *argv = client, index ? 0 : 6001; }
static dictBytes marked_bytes(void *argument) { return (dictBytes){argument, strlen(argument)}; }
static int count_keys(void *client, dictBytes key, dict **dicts) {
    return (void)client, (void)key, (void)dicts, lookups_of_its_key++, 0;
}

/* A member whose length is over the limit is skipped, so the wrong arguments would fill no batch. */
TEST(read_ahead_takes_the_right_members_of_a_very_long_command) {
    static char *argv[6001] = {"ZADD", "zset", "NX"}, score[200];
    memset(score, '1', sizeof score - 1);
    for (int i = 3; i < 6001; i++) argv[i] = i % 2 ? score : "m";
    server.parsedRequest = long_request, server.bytesOf = marked_bytes, server.dictsOf = count_keys;
    dictReadAheadRequests(&server, argv, NULL, 0);
    CHECK_THAT(lookups_of_its_key, >, 20);
}

TEST(read_ahead_takes_a_server_of_every_released_size) {
    struct { dictServer known; void *later; } newer = {server, &newer};
    static Client c = {.argc = 3};
    start();
    c.argv[0] = sdsnew("MGET"), c.argv[1] = names[1], c.argv[2] = names[2];
    newer.known.size = sizeof newer;
    dictReadAheadRequests(&newer.known, &c, NULL, 0);
    server.size = offsetof(dictServer, keyCount), server.prefetchedKeys = five_keys;
    dictReadAheadRequests(&server, &c, NULL, 0);
    CHECK(asked[1] == 2 && asked[2] == 2);
    server.size = 0;
    CHECK_FATAL("set the server's size", dictReadAheadRequests(&server, NULL, NULL, 0));
    sdsfree(c.argv[0]), stop();
}

static int note_key(void *keys, dictBytes key, dict **dicts) {
    return strcat(strncat(keys, key.data, key.len), " "), dicts[0] = keyspace, 0;
}

/* These are the records of a file that Redis 7.4.1 saved, and then a key with a damaged value and one more. */
static const char records[] =
    "\373\010\001\000\302\220\356\376\377\300\001\002\003set\002\001y\001x\022\004list\001\002\015\015\000"
    "\000\000\002\000\201a\002\201b\002\377\020\004hash\015\015\000\000\000\002\000\201f\002\201v\002\377\374"
    "\174\357\363\235\267\001\000\000\000\005plain\005value\000\303\012\050\002aba\340\032\001"
    "\001ab\303\0112\001vv\340\045\000\001vv\030\006fields\174\005\372\301\244\001\000\000\002"
    "\000\001g\001w\001\001f\001v\005\004zset\002\001y\000\000\000\000\000\000\000\100\001x\000\000\000"
    "\000\000\000\360\077\007\006module\201junk\000\004late\000";

TEST(read_ahead_skims_a_file_and_leaves_it_alone) {
    FILE *file = tmpfile();
    char keys[300] = "";
    dictFileWindow window = {0, 0, 0};
    int fd = fileno(file);
    start();
    CHECK(write(fd, records, sizeof records - 1) == sizeof records - 1 && lseek(fd, 3, SEEK_SET) == 3);
    dictReadAheadFileKeys(note_key, keys, fd, 0, &window);
    CHECK_STR(keys, "-70000 set list hash plain abababababababababababababababababababab fields zset module ");
    CHECK(window.len > sizeof records - 20 && lseek(fd, 0, SEEK_CUR) == 3);
    EACH(type, 30) EACH(offset, sizeof records + 2) dictReadAheadFileMembers(members, type, fd, offset, &window);
    dictReadAheadFileMembers(NULL, 2, fd, 0, &window);
    /* A stream that cannot be read ahead in is tried ever less often. */
    int calls = 0;
    errno = 0;
    for (uint64_t offset = 0; offset < 1 << 24; offset += 10)
        if (offset - window.start >= window.len) calls++, dictReadAheadFileKeys(note_key, keys, -1, offset, &window);
    CHECK(calls < 50 && errno == 0);
    fclose(file), stop();
}

/* The stream that each of Redis 6.2, 7.0, 7.4, 8.6 and 8.8 saved, with a group, a consumer and pending entries. The
 * last two have a producer, and the very last a refused entry. Each key is the last digit of its value's type. */
static const char streams[] =
    "\17\1\65\1\20\0\0\0\0\0\0\0\1\0\0\0\0\0\0\0\1\35\35\0\0\0\12\0\1\1\0\1\1\1\201f\2\0\1\2\1\0\1\0\1\201v\2\4\1\377"
    "\1\1\1\1\1g\1\1\1\0\0\0\0\0\0\0\1\0\0\0\0\0\0\0\1\324\32r\254\242\1\0\0\1\1\1c\323\32r\254\242\1\0\0\1\0\0\0\0"
    "\0\0\0\1\0\0\0\0\0\0\0\1"
    "\23\1\71\1\20\0\0\0\0\0\0\0\1\0\0\0\0\0\0\0\1\35\35\0\0\0\12\0\1\1\0\1\1\1\201f\2\0\1\2\1\0\1\0\1\201v\2\4\1\377"
    "\1\1\1\1\1\0\0\1\1\1g\1\1\1\1\0\0\0\0\0\0\0\1\0\0\0\0\0\0\0\1\356\32r\254\242\1\0\0\1\1\1c\356\32r\254\242\1\0"
    "\0\1\0\0\0\0\0\0\0\1\0\0\0\0\0\0\0\1"
    "\25\1\61\1\20\0\0\0\0\0\0\0\1\0\0\0\0\0\0\0\1\35\35\0\0\0\12\0\1\1\0\1\1\1\201f\2\0\1\2\1\0\1\0\1\201v\2\4\1\377"
    "\1\1\1\1\1\0\0\1\1\1g\1\1\1\1\0\0\0\0\0\0\0\1\0\0\0\0\0\0\0\1\12\33r\254\242\1\0\0\1\1\1c\12\33r\254\242\1\0\0"
    "\12\33r\254\242\1\0\0\1\0\0\0\0\0\0\0\1\0\0\0\0\0\0\0\1"
    "\32\1\66\1\20\0\0\0\0\0\0\0\1\0\0\0\0\0\0\0\1\61\61\0\0\0\17\0\2\1\0\1\1\1\201f\2\0\1\2\1\0\1\0\1\201v\2\4\1\2"
    "\1\364\41\33r\254\242\1\0\0\11\337\377\2\201v\2\4\1\377\2\201\0\0\1\242\254r\33\42\0\1\1\0\0\2\1\1g\201\0\0\1"
    "\242\254r\33\42\0\2\2\0\0\0\0\0\0\0\1\0\0\0\0\0\0\0\1\42\33r\254\242\1\0\0\1\0\0\1\242\254r\33\42\0\0\0\0\0\0"
    "\0\0\42\33r\254\242\1\0\0\1\1\1c\42\33r\254\242\1\0\0\42\33r\254\242\1\0\0\2\0\0\0\0\0\0\0\1\0\0\0\0\0\0\0\1\0"
    "\0\1\242\254r\33\42\0\0\0\0\0\0\0\0\100d\100d\1\1p\1\1i\201\0\0\1\242\254r\33\42\0\1\0"
    "\33\1\67\1\20\0\0\0\0\0\0\0\1\0\0\0\0\0\0\0\1\61\61\0\0\0\17\0\2\1\0\1\1\1\201f\2\0\1\2\1\0\1\0\1\201v\2\4\1\2"
    "\1\364d\33r\254\242\1\0\0\11\337\377\2\201v\2\4\1\377\2\201\0\0\1\242\254r\33e\0\1\1\0\0\2\1\1g\201\0\0\1\242"
    "\254r\33e\0\2\2\0\0\0\0\0\0\0\1\0\0\0\0\0\0\0\1\0\0\0\0\0\0\0\0\1\0\0\1\242\254r\33e\0\0\0\0\0\0\0\0f\33r\254"
    "\242\1\0\0\1\1\1cf\33r\254\242\1\0\0f\33r\254\242\1\0\0\1\0\0\1\242\254r\33e\0\0\0\0\0\0\0\0\1\0\0\0\0\0\0\0\1"
    "\0\0\0\0\0\0\0\1\100d\100d\1\1p\1\1i\201\0\0\1\242\254r\33e\0\1\0"
    "\0\4late";

TEST(read_ahead_steps_over_each_form_of_stream) {
    FILE *file = tmpfile();
    char keys[300] = "";
    start();
    CHECK(write(fileno(file), streams, sizeof streams) == sizeof streams);
    dictReadAheadFileKeys(note_key, keys, fileno(file), 0, &(dictFileWindow){0, 0, 0});
    CHECK_STR(keys, "5 9 1 6 7 late ");
    fclose(file), stop();
}

static int in_database[5000];
static int dicts_in(int database, dictBytes key, dict **dicts) {
    return in_database[atoi(key.data)] = database, dicts_of(NULL, key, dicts);
}

TEST(read_ahead_follows_an_append_only_file_through_annotations_databases_and_a_wide_command) {
    FILE *file = tmpfile();
    int fd = fileno(file);
    sds text = sdscat(request(sdsempty(), "SET", 0, 2), "#TS:1700000000\r\n");
    text = request(request(text, "SELECT", 7, 1), "DEL", 2, 2);
    size_t wide = sdslen(text);
    text = request(text, "MSET", 1000, 2000);
    start();
    CHECK(write(fd, text, sdslen(text)) == (ssize_t)sdslen(text) && lseek(fd, 3, SEEK_SET) == 3);
    dictReadAheadFileCommands(&server, file, dicts_in, fd, 0);
    CHECK(asked[0] && asked[2] && asked[3] && !asked[1000]);
    CHECK(in_database[0] == 0 && in_database[2] == 7 && in_database[3] == 7);
    EACH(turn, 4) CHECK_EQ(dictReadAheadIsDue(file, 1), turn == 3);
    dictReadAheadFileCommands(&server, file, dicts_in, fd, wide);
    EACH(key, 2000) CHECK_EQ(asked[1000 + key], key % 2 == 0);
    errno = 0;
    dictReadAheadFileCommands(&server, file, dicts_in, -1, 0);
    dictReadAheadFileCommands(&server, file, dicts_in, fd, UINT64_MAX);
    CHECK(errno == 0 && lseek(fd, 0, SEEK_CUR) == 3);
    sdsfree(text), fclose(file), stop();
}

TEST(read_ahead_does_nothing_if_the_environment_turns_it_off) {
    const char *values[] = {"0", "no", "OFF", "false", "1", ""};
    EACH(which, 6) {
        int is_on = which >= 4, child = fork();
        if (child) {
            CHECK_EQ(await(child), 0);
            continue;
        }
        static Client c = {.argc = 3};
        FILE *file = tmpfile();
        char keys[300] = "";
        dictFileWindow window = {0, 0, 0};
        setenv("DICT_RS_READ_AHEAD", values[which], 1);
        start();
        c.argv[0] = sdsnew("MGET"), c.argv[1] = names[1], c.argv[2] = names[2];
        CHECK_EQ(dictReadAheadIsEnabled(), is_on);
        CHECK_EQ(dictReadAheadIsDue(&c, c.argc), is_on);
        dictReadAheadRequests(&server, &c, NULL, 0);
        CHECK_EQ(asked[1], is_on);
        CHECK(write(fileno(file), records, sizeof records) == sizeof records);
        dictReadAheadFileKeys(note_key, keys, fileno(file), 0, &window);
        CHECK_EQ(keys[0] != 0, is_on);
        CHECK_EQ(window.len == UINT64_MAX, !is_on);
        unsetenv("DICT_RS_READ_AHEAD");
        CHECK_EQ(dictReadAheadIsEnabled(), is_on);
        sdsfree(c.argv[0]), fclose(file), stop();
        exit(0);
    }
}
