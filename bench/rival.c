/* Times one hash table, whose adapter in tables/ is named by -DTABLE. Valid C and C++.
 * Usage: rival str|int KEYS ROUNDS [stall]
 *
 * An adapter gives table_create, _add, _get, _delete, _count and _release. Each table is used as its
 * own manual says: it copies its string keys, and has its own default hash. */
#include <sys/mman.h>
#include <sys/wait.h>

#define C_STRING_KEYS
#include "keys.h"

#include TABLE

static double bytes_per_key;

static void pass(KeySet keys) {
    size_t right = 0;
    double heap = heap_bytes();
    table_create();
    TIMED("insert", keys.n, right += table_add(keys.in[i++], keys.in));
    TIMED("hit", keys.probes, right += table_get(keys.hit[i++]) == keys.in);
    TIMED("miss", keys.probes, right += !table_get(keys.miss[i++]));
#ifdef TABLE_HAS_BATCHES
    TIMED("batch-hit", keys.probes, {
        size_t count = keys.probes - i < 64 ? keys.probes - i : 64;
        check(table_count_with_value(keys.hit + i, count, keys.in) == count, "a batch");
        i += count;
    });
#endif
    if (bytes_per_key == 0) bytes_per_key = (heap_bytes() - heap) / keys.n;
    double start = now();
    right += table_count(keys.in);
    record("iterate", now() - start, keys.n);
    TIMED("delete", keys.probes, right += table_delete(keys.hit[i++]));
    check(right == 2 * keys.n + 3 * keys.probes, "a pass");
    table_release();
}

/* Each insert keeps its best time of three identical runs, which removes the machine's own pauses.
 * Each run is a process, so that it meets the same heap. */
static void slowest_insert(KeySet keys) {
    int flags = MAP_SHARED | MAP_ANONYMOUS | MAP_POPULATE, status;
    float *best = (float *)mmap(NULL, keys.n * sizeof *best, PROT_READ | PROT_WRITE, flags, -1, 0), worst = 0;
    for (int run = 0; run < 3; run++) {
        if (fork() != 0) {
            check(wait(&status) > 0 && status == 0, "a run");
            continue;
        }
        table_create();
        for (size_t i = 0; i < keys.n; i++) {
            double start = now();
            table_add(keys.in[i], NULL);
            float took = now() - start;
            if (run == 0 || took < best[i]) best[i] = took;
        }
        _exit(0);
    }
    for (size_t i = 0; i < keys.n; i++) worst = best[i] > worst ? best[i] : worst;
    printf("slowest-us %.1f\n", worst / 1000);
    exit(0);
}

int main(int argc, char **argv) {
    check(argc >= 4, "the arguments");
    run_passes(argv, 2000000, argc > 4 ? slowest_insert : pass);
    report();
    printf("bytes %.1f\n", bytes_per_key);
    return 0;
}
