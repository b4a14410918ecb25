/* Times sds and the list. It takes no arguments. */
#include <stdint.h>

#include "adlist.h"
#include "measure.h"
#include "sds.h"

enum { COUNT = 400000, ROUNDS = 7, LIST_LENGTH = 1000 };
static const char text[] = "The quick brown fox jumps over the lazy dog, twice over, and then sleeps.";

/* Lengths and numbers that the branch predictor cannot learn. */
static uint64_t scatter(uint64_t i) { return i *= 0x9e3779b97f4a7c15, (i ^ i >> 32) * 0xbf58476d1ce4e5b9 >> 32; }

static size_t free_and_measure(sds s) {
    size_t len = sdslen(s);
    return sdsfree(s), len;
}

static void time_strings(void) {
    size_t bytes = 0;
    int count;
    sds s = sdsempty();
    TIMED("new-free", COUNT, bytes += free_and_measure(sdsnewlen(text, 1 + scatter(i++) % 40)));
    TIMED("append", COUNT, {
        s = sdscatlen(s, text, 1 + scatter(i++) % 40);
        if (i % 64 == 0) bytes += free_and_measure(s), s = sdsempty();
    });
    TIMED("catfmt", COUNT, sdsclear(s), s = sdscatfmt(s, "user:%I:%s", (long long)scatter(i++), "name"));
    TIMED("catprintf", COUNT, sdsclear(s), s = sdscatprintf(s, "user:%d:%s", (int)scatter(i++), "name"));
    TIMED("catrepr", COUNT, sdsclear(s), s = sdscatrepr(s, text, 1 + scatter(i++) % 12));
    TIMED("split", COUNT, {
        sds *words = sdssplitlen(text, 20 + scatter(i++) % 40, " ", 1, &count);
        sdsfreesplitres(words, count);
    });
    TIMED("splitargs", COUNT, {
        sds *words = sdssplitargs(i++ % 2 ? "set greeting \"hello world\\n\"" : "hset user:1 name 'A B'", &count);
        sdsfreesplitres(words, count);
    });
    check(bytes > COUNT && count == 3, "strings");
    sdsfree(s);
}

static void time_list(void) {
    list *l = listCreate();
    for (int pass = 0; pass < COUNT / LIST_LENGTH; pass++) {
        size_t sum = 0;
        listIter iterator;
        TIMED("list-push", LIST_LENGTH, listAddNodeTail(l, (void *)i++));
        listRewind(l, &iterator);
        TIMED("list-next", LIST_LENGTH, sum += (size_t)listNodeValue(listNext(&iterator)) == i++);
        TIMED("list-pop", LIST_LENGTH, listDelNode(l, listFirst(l)), i++);
        check(sum == LIST_LENGTH && listLength(l) == 0, "the list");
        if (pass % 50 == 0) take_turns();
    }
    listRelease(l);
}

int main(void) {
    /* The list goes first, so that every program's nodes come from the same fresh heap. */
    for (int round = 0; round < ROUNDS; round++) time_list(), end_round();
    for (int round = 0; round < ROUNDS; round++) time_strings(), end_round();
    report();
    return 0;
}
