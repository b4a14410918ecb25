/* The keys that every table gets, and their hash and comparison. */
#ifndef KEYS_H
#define KEYS_H

#include "generation.h"
#include "measure.h"

/* A string key is a length byte and then 9 to 21 bytes of text. An integer key is its pointer.
 * With C_STRING_KEYS a string has no length byte, and integers are spread out, so that an identity
 * hash gains nothing. */
enum { SLOT = 32 };
static int strings;

static inline hash_value hash_string(const void *key) {
    const unsigned char *s = (const unsigned char *)key;
    return dictGenHashFunction(s + 1, s[0]);
}

static inline int same_string(const void *a, const void *b) {
    const unsigned char *x = (const unsigned char *)a, *y = (const unsigned char *)b;
    return x[0] == y[0] && !memcmp(x + 1, y + 1, x[0]);
}

static inline int compare_strings(COMPARE_CONTEXT const void *a, const void *b) { return same_string(a, b); }

static inline hash_value hash_int(const void *key) {
    uint64_t x = (uintptr_t)key;
    x = (x ^ x >> 30) * 0xbf58476d1ce4e5b9ULL;
    x = (x ^ x >> 27) * 0x94d049bb133111ebULL;
    return x ^ x >> 31;
}

/* What a walk reads of each key. */
static inline uint64_t peek(const void *key) { return strings ? *(const unsigned char *)key : (uintptr_t)key; }

/* `count` of the `n` keys from `first`, in random order. Strings lie side by side, as in a request. */
static inline void **shuffled(size_t first, size_t n, size_t count) {
    static uint64_t state = 88172645463325252ULL;
    void **keys = (void **)calloc(n, sizeof *keys);
    char *text = strings ? (char *)malloc(count * SLOT) : NULL;
    for (size_t i = 0; i < n; i++) {
        state ^= state << 13, state ^= state >> 7, state ^= state << 17;
        keys[i] = keys[state % (i + 1)];
        keys[state % (i + 1)] = (void *)(first + i);
    }
    for (size_t i = 0; strings && i < count; i++) {
        size_t id = (size_t)keys[i];
        char *s = text + i * SLOT;
        s[0] = sprintf(s + 1, "user:%0*zu", (int)(4 + id * 2654435761u % 13), id);
        keys[i] = s;
    }
#ifdef C_STRING_KEYS
    for (size_t i = 0; i < count; i++) {
        uint64_t spread = (uintptr_t)keys[i] * 0x9e3779b97f4a7c15ULL;
        keys[i] = strings ? (void *)((char *)keys[i] + 1) : (void *)(spread ^ spread >> 32);
    }
#endif
    return (void **)realloc(keys, count * sizeof *keys);
}

/* The keys to store, and equal ones and absent ones to look up. */
typedef struct {
    size_t n, probes;
    void **in, **hit, **miss;
} KeySet;

/* Takes the arguments str|int KEYS ROUNDS, and calls `pass` for each set of keys in each round.
 * Small tables get many different sets, so that the branch predictor cannot learn one. */
static inline void run_passes(char **argv, size_t max_probes, void (*pass)(KeySet)) {
    size_t n = strtoul(argv[2], NULL, 10), count = n < 200000 ? 200000 / n : 1;
    uint8_t seed[16] = {7, 1, 2};
    seed_hash(seed);
    strings = argv[1][0] == 's';
    KeySet *sets = (KeySet *)malloc(count * sizeof *sets);
    for (size_t s = 0; s < count; s++) {
        sets[s].n = n, sets[s].probes = n < max_probes ? n : max_probes;
        sets[s].in = shuffled(1 + 2 * s * n, n, n);
        sets[s].hit = shuffled(1 + 2 * s * n, n, sets[s].probes);
        sets[s].miss = shuffled(1 + (2 * s + 1) * n, n, sets[s].probes);
    }
    for (int round = atoi(argv[3]); round--; end_round()) {
        for (size_t s = 0; s < count; s++) {
            if (s % 16 == 0 || n > 1000) take_turns();
            pass(sets[s]);
        }
    }
}

#endif
