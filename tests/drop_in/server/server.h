/* A stand-in server, with each shape of struct that the glue has a branch for. servers.sh has unifdef
 * keep the parts that one release has, so that `make drop-in` sees only those. */
#ifndef SERVER_H
#define SERVER_H

#include <stdint.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>

#include "dict.h"

typedef char *sds;
size_t sdslen(const char *text);

#define LL_NOTICE 2
__attribute__((format(printf, 2, 3))) void serverLog(int level, const char *format, ...);

#define OBJ_STRING 0
#define OBJ_LIST 1
#define OBJ_SET 2
#define OBJ_ZSET 3
#define OBJ_HASH 4
#define OBJ_ENCODING_RAW 0
#define OBJ_ENCODING_INT 1
#define OBJ_ENCODING_HT 2
#define OBJ_ENCODING_ZIPLIST 5
#define OBJ_ENCODING_EMBSTR 8
#ifdef COLLECTIONS
#define OBJ_ENCODING_SKIPLIST 7
#endif
#ifdef LISTPACKS
#define OBJ_ENCODING_LISTPACK 11
#endif

typedef struct {
    int type, encoding;
    void *ptr;
    sds name;
} robj;
#define sdsEncodedObject(object) ((object)->encoding != OBJ_ENCODING_INT)

typedef struct {
    long padding;
    dict *dict;
} zset;

#define SLOTS 4
#ifdef KVSTORES
typedef struct { dict *slots[SLOTS]; } kvstore;
unsigned long long kvstoreSize(kvstore *store);
unsigned long long kvstoreScan(kvstore *store, unsigned long long cursor, int slot, dictScanFunction *scan_cb,
                               int (*skip)(dict *), void *context);
#endif
#ifdef KEYS_IN_OBJECTS
dict *kvstoreGetDict(kvstore *store, int slot);
sds kvobjGetKey(const robj *object);
#endif

typedef struct {
#ifdef KVSTORES
    kvstore *keys;
    kvstore *expires;
#else
    dict *dict;
    dict *expires;
#endif
} redisDb;

typedef struct client client;
typedef void redisCommandProc(client *c);
struct redisCommand { redisCommandProc *proc; };
redisCommandProc getCommand, mgetCommand, msetCommand, msetnxCommand;

#ifdef PASSWORD
#define CONFIG_AUTHPASS_MAX_LEN 512
#endif
#ifdef USERS
#define USER_FLAG_ALLKEYS 4
#define USER_FLAG_NOPASS 16
typedef struct { uint64_t flags, allowed_commands[4]; } user;
unsigned long ACLGetCommandID(const char *name);
#endif
#ifdef SELECTORS
#define USER_FLAG_NOPASS 4
#define SELECTOR_FLAG_ALLKEYS 2
#define CMD_KEY_ACCESS 16
typedef struct { int reads_every_key, may_get; } user;
int authRequired(client *c);
struct redisCommand *lookupCommandByCStringLogic(dict *commands, const char *name);
int ACLUserCheckCmdWithUnrestrictedKeyAccess(user *u, struct redisCommand *cmd, robj **argv, int argc, int flags);
#endif

typedef struct pendingCommand {
    robj **argv;
    int argc, read_error, flags;
    struct redisCommand *cmd;
    struct { int numkeys; } keys_result;
    struct pendingCommand *next;
} pendingCommand;
#define PENDING_CMD_KEYS_PREFETCHED 4
#define IOTHREAD_MAIN_THREAD_ID 0

typedef struct {
#ifdef PENDING
    pendingCommand **commands;
#else
    pendingCommand *commands;
#endif
    int count;
} multiState;

struct client {
    redisDb *db;
    sds querybuf;
#ifdef POSITION
    size_t qb_pos;
#endif
    int argc, tid;
    robj **argv;
    struct redisCommand *cmd;
    multiState mstate;
#ifdef LOGINS
    int authenticated;
#endif
#if defined(USERS) || defined(SELECTORS)
    user *user;
#endif
#ifdef PENDING
    struct { pendingCommand *head; int ready_len; } pending_cmds;
#endif
};

extern struct server {
    int cluster_enabled, prefetch_batch_max_size;
    int loading;
    int dbnum;
    redisDb *db;
    const char *requirepass;
    dict *orig_commands;
} server;

typedef struct rio {
    int (*read)(struct rio *stream);
    size_t processed_bytes;
    union { struct { FILE *fp; } file; } io;
} rio;
void rioInitWithFile(rio *stream, FILE *file);

int processCommand(client *c);
int rdbLoadRio(rio *rdb, redisDb *db);
int rdbLoad(rio rdb, redisDb *db);
int loadAppendOnlyFile(char *filename);
extern client *fakeClient;

/* checks.c has these. Each that looks something up notes whether that had been prefetched. */
void initServer(void);
int runChecks(void);
void runCommand(robj **argv, int argc);
robj *lookUpKey(const char *name);
void lookUpMember(const char *name);
robj *newArgument(const char *text);

#endif
