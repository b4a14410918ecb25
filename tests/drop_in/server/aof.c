/* A loader of append-only files. No argument in its files has a space. */
#include <stdlib.h>

#include "server.h"

client *fakeClient;

int loadAppendOnlyFile(char *filename) {
    FILE *fp = fopen(filename, "r");

    while (1) {
        char buf[128];
        robj *argv[8];

        if (fgets(buf, sizeof(buf), fp) == NULL) {
            return fclose(fp);
        }
        if (buf[0] == '#') continue;
        int argc = atoi(buf + 1);
        for (int i = 0; i < argc; i++) {
            if (fscanf(fp, "$%*d %127s ", buf) != 1) return -1;
            argv[i] = newArgument(buf);
        }
        if (strcmp(argv[0]->ptr, "SELECT") == 0) fakeClient->db = &server.db[atoi(argv[1]->ptr) % server.dbnum];
        runCommand(argv, argc);
    }
}
