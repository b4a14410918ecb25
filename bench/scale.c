/* Takes one dict to KEYS integer keys, looks them up, scans it and drains it, and checks that nothing
 * is lost. With -DPACKED the dict is a packed one. Usage: scale KEYS */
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
#ifdef PACKED
    dict *d = dictCreatePacked(DICT_KEYS_INTEGER, NULL);
#else
    dictType type = {.hashFunction = hash_int};
    dict *d = create(&type, NULL);
#endif

    TIMED("insert", n, right += dictAdd(d, (void *)i, (void *)~i) == DICT_OK, i++);
    while (dictRehash(d, 100)) continue;
    double key_bytes = (heap_bytes() - heap) / n;
    TIMED("hit", n, right += dictFind(d, (void *)(i++ * 2654435761u % n)) != NULL);
    unsigned long cursor = 0;
    TIMED("scan", n, cursor = scan(d, cursor, visit, &i), check(cursor || i == n, "scanning"));
    TIMED("drain", n, right += dictDelete(d, (void *)i++) == DICT_OK);
    check(right == 3 * n && dictSize(d) == 0, "adding, finding or deleting");

    end_round();
    report();
    printf("key-bytes %.2f\n", key_bytes);
    return 0;
}
