/* Prints whose dict it has, and what its helpers and hooks give. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "fork.h"
#include "server.h"

long long timeInMilliseconds(void);
static int allocations;

void *fork_malloc(size_t size) { return allocations++, malloc(size); }
void *fork_realloc(void *block, size_t size) { return realloc(block, size); }
void fork_free(void *block) { free(block); }
void forkFailed(const char *message, const char *file, int line) { (void)file, (void)line, puts(message), exit(0); }
size_t sdslen(const char *text) { return strlen(text); }

int processCommand(client *c) {
    return dictIsVacant(c->db->dict) + dictDoubleSize(c->db->dict) + timeInMilliseconds();
}

int main(void) {
    dict *d = dictCreate(NULL, NULL);
    printf("%d %d ", processCommand(&(client){&(redisDb){d, d}, "", 0, NULL}), allocations);
    dictRelease(d);
#ifdef DICT_RS_ABI
    dictFatalError("ours");
#endif
    return puts("theirs") < 0;
}
