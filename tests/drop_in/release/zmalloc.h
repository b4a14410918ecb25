/* The stand-in release's allocator, which is the fork's. */
#include <string.h>

static inline void *zmalloc(size_t size) { return fork_malloc(size); }
static inline void *zcalloc(size_t size) { return memset(fork_malloc(size), 0, size); }
static inline void zfree(void *block) { fork_free(block); }
