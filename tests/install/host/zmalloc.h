/* With its neighbours, as little of a Redis-like host as the glue needs. */
#include <stddef.h>

void *zmalloc(size_t size);
void *zcalloc(size_t size);
void *zrealloc(void *block, size_t size);
void zfree(void *block);

#ifdef WITH_USABLE_SIZE
#include <malloc.h>
#define zmalloc_usable_size(block) malloc_usable_size(block)
#endif
