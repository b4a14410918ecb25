/* With no argument, a correct program that reads all that a typed dict gives it. An argument names a mistake. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "typed.h"

enum { KEYS = 700, LONGEST = 400 };
#define REQUIRE(condition) ((condition) ? (void)0 : (fprintf(stderr, "line %d\n", __LINE__), exit(1)))

static uint64_t own_hash(const void *key, size_t len) { return len ? *((const char *)key + len - 1) * 31 + len : 0; }
static int own_compare(const void *a, size_t a_len, const void *b, size_t b_len) { return a_len == b_len && !memcmp(a, b, a_len); }
static void destroy(void *entry) { REQUIRE(((tally *)entry)->count == 0 && ((tally *)entry)->word[0]); }
static int copy(void *entry) { return destroy(entry), DICT_OK; }

static void use_words(const dictTypedOptions *options) {
    static char texts[KEYS][LONGEST + 8];
    const char *keys[KEYS];
    tally *found[KEYS];
    int added[KEYS], count = 0;
    words *d = wordsCreate(options);
    for (int i = 0; i < KEYS; i++) sprintf(texts[i], "%0*d", i % 9 ? i % 30 : i % LONGEST, i), keys[i] = texts[i];
    for (int i = 0; i < KEYS / 2; i++) {
        tally *entry = (i % 2 ? wordsAddOrFind : wordsTryAddOrFind)(d, keys[i], strlen(keys[i]), &added[i]);
        REQUIRE(added[i] && entry->count == 0 && !strcmp(entry->word, keys[i]));
        if (i % 3 == 0) REQUIRE(wordsDelete(d, keys[i], wordsKeyLength(entry)) == DICT_OK);
        if (i < 40) DICT_FOREACH(words, d, each) destroy(each);
    }
    wordsAddMany(d, keys, NULL, KEYS - 9, NULL, NULL);
    REQUIRE(wordsAddMany(d, keys, NULL, KEYS, found, added) == 9 && added[KEYS - 1] && !found[KEYS - 1]->count);
    words *clone = wordsClone(d, copy);
    REQUIRE(wordsFindMany(clone, keys, NULL, KEYS, found) == KEYS && !strcmp(found[9]->word, keys[9]));
    unsigned long cursor = 0;
    do {
        tally *some[16];
        for (size_t left = wordsScan(clone, &cursor, some, 16); left--; count++) destroy(some[left]);
    } while (cursor);
    DICT_FOREACH(words, clone, each) count += each->word[0] != 0;
    REQUIRE(count == 2 * KEYS && !wordsRandom(d)->count);
    wordsRelease(clone), wordsRelease(d);
}

static void use_accounts(void) {
    uint64_t ids[KEYS];
    account *found[KEYS];
    accounts *d = accountsCreate(NULL);
    for (int i = 0; i < KEYS; i++) ids[i] = (uint64_t)i;
    accountsAddMany(d, ids, KEYS, NULL, NULL);
    REQUIRE(accountsFindMany(d, ids, KEYS, found) == KEYS && found[7]->id == 7 && found[7]->balance == 0);
    accountsRelease(d);
}

static void make_mistake(const char *name) {
    words *d = wordsCreate(NULL);
    const char *volatile copy_of_key = strdup("hello");
    size_t len = 5;
    tally *found;
    if (!strcmp(name, "too-long")) wordsFind(d, copy_of_key, 7);
    if (!strcmp(name, "unset")) {
        long *volatile unset = malloc(sizeof(long));
        wordsAddOrFind(d, "a", 1, NULL)->count = *unset;
        if (wordsAddOrFind(d, "a", 1, NULL)->count) puts("set");
    }
    free((void *)copy_of_key);
    const char *key = copy_of_key;
    if (!strcmp(name, "find")) wordsFind(d, key, len);
    if (!strcmp(name, "add")) wordsAddOrFind(d, key, len, NULL);
    if (!strcmp(name, "try")) wordsTryAddOrFind(d, key, len, NULL);
    if (!strcmp(name, "delete")) wordsDelete(d, key, len);
    if (!strcmp(name, "find-many")) wordsFindMany(d, &key, &len, 1, &found);
    if (!strcmp(name, "add-many")) wordsAddMany(d, &key, &len, 1, NULL, NULL);
    wordsRelease(d);
}

int main(int argc, char **argv) {
    if (argc > 1) return make_mistake(argv[1]), 0;
    dictTypedOptions own = {.size = sizeof own, .hashFunction = own_hash, .keyCompare = own_compare, .destructor = destroy};
    use_words(NULL);
    use_words(&own);
    use_words(&(dictTypedOptions){.size = sizeof own, .ignoreCase = 1, .sipHash = 1});
    use_accounts();
    return 0;
}
