/* The server's functions that the glue calls. */
#include <stdarg.h>
#include <stdlib.h>

#include "cluster.h"
#include "server.h"

size_t sdslen(const char *text) { return strlen(text); }

void serverLog(int level, const char *format, ...) {
    va_list arguments;

    va_start(arguments, format);
    printf("level %d: ", level);
    vprintf(format, arguments);
    puts("");
    va_end(arguments);
}

static int readFile(rio *stream) { return getc(stream->io.file.fp); }
void rioInitWithFile(rio *stream, FILE *file) { *stream = (rio){.read = readFile, .io.file.fp = file}; }

unsigned int keyHashSlot(char *key, int len) { return (unsigned char)key[len - 1] % SLOTS; }

/* The commands differ, so that no linker gives two of them one address. */
void getCommand(client *c) { c->argc = 1; }
void mgetCommand(client *c) { c->argc = 2; }
void msetCommand(client *c) { c->argc = 3; }
void msetnxCommand(client *c) { c->argc = 4; }

#ifdef KVSTORES
unsigned long long kvstoreSize(kvstore *store) {
    unsigned long long size = 0;

    for (int slot = 0; slot < SLOTS; slot++) size += dictSize(store->slots[slot]);
    return size;
}

/* The glue must have the scan skip the dict, since it has no function to call for each entry. */
unsigned long long kvstoreScan(kvstore *store, unsigned long long cursor, int slot, dictScanFunction *scan_cb,
                               int (*skip)(dict *), void *context) {
    if (cursor || scan_cb || context || !skip(store->slots[slot])) abort();
    return 0;
}
#endif

#ifdef KEYS_IN_OBJECTS
dict *kvstoreGetDict(kvstore *store, int slot) { return store->slots[slot]; }
sds kvobjGetKey(const robj *object) { return object->name; }
#endif

#ifdef USERS
unsigned long ACLGetCommandID(const char *name) { return strcmp(name, "get") == 0 ? 100 : 0; }
#endif

#ifdef SELECTORS
int authRequired(client *c) { return !c->authenticated; }

struct redisCommand *lookupCommandByCStringLogic(dict *commands, const char *name) {
    static struct redisCommand get = {getCommand};

    return commands == server.orig_commands && strcmp(name, "get") == 0 ? &get : NULL;
}

int ACLUserCheckCmdWithUnrestrictedKeyAccess(user *u, struct redisCommand *cmd, robj **argv, int argc, int flags) {
    if (cmd->proc != getCommand || argc != 2 || !sdsEncodedObject(argv[1]) || flags != CMD_KEY_ACCESS) abort();
    return !u || (u->reads_every_key && u->may_get);
}
#endif
