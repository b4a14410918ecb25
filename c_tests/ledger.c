#include "ledger.h"

#include "harness.h"

enum { MAX_BLOCKS = 4096 };

static struct Block {
    void *start;
    size_t size;
} blocks[MAX_BLOCKS];

Ledger ledger = {.limit = 1 << 30};

static struct Block *find(void *start) {
    for (size_t i = ledger.blocks; i--;)
        if (blocks[i].start == start) return &blocks[i];
    FAIL("%p is not a block from the host's allocator", start);
}

size_t ledger_size(void *block) { return find(block)->size; }

static void *allocate(size_t size) {
    if (++ledger.requests == ledger.fail_at || size > ledger.limit) {
        ledger.failed_size = size;
        return NULL;
    }
    CHECK_THAT(ledger.blocks, <, MAX_BLOCKS);
    void *start = malloc(size);
    blocks[ledger.blocks++] = (struct Block){start, size};
    ledger.bytes += size;
    return start;
}

static void *allocate_zeroed(size_t size) {
    void *start = allocate(size);
    return start ? memset(start, 0, size) : NULL;
}

static void release(void *start) {
    if (!start) return;
    struct Block *block = find(start);
    ledger.bytes -= block->size;
    *block = blocks[--ledger.blocks];
    free(start);
}

/* Always moves, so that a stale pointer shows. */
static void *reallocate(void *old, size_t size) {
    void *start = allocate(size);
    if (start && old) {
        memcpy(start, old, size < ledger_size(old) ? size : ledger_size(old));
        release(old);
    }
    return start;
}

void ledger_abandon(void) {
    while (ledger.blocks) release(blocks[ledger.blocks - 1].start);
}

const dictAllocator ledger_allocator = {
    .allocate = allocate,
    .allocateZeroed = allocate_zeroed,
    .reallocate = reallocate,
    .release = release,
};
