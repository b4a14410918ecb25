#include "dict.h"

typedef char *sds;
size_t sdslen(const char *text);

typedef struct { void *ptr; } robj;
#define sdsEncodedObject(object) 1

typedef struct {
    dict *dict;
    dict *expires;
} database;

typedef struct {
    database *db;
    sds querybuf;
    int argc;
    robj **argv;
} client;
