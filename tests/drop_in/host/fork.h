/* The fork's own names for its allocator and assertion handler. */
#include <stddef.h>

void *fork_malloc(size_t size);
void *fork_realloc(void *block, size_t size);
void fork_free(void *block);

void forkFailed(const char *message, const char *file, int line);
#define assert(e) ((e) ? (void)0 : forkFailed(#e, __FILE__, __LINE__))
