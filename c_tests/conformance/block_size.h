/* malloc_usable_size, wherever this system keeps it. */
#if defined(__APPLE__)
#include <malloc/malloc.h>
#define malloc_usable_size(block) malloc_size(block)
#elif defined(__FreeBSD__)
#include <malloc_np.h>
#else
#include <malloc.h>
#endif
