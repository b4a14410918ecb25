/* Replaces dict.c in a Redis-like codebase. The hash table itself comes from dict-rs; this hands
 * it the host's allocator and assertion handler before main. SPDX-License-Identifier: BSD-3-Clause
 *
 * A host that names these things differently needs only those names changed. */
#include "fmacros.h"

#include "dict.h"
#include "redisassert.h"
#include "zmalloc.h"

/* Hosts older than Redis 6.2 lack these two, and get NULL for them. */
extern void *ztrymalloc(size_t size) __attribute__((weak));
extern void *ztrycalloc(size_t size) __attribute__((weak));

#ifdef zmalloc_usable_size
static size_t usableSize(void *block) { return zmalloc_usable_size(block); }
#else
static size_t (*const usableSize)(void *block) = NULL;
#endif

static void onFatalError(const char *message, size_t size) {
    DICT_NOTUSED(size);
    _serverAssert((char *)message, __FILE__, __LINE__);
}

/* The priority puts this ahead of the host's own constructors, which may create dicts. */
__attribute__((constructor(101))) static void connectDictToHost(void) {
    dictAllocator allocator = {
        .allocate = zmalloc,
        .allocateZeroed = zcalloc,
        .reallocate = zrealloc,
        .release = zfree,
        .usableSize = usableSize,
        .tryAllocate = ztrymalloc,
        .tryAllocateZeroed = ztrycalloc,
    };
    dictSetAllocator(&allocator);
    dictSetFatalHandler(onFatalError);
}
