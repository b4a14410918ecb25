/* A host allocator that keeps account of every block, and fails when told to. */
#ifndef LEDGER_H
#define LEDGER_H

#include "dict.h"

typedef struct {
    size_t blocks, bytes; /* now out */
    size_t requests;      /* so far, failed ones included */
    size_t fail_at;       /* the request, counting from 1, that gets NULL */
    size_t limit;         /* larger requests get NULL too */
    size_t failed_size;   /* what the last failed request asked for */
} Ledger;

extern Ledger ledger;
extern const dictAllocator ledger_allocator;

/* The size that a block was allocated with. Fails unless `block` is the start of a live one. */
size_t ledger_size(void *block);

/* Frees every block, for a test that cannot go on to release them. */
void ledger_abandon(void);

#endif
