/* Prints "hooked" if both the allocator and the assertion handler are this host's. */
#include <stdio.h>

#include "dict.h"
#include "redisassert.h"
#include "zmalloc.h"

static int allocations;

void *zmalloc(size_t size) { return allocations++, malloc(size); }
void *zcalloc(size_t size) { return calloc(1, size); }
void *zrealloc(void *block, size_t size) { return realloc(block, size); }
void zfree(void *block) { free(block); }

void _serverAssert(char *message, char *file, int line) {
    DICT_NOTUSED(file), DICT_NOTUSED(line);
    puts(allocations == 1 ? "hooked" : message);
    exit(0);
}

int main(void) {
    dictReleaseIterator(dictGetIterator(NULL));
    dictFatalError("the host's allocator was not used");
}
