/* A stand-in for a server's loader of RDB files, with each loop that reading ahead has a call in. */
#include "server.h"

int rdbLoadType(rio *rdb);

robj *rdbLoadObject(int rdbtype, rio *rdb, robj *o, int len, int zsetlen) {
    int i;
    for (i = 0; i < len; i++) {
        rdbLoadType(rdb);
    }
    while (zsetlen--) {
        rdbLoadType(rdb);
    }
    while (len > 0) {
        len -= rdbtype;
    }
    return o;
}

int rdbLoadRio(rio *rdb, redisDb *db) {
    int type;
    while (db) {
        if ((type = rdbLoadType(rdb)) == -1) goto eoferr;
    }
eoferr:
    return -1;
}
