/* Counts the words of a file, and prints the commonest. With --stats it adds the table's size. */
#include <stdio.h>
#include <string.h>

#include <dict_typed.h>

#include "words.h"

typedef struct {
    unsigned long count;
    char word[];
} tally;
DICT_DEFINE_STRING(tallies, tally, word)

static int commonest_first(const void *a, const void *b) {
    const tally *x = *(tally *const *)a, *y = *(tally *const *)b;
    return x->count != y->count ? (x->count < y->count) - (x->count > y->count) : strcmp(x->word, y->word);
}

static void print_commonest(const tallies *all, size_t limit) {
    tally **sorted = calloc(talliesSize(all) + 1, sizeof *sorted);
    size_t different = 0;
    unsigned long total = 0;
    if (!sorted) perror("sorting the words"), exit(1);
    DICT_FOREACH(tallies, all, each) sorted[different++] = each, total += each->count;

    qsort(sorted, different, sizeof *sorted, commonest_first);
    for (size_t i = 0; i < different && i < limit; i++) printf("%7lu %s\n", sorted[i]->count, sorted[i]->word);
    printf("\n%lu words, %zu different\n", total, different);
    free(sorted);
}

int main(int argc, char **argv) {
    int wants_stats = argc == 3 && !strcmp(argv[1], "--stats");
    if (argc != 2 + wants_stats) return fputs("usage: word_count [--stats] FILE\n", stderr), 2;
    tallies *all = talliesCreate(NULL);
    Words words = open_words(argv[argc - 1]);
    for (char *word; (word = next_word(&words));)
        talliesAddOrFind(all, word, strlen(word), NULL)->count++; /* a new word is copied, and its count is 0 */
    close_words(&words);

    print_commonest(all, 10);
    if (wants_stats) printf("%zu bytes in the table\n", talliesMemUsage(all));
    talliesRelease(all);
    return 0;
}
