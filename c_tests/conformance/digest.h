/* What the traces share: seeded choices, and a digest of everything observed. */
#ifndef DIGEST_H
#define DIGEST_H

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

static struct {
    uint64_t random, digest;
    unsigned long step;
    int verbose;
} trace;

static inline void note(const char *what, uint64_t value) {
    trace.digest = (trace.digest ^ value ^ (uint64_t)what[0] << 56) * 0x100000001b3ULL;
    trace.digest ^= trace.digest >> 29;
    if (trace.verbose) printf("%lu %s %" PRIu64 "\n", trace.step, what, value);
}

static inline uint64_t below(uint64_t limit) {
    uint64_t z = trace.random += 0x9e3779b97f4a7c15ULL;
    z = (z ^ z >> 30) * 0xbf58476d1ce4e5b9ULL;
    z = (z ^ z >> 27) * 0x94d049bb133111ebULL;
    return (z ^ z >> 31) % limit;
}

/* Takes the arguments FIRST LAST, and runs those scenarios. With -v it prints every observation:
 * diff two builds to find the first that differs. */
static inline int run_scenarios(int argc, char **argv, void (*run)(unsigned long scenario)) {
    if (argc < 3) return fprintf(stderr, "usage: %s FIRST LAST [-v]\n", argv[0]), 2;
    trace.verbose = argc > 3;
    for (unsigned long s = strtoul(argv[1], NULL, 10); s <= strtoul(argv[2], NULL, 10); s++) {
        trace.random = trace.digest = s;
        run(s);
    }
    return 0;
}

#endif
