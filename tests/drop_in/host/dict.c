/* A stand-in for a fork's dict.c. It can only make and free an empty dict. */
#include "dict.h"
#include "fork.h"

#define TWICE 2

static int created;

dict *dictCreate(dictType *type, void *privdata) {
    dict *d = fork_malloc(sizeof *d);
    assert(d);
    *d = (dict){.type = type, .privdata = privdata, .rehashidx = -1};
    created++;
    return d;
}

void dictRelease(dict *d) { fork_free(d); }

static unsigned long twice(unsigned long number) { return TWICE * number; }
unsigned long dictDoubleSize(dict *d) { return twice(dictSize(d)); }
long long timeInMilliseconds(void) { return 7; }
int dictCreatedSoFar(void) { return created; }

#ifdef FORK_TEST
int dictTest(void) { return twice(2) != 4; }
#endif
