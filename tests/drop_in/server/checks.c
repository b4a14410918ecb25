/* Sends the stand-in server requests and files, and checks that what each looks up had been prefetched.
 * Key N is "kN" and member N is "mN". On a processor that record.h lacks, the checks only run. */
#include <stdlib.h>
#include <unistd.h>

#include "cluster.h"
#include "generation.h"
#include "server.h"

/* The first keys take these kinds of value in turn. Every later key's value is a number. */
enum { LONG_STRING, SET, HASH, ZSET, COMPACT, LIST, KINDS };
enum { KEYS = 40000, VARIED = 600, LONG_KEY = 1000, CONTENTS = 300, ROOM = 1 << 22, REQUESTS = 40 };

static const char *prefetches[ROOM];
const char **next_prefetch = prefetches;

static robj *objects[KEYS];
static const char *stored_keys[KEYS], *members[KEYS];
static redisDb database, cluster;
static client connected;

/* The lookups that had been prefetched, and all of them. */
typedef struct { int warm, all; } Tally;
static Tally of_keys, of_expiries, of_contents, of_members;
static dictEntry *expiries[2][KEYS];
static int failures;

static void count(Tally *tally, const char *first, const char *last) {
    int is_warm = 0;

    for (const char **each = prefetches; each < next_prefetch; each++) is_warm |= *each >= first && *each <= last;
    tally->warm += is_warm;
    tally->all++;
}

/* The library starts with the byte before a key, where a string has its header. */
robj *lookUpKey(const char *name) {
    int number = atoi(name + 1);

    count(&of_keys, stored_keys[number] - 1, stored_keys[number] - 1);
    return objects[number];
}

void lookUpMember(const char *name) {
    count(&of_members, members[atoi(name + 1)] - 1, members[atoi(name + 1)] - 1);
}

void runCommand(robj **argv, int argc) {
    for (int i = 1; i < argc; i++) {
        const char *name = sdsEncodedObject(argv[i]) ? argv[i]->ptr : "";

        if (*name == 'm') lookUpMember(name);
        if (*name != 'k') continue;
        robj *object = lookUpKey(name);
        const char *expiry = (const char *)expiries[server.cluster_enabled][atoi(name + 1)], *contents = object->ptr;
        int is_block = atoi(name + 1) % KINDS == LONG_STRING || atoi(name + 1) % KINDS == COMPACT;

        if (expiry) count(&of_expiries, expiry, expiry);
        if (is_block && object->encoding != OBJ_ENCODING_INT) count(&of_contents, contents + CONTENTS - 1, contents + CONTENTS - 1);
    }
}

static void forget(void) {
    of_keys = of_expiries = of_contents = of_members = (Tally){0, 0};
    next_prefetch = prefetches;
}

#ifdef __x86_64__
#define EXPECT(condition) (failures += (condition) ? 0 : printf("line %d: %s is false\n", __LINE__, #condition))
#else
#define EXPECT(condition) (void)(condition)
#endif
#define IS_WARM(tally) ((tally).all > 0 && (tally).warm == (tally).all)
#define NOTHING_WAS_LOADED (of_keys.all > 0 && next_prefetch == prefetches)
#ifdef COLLECTIONS
#define IS_WARM_WITH_COLLECTIONS(tally) IS_WARM(tally)
#else
#define IS_WARM_WITH_COLLECTIONS(tally) ((tally).all > 0 && (tally).warm == 0)
#endif
/* An object that holds its key holds its expiry time too, so a read does not look in the expiry dict. */
#ifdef KEYS_IN_OBJECTS
#define IS_WARM_FOR_A_READ(tally) ((tally).all > 0 && (tally).warm == 0)
#else
#define IS_WARM_FOR_A_READ(tally) IS_WARM(tally)
#endif

/* ---- The data ---- */

static hash_value hashText(const void *key) { return dictGenHashFunction(key, (int)strlen(key)); }
static dictType text_type = {.hashFunction = hashText};
#ifdef KEYS_IN_OBJECTS
static hash_value hashObject(const void *key) { return hashText(((const robj *)key)->name); }
static dictType key_type = {.hashFunction = hashObject, .no_value = 1};
#else
#define key_type text_type
#endif

/* A name has room on each side, so that loading a neighbour's last bytes is not mistaken for loading it. */
static char *nameOf(char letter, int number) {
    char *name = (char *)malloc(200) + 64;

    sprintf(name, "%c%0*d", letter, number == LONG_KEY ? 55 : 1, number);
    return name;
}

/* A dict has its final size from the start, as it does while a server loads a file. */
static dict *newDict(dictType *type) {
    dict *d = create(type, NULL);

    dictExpand(d, 1 << 18);
    return d;
}

robj *newArgument(const char *text) {
    robj *object = calloc(1, sizeof *object);

    object->encoding = *text == '#' ? OBJ_ENCODING_INT : OBJ_ENCODING_RAW;
    object->ptr = *text == '#' ? NULL : strdup(text);
    return object;
}

static robj *newObject(int number, dict *of_members) {
    static zset sorted;
    robj *object = newArgument("#");
    char *block = number < VARIED ? memset(calloc(1, CONTENTS + 1), 'x', CONTENTS) : NULL;

    sorted.dict = of_members;
    switch (block ? number % KINDS : -1) {
    case LONG_STRING: *object = (robj){OBJ_STRING, OBJ_ENCODING_RAW, block, NULL}; break;
    case SET: *object = (robj){OBJ_SET, OBJ_ENCODING_HT, of_members, NULL}; break;
    case HASH: *object = (robj){OBJ_HASH, OBJ_ENCODING_HT, of_members, NULL}; break;
    case ZSET: *object = (robj){OBJ_ZSET, 7, &sorted, NULL}; break;
    case LIST: *object = (robj){OBJ_LIST, OBJ_ENCODING_HT, block, NULL}; break;
    case COMPACT:
        *object = (robj){OBJ_HASH, OBJ_ENCODING_ZIPLIST, memcpy(block, (char[]){CONTENTS % 256, CONTENTS / 256, 0, 0}, 4), NULL};
#ifdef LISTPACKS
        if (number / KINDS % 2) object->encoding = OBJ_ENCODING_LISTPACK;
#endif
    }
    object->name = nameOf('k', number);
    return object;
}

static redisDb newDatabase(void) {
#ifdef KVSTORES
    redisDb db = {malloc(sizeof(kvstore)), malloc(sizeof(kvstore))};

    for (int slot = 0; slot < SLOTS; slot++) {
        db.keys->slots[slot] = newDict(&key_type);
        db.expires->slots[slot] = newDict(&text_type);
    }
    return db;
#else
    return (redisDb){newDict(&key_type), newDict(&text_type)};
#endif
}

static void fill(redisDb *db, int is_cluster) {
    *db = newDatabase();
    for (int number = 0; number < KEYS; number++, forget()) {
        char *name = objects[number]->name;
#ifdef KVSTORES
        int slot = is_cluster ? keyHashSlot(name, (int)strlen(name)) : 0;
        dict *keys = db->keys->slots[slot], *expires = db->expires->slots[slot];
#else
        dict *keys = db->dict, *expires = db->expires;
#endif
#ifdef KEYS_IN_OBJECTS
        dictAdd(keys, (void *)(stored_keys[number] = (const char *)objects[number]), NULL);
#else
        dictAdd(keys, (void *)(stored_keys[number] = name), objects[number]);
#endif
        if (number % 5 == 0) dictAdd(expires, name, NULL);
        expiries[is_cluster][number] = dictFind(expires, name);
    }
}

void initServer(void) {
    dict *of_members = newDict(&text_type);

    server.orig_commands = of_members;
    for (int number = 0; number < KEYS; number++, forget()) {
        dictAdd(of_members, (void *)(members[number] = nameOf('m', number)), NULL);
        objects[number] = newObject(number, of_members);
    }
    fill(&database, 0);
    fill(&cluster, 1);
    connected.db = &database;
#ifdef LOGINS
    connected.authenticated = 1;
#endif
}

/* ---- Requests ---- */

/* Request N of some is a `format`, whose first number is `first + N * step` and whose second is 7 * N. */
static pendingCommand *parse(const char *format, int first, int step, int requests) {
    static struct redisCommand get = {getCommand}, mget = {mgetCommand};
    pendingCommand *all = calloc(requests, sizeof *all);

    for (int i = 0; i < requests; i++) {
        char text[200];

        sprintf(text, format, first + i * step, 7 * i);
        all[i] = (pendingCommand){.argv = calloc(20, sizeof(robj *)), .cmd = *text == 'M' ? &mget : &get, .next = &all[i + 1]};
        for (char *word = strtok(text, " "); word; word = strtok(NULL, " ")) {
            all[i].argv[all[i].argc++] = newArgument(word);
            all[i].keys_result.numkeys += *word == 'k';
        }
    }
    all[requests - 1].next = NULL;
    return all;
}

/* Writes requests as a client sends them. Stores where each ends. */
static char *encode(pendingCommand *requests, size_t *ends) {
    static char input[1 << 16];
    size_t len = 0;

    for (pendingCommand *each = requests; each; each = each->next) {
        len += sprintf(input + len, "*%d\r\n", each->argc);
        for (int i = 0; i < each->argc; i++) {
            const char *text = each->argv[i]->ptr ? each->argv[i]->ptr : "0";
            len += sprintf(input + len, "$%d\r\n%s\r\n", (int)strlen(text), text);
        }
        *ends++ = len;
    }
    return input;
}

static void serve(const char *format, int first, int step, int requests) {
    pendingCommand *all = parse(format, first, step, requests);
    size_t ends[REQUESTS];
    char *input = encode(all, ends);
    client *c = &connected;

    forget();
    for (int i = 0; i < requests; i++) {
        c->argv = all[i].argv;
        c->argc = all[i].argc;
#ifdef PENDING
        c->pending_cmds.head = &all[i];
        c->pending_cmds.ready_len = requests - i;
#endif
#ifdef POSITION
        c->querybuf = input;
        c->qb_pos = ends[i];
#else
        c->querybuf = input + ends[i];
#endif
        processCommand(c);
    }
}

static int isServed(void) {
    serve("GET k%d", 0, 1, REQUESTS);
    EXPECT(IS_WARM(of_keys) || NOTHING_WAS_LOADED);
    return IS_WARM(of_keys);
}

static void checkRequests(void) {
    serve("PEXPIREAT k%d 1", 0, 1, REQUESTS);
    EXPECT(IS_WARM(of_keys) && IS_WARM(of_expiries) && of_contents.warm == 0);
    EXPECT(isServed() && IS_WARM_FOR_A_READ(of_expiries) && IS_WARM_WITH_COLLECTIONS(of_contents));
    /* Nothing is loaded for keys that no request names. */
    of_keys = (Tally){0, 0};
    for (int number = 2000; number < 2100; number++) lookUpKey(objects[number]->name);
    EXPECT(of_keys.warm == 0);

    serve("MGET k%d k30000 k30001 #", 12, 1, 1);
    EXPECT(IS_WARM(of_keys));
    const char *on_members[] = {[SET] = "SISMEMBER k%d m%d", [HASH] = "HSET k%d m%d v m39999 v", [ZSET] = "ZADD k%d NX 1 m%d"};
    for (int kind = SET; kind <= ZSET; kind++) {
        serve(on_members[kind], kind, KINDS, 20);
        EXPECT(IS_WARM(of_keys) && IS_WARM_WITH_COLLECTIONS(of_members));
    }
    /* A list's contents are no dict, whatever its encoding, and an absent key has no members. */
    serve("HGET k%d m%d", LIST, KINDS, 20);
    EXPECT(of_members.warm == 0);
    serve("HGET absent%d m%d", 0, 1, 20);
    EXPECT(of_members.warm == 0);
}

static void checkTransactionsAndLoading(void) {
#ifdef COLLECTIONS
    pendingCommand *queued = parse("HGET k%d m%d", HASH, KINDS, 10);
#ifdef PENDING
    pendingCommand *each[10];
    for (int i = 0; i < 10; i++) each[i] = &queued[i];
    connected.mstate = (multiState){each, 10};
#else
    connected.mstate = (multiState){queued, 10};
#endif
    serve("EXEC", 0, 0, 1);
    EXPECT(IS_WARM(of_keys) && IS_WARM(of_members));
    EXPECT(isServed());
    connected.mstate.count = 0;

    server.loading = 1;
    EXPECT(!isServed());
    server.loading = 0;
#endif
}

static void checkLogins(void) {
#ifdef LOGINS
    connected.authenticated = 0;
#ifdef PASSWORD
    EXPECT(isServed());
    server.requirepass = "secret";
#endif
    EXPECT(!isServed());
    connected.authenticated = 1;
    EXPECT(isServed());
#endif
#if defined(USERS) || defined(SELECTORS)
    for (int has_every_key = 0; has_every_key <= 1; has_every_key++) {
        for (int may_get = 0; may_get <= 1; may_get++) {
#ifdef USERS
            uint64_t get = (uint64_t)1 << (100 - 64);
            user someone = {has_every_key ? USER_FLAG_ALLKEYS : USER_FLAG_NOPASS, {~0ULL, may_get ? get : ~get}};
#else
            user someone = {has_every_key, may_get};
#endif
            connected.user = &someone;
            EXPECT(isServed() == (has_every_key && may_get));
        }
    }
    connected.user = NULL;
#endif
}

static void checkCluster(void) {
#ifdef KVSTORES
    server.cluster_enabled = 1;
    connected.db = &cluster;
    EXPECT(isServed() && IS_WARM_FOR_A_READ(of_expiries));
    serve("MGET k1 k2 k%055d", LONG_KEY, 0, 1);
    EXPECT(of_keys.warm == 2 && of_keys.all == 3);
    server.cluster_enabled = 0;
    connected.db = &database;
    serve("MGET k1 k2 k%055d", LONG_KEY, 0, 1);
    EXPECT(IS_WARM(of_keys));
#endif
}

/* The server's own batch holds twice the number of keys that is configured. */
static void checkTheServersOwnPrefetching(void) {
#ifdef PENDING
    server.prefetch_batch_max_size = 4;
    serve("GET k%d", 100, 1, REQUESTS);
    EXPECT(of_keys.warm == REQUESTS - 8);
    for (connected.tid = 1; connected.tid >= 0; connected.tid--) {
        serve("DEL k1 k2 k3 k4 k5 k6 k7 k8 k9 k10 k11", 0, 0, 1);
        EXPECT(of_keys.warm == (connected.tid ? 3 : 11));
    }
    connected.tid = 0;
    serve("MGET k1 k2 k3", 0, 0, 1);
    EXPECT(HAS(PREFETCH_CALLBACKS) ? NOTHING_WAS_LOADED : IS_WARM(of_keys));
    server.prefetch_batch_max_size = 0;
#endif
}

/* ---- Files ---- */

static void writeString(FILE *file, const char *text) {
    fprintf(file, "%c%s", (int)strlen(text), text);
}

static int readSocket(rio *stream) { return getc(stream->io.file.fp); }

static void loadRdb(FILE *file, int is_socket) {
    rio stream;

    rewind(file);
    rioInitWithFile(&stream, file);
    if (is_socket) stream.read = readSocket;
    forget();
#ifdef POSITION
    failures += rdbLoadRio(&stream, &database) != 0;
#else
    failures += rdbLoad(stream, &database) != 0;
#endif
}

/* The file is several windows long. Each collection is far enough from the last to have its own window. */
static void checkRdb(void) {
    FILE *file = tmpfile();

    for (int number = 0; number < 2000; number++) {
        int kind = number < VARIED ? number % KINDS : LONG_STRING, is_collection = number % 199 == 0 && number;
        int type = !is_collection ? 0 : kind == SET ? 2 : kind == HASH ? 4 : kind == ZSET ? 5 : 0;

        putc(type, file);
        writeString(file, objects[number]->name);
        if (type == 0) writeString(file, "a string of fifty bytes, which spreads the keys out");
        if (type != 0) putc(50, file);
        for (int i = 0; type != 0 && i < 50; i++) {
            writeString(file, members[number + i]);
            if (type == 4) writeString(file, "value");
            if (type == 5) fputs("12345678", file);
        }
    }
    putc(255, file);
    loadRdb(file, 1);
    EXPECT(NOTHING_WAS_LOADED);
    loadRdb(file, 0);
    EXPECT(IS_WARM(of_keys) && of_members.all == 150 && IS_WARM_WITH_COLLECTIONS(of_members));
    fclose(file);
}

/* The file starts in an empty database, and names one that does not exist. */
static void checkAppendOnlyFile(void) {
    FILE *file = fopen("commands.aof", "w");
    size_t ends[200];
    redisDb databases[2] = {newDatabase(), database};

    fputs(encode(parse("SELECT %d", 2, -1, 2), ends), file);
    fputs(encode(parse("HSET k%d m%d v", HASH, KINDS, 90), ends), file);
    fputs("#TS:1700000000\r\n", file);
    fputs(encode(parse("SET k%d v", 5000, 1, 200), ends), file);
    fclose(file);
    server.db = databases;
    server.dbnum = 2;
    fakeClient = &(client){.db = databases};
    forget();
    failures += loadAppendOnlyFile("commands.aof") != 0;
    EXPECT(IS_WARM(of_keys) && of_keys.all == 290 && IS_WARM_WITH_COLLECTIONS(of_members));
}

/* No glue calls these two any more, but a server of a user's own may. */
static void checkSkimming(void) {
    size_t ends[3], count;
    dictBytes keys[3];
    const char *input = encode(parse("GET k%d", 0, 1, 3), ends);

    failures += dictSkimRequests(input, ends[2], keys, 3, &count) != 3 || dictSkimKeyStep("mset", 4) != 2;
}

int runChecks(void) {
    if (dictReadAheadIsEnabled()) {
        checkRequests();
        checkTransactionsAndLoading();
        checkLogins();
        checkCluster();
        checkTheServersOwnPrefetching();
        checkRdb();
        checkAppendOnlyFile();
        checkSkimming();
    } else {
        EXPECT(!isServed());
    }
    puts(failures ? "failed" : "passed");
    return failures != 0;
}
