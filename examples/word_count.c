/* Counts the words of a file, and prints the commonest and the table's statistics. */
#include <inttypes.h>
#include <stdio.h>
#include <string.h>

#include <dict.h>

#include "words.h"

static int commonest_first(const void *a, const void *b) {
    dictEntry *x = *(dictEntry *const *)a, *y = *(dictEntry *const *)b;
    uint64_t m = dictGetUnsignedIntegerVal(x), n = dictGetUnsignedIntegerVal(y);
    return m != n ? (m < n) - (m > n) : strcmp(dictGetKey(x), dictGetKey(y));
}

static void print_commonest(dict *counts, size_t limit) {
    dictEntry **entries = calloc(dictSize(counts) + 1, sizeof *entries);
    if (!entries) dictFatalError("no memory to sort the words");
    dictIterator *iterator = dictGetIterator(counts);
    size_t total = 0;
    while ((entries[total] = dictNext(iterator))) total++;
    dictReleaseIterator(iterator);

    qsort(entries, total, sizeof *entries, commonest_first);
    for (size_t i = 0; i < total && i < limit; i++)
        printf("%7" PRIu64 " %s\n", dictGetUnsignedIntegerVal(entries[i]), (char *)dictGetKey(entries[i]));
    free(entries);
}

int main(int argc, char **argv) {
    if (argc != 2) return fputs("usage: word_count FILE\n", stderr), 2;
    dict *counts = dictCreatePacked(DICT_KEYS_STRING, NULL);
    Words words = open_words(argv[1]);
    for (char *word; (word = next_word(&words));) {
        dictEntry *entry = dictAddOrFind(counts, word); /* copies a new word; its count is 0 */
        dictSetUnsignedIntegerVal(entry, dictGetUnsignedIntegerVal(entry) + 1);
    }
    close_words(&words);

    char statistics[4096];
    print_commonest(counts, 10);
    dictGetStats(statistics, sizeof statistics, counts);
    printf("\n%s", statistics);
    dictRelease(counts);
    return 0;
}
