/* A loader of RDB files, with each loop that a drop-in adds to. Every length in its files is one byte. */
#include "server.h"

enum { STRING = 0, SET = 2, HASH = 4, ZSET = 5, END = 255 };

static int rdbLoadType(rio *rdb) {
    rdb->processed_bytes++;
    return rdb->read(rdb);
}

static const char *loadBytes(rio *rdb, int len) {
    static char text[64];

    for (int i = 0; i < len; i++) text[i] = (char)rdbLoadType(rdb);
    text[len] = '\0';
    return text;
}

static const char *loadString(rio *rdb) {
    return loadBytes(rdb, rdbLoadType(rdb));
}

static robj *rdbLoadObject(int rdbtype, rio *rdb, robj *o) {
    int i, len = rdbLoadType(rdb), zsetlen = len;

    if (rdbtype == SET) {
        for (i = 0; i < len; i++) {
            lookUpMember(loadString(rdb));
        }
    } else if (rdbtype == ZSET) {
        while (zsetlen--) {
            lookUpMember(loadString(rdb));
            loadBytes(rdb, sizeof(double));
        }
    } else if (rdbtype == HASH) {
#ifdef LISTPACKS
        while (o->encoding == OBJ_ENCODING_HT && len > 0) {
#else
        while (len > 0) {
#endif
            lookUpMember(loadString(rdb));
            loadString(rdb);
            len--;
        }
    } else {
        loadBytes(rdb, len);
    }
    return o;
}

#ifdef POSITION
int rdbLoadRio(rio *rdb, redisDb *db) {
    int type;

    while (db) {
        if ((type = rdbLoadType(rdb)) == -1) goto eoferr;
        if (type == END) return 0;
        rdbLoadObject(type, rdb, lookUpKey(loadString(rdb)));
    }
eoferr:
    return -1;
}
#else
int rdbLoad(rio rdb, redisDb *db) {
    int type;

    while (db) {
        if ((type = rdbLoadType(&rdb)) == -1) goto eoferr;
        if (type == END) return 0;
        rdbLoadObject(type, &rdb, lookUpKey(loadString(&rdb)));
    }
eoferr:
    return -1;
}
#endif
