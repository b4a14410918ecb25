/* Typed dicts in a program with a packing left in force, names that come from macros or match ours, and keys in
 * nested arrays. It prints "fine". */
#include <setjmp.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#pragma pack(push, 1)
#include <adlist.h>
#include <dict.h>
#include <dict_typed.h>
typedef struct { char first; long second; } still_packed;
#pragma pack(pop)

typedef struct { int number; } cacheKey;
typedef struct { cacheKey key; } cacheEntry;
#define TABLE cache
DICT_DEFINE(TABLE, cacheEntry, key)

typedef struct { long count; char word[]; } tally;
typedef struct { long price; struct { char code[4]; } id; int flags; } followed;
typedef struct { long price; char codes[2][4]; } listed;
typedef struct { long price; struct { char code[4]; } id; } last;
typedef struct { long price; char code[4]; short len; char data[]; } flexible;
#define WORDS words
DICT_DEFINE_STRING(WORDS, tally, word)
DICT_DEFINE_STRING(followeds, followed, id.code)
DICT_DEFINE_STRING(listeds, listed, codes[0])
DICT_DEFINE_STRING(lasts, last, id.code)
DICT_DEFINE_STRING(flexibles, flexible, code)

static jmp_buf out;
static void leave(const char *message, size_t size) { (void)message, (void)size, longjmp(out, 1); }

#define REQUIRE(condition) if (!(condition)) return printf("line %d\n", __LINE__)
#define IS_REFUSED(call) do { if (!setjmp(out)) REQUIRE(!(call)); } while (0)

int main(void) {
    static dictTypedOptions options;
    cacheKey key = {7};
    int sum = 0;
    options.size = sizeof options, options.ignoreCase = 1;
    dictSetFatalHandler(leave);

    REQUIRE(sizeof(still_packed) == 1 + sizeof(long) && __alignof__(dict) >= sizeof(void *) && __alignof__(list) > 1);
    words *seen = wordsCreate(&options);
    REQUIRE(wordsAddOrFind(seen, "word", 4, NULL) == wordsFind(seen, "WORD", 4));
    cache *all = cacheCreate(NULL);
    cacheAddOrFind(all, key, NULL);
    DICT_FOREACH(TABLE, all, each) sum += each->key.number;
    REQUIRE(sum == 7);

    REQUIRE(followedsAddOrFind(followedsCreate(NULL), "four", 4, NULL));
    REQUIRE(flexiblesAddOrFind(flexiblesCreate(NULL), "four", 4, NULL));
    REQUIRE(lastsAddOrFind(lastsCreate(NULL), "any length at all", 17, NULL));
    IS_REFUSED(followedsAddOrFind(followedsCreate(NULL), "fives", 5, NULL));
    IS_REFUSED(listedsAddOrFind(listedsCreate(NULL), "fives", 5, NULL));
    return puts("fine") < 0;
}
