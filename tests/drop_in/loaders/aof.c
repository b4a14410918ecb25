/* A stand-in for a server's loader of append-only files. */
#include <stdio.h>

#include "server.h"

client *fakeClient;

int loadAppendOnlyFile(char *filename) {
    FILE *fp = fopen(filename, "r");
    while (1) {
        char buf[128];
        if (fgets(buf, sizeof(buf), fp) == NULL) {
            return fclose(fp);
        }
    }
}
