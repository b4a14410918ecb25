/* Takes one dict to KEYS integer keys, scans it and drains it, and checks that nothing is lost.
 * Usage: scale KEYS */
#include "keys.h"

static unsigned char *seen;

static void visit(void *count, const dictEntry *entry SCAN_LINK) {
    uintptr_t key = (uintptr_t)dictGetKey(entry);
    check((uintptr_t)dictGetVal(entry) == ~key && !(seen[key / 8] >> key % 8 & 1), "a scanned entry");
    seen[key / 8] |= 1 << key % 8;
    ++*(size_t *)count;
}

int main(int argc, char **argv) {
    check(argc == 2, "the arguments");
    size_t n = strtoul(argv[1], NULL, 10), right = 0;
    seen = calloc(n / 8 + 1, 1);
    double heap = heap_bytes();
    dictType type = {.hashFunction = hash_int};
    dict *d = create(&type, NULL);

    TIMED("insert", n, right += dictAdd(d, (void *)i, (void *)~i) == DICT_OK, i++);
    while (dictRehash(d, 100)) continue;
    double entry_bytes = (heap_bytes() - heap - 8.0 * buckets_of(d, 0)) / n;
    unsigned long cursor = 0;
    TIMED("scan", n, cursor = scan(d, cursor, visit, &i), check(cursor || i == n, "scanning"));
    TIMED("drain", n, right += dictDelete(d, (void *)i++) == DICT_OK);
    check(right == 2 * n && dictSize(d) == 0, "adding or deleting");

    end_round();
    report();
    printf("entry-bytes %.2f\n", entry_bytes);
    return 0;
}
