/* Replaces dict.c in a Redis-like codebase. The hash table itself comes from dict-rs; this hands
 * it the host's allocator and assertion handler before main. SPDX-License-Identifier: BSD-3-Clause
 *
 * A host that names these things differently needs only this first part changed. `make drop-in`
 * puts the host's own version of it above. */
#ifndef DICT_HOST_ALLOCATE
#include "fmacros.h"

#include "dict.h"
#include "redisassert.h"
#include "zmalloc.h"

#define DICT_HOST_ALLOCATE(size) zmalloc(size)
#define DICT_HOST_ALLOCATE_ZEROED(size) zcalloc(size)
#define DICT_HOST_REALLOCATE(block, size) zrealloc(block, size)
#define DICT_HOST_RELEASE(block) zfree(block)

/* These hooks are optional. A host older than Redis 6.2 has no forms of malloc that may fail, and gets NULL. */
extern void *ztrymalloc(size_t size) __attribute__((weak));
extern void *ztrycalloc(size_t size) __attribute__((weak));
#define DICT_HOST_TRY_ALLOCATE ztrymalloc
#define DICT_HOST_TRY_ALLOCATE_ZEROED ztrycalloc
#define DICT_HOST_ASSERT _serverAssert
#define DICT_HOST_MEMORY_IS_ORDINARY /* no device or io_uring holds its pages */
#endif

/* An allocator that C took for an undeclared function, or whose arguments are others, would
 * compile, and then crash. */
#pragma GCC diagnostic push
#ifndef __cplusplus
#pragma GCC diagnostic error "-Wimplicit-function-declaration"
#pragma GCC diagnostic error "-Wint-conversion"
#endif
static void *dictHostAllocate(size_t size) { return DICT_HOST_ALLOCATE(size); }
static void *dictHostAllocateZeroed(size_t size) { return DICT_HOST_ALLOCATE_ZEROED(size); }
static void dictHostRelease(void *block) { DICT_HOST_RELEASE(block); }

static void *dictHostReallocate(void *block, size_t size) {
#ifdef DICT_HOST_REALLOCATE
    return DICT_HOST_REALLOCATE(block, size);
#else
    /* The host's dict.c never reallocates, and so our dict does not. NULL would be a fatal error. */
    (void)block;
    (void)size;
    return NULL;
#endif
}
#pragma GCC diagnostic pop

/* Where a host's dict.c includes this file, the host's choice of warnings is not meant for it. */
#if __INCLUDE_LEVEL__
#pragma GCC system_header
#endif

#ifdef zmalloc_usable_size
static size_t dictHostUsableSize(void *block) { return zmalloc_usable_size(block); }
#endif

#ifdef DICT_HOST_ASSERT
static void dictHostFatalError(const char *message, size_t size) {
    DICT_NOTUSED(size);
    DICT_HOST_ASSERT((char *)message, __FILE__, __LINE__);
}
#endif

/* The priority puts this ahead of the host's own constructors, which may create dicts. */
__attribute__((constructor(101))) static void connectDictToHost(void) {
    dictAllocator allocator = {
        .allocate = dictHostAllocate,
        .allocateZeroed = dictHostAllocateZeroed,
        .reallocate = dictHostReallocate,
        .release = dictHostRelease,
    };
#ifdef zmalloc_usable_size
    allocator.usableSize = dictHostUsableSize;
#endif
#ifdef DICT_HOST_TRY_ALLOCATE
    allocator.tryAllocate = DICT_HOST_TRY_ALLOCATE;
#endif
#ifdef DICT_HOST_TRY_ALLOCATE_ZEROED
    allocator.tryAllocateZeroed = DICT_HOST_TRY_ALLOCATE_ZEROED;
#endif
    dictSetAllocator(&allocator);
#ifdef DICT_HOST_MEMORY_IS_ORDINARY
    dictSetPageRelease(1);
#endif
#ifdef DICT_HOST_ASSERT
    dictSetFatalHandler(dictHostFatalError);
#endif
}
