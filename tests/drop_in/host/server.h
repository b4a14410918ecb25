#include <stdio.h>

#include "dict.h"

typedef char *sds;
size_t sdslen(const char *text);

typedef struct { void *ptr; } robj;
#define sdsEncodedObject(object) 1

typedef struct {
    dict *dict;
    dict *expires;
} redisDb;

typedef struct {
    size_t (*read)(void);
    size_t processed_bytes;
    union { struct { FILE *fp; } file; } io;
} rio;
void rioInitWithFile(rio *stream, FILE *file);

typedef struct {
    redisDb *db;
    sds querybuf;
    int argc;
    robj **argv;
} client;
