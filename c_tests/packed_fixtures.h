/* The packed and typed dicts that tests start from. */
#ifndef PACKED_FIXTURES_H
#define PACKED_FIXTURES_H

#include "dict_typed.h"
#include "fixtures.h"

#define PACKED(...) (&(dictPackedOptions){.size = sizeof(dictPackedOptions), __VA_ARGS__})
#define TYPED(...) (&(dictTypedOptions){.size = sizeof(dictTypedOptions), __VA_ARGS__})

/* A packed dict of the keys below `count`. */
static inline dict *numbers(unsigned long count) {
    dict *d = dictCreatePacked(DICT_KEYS_INTEGER, NULL);
    add_range(d, 0, count);
    return d;
}

/* The bound on a packed dict of strings. On 32-bit targets an ordinary entry is half the size, and ours is not. */
#define MOST_FOR(ordinary) ((ordinary) * (WORD == 4 ? 8 : 5) / 4 + 600)

typedef struct { double balance; uint64_t id; } account;
typedef struct { long count; char word[]; } tally;
DICT_DEFINE(accounts, account, id)
DICT_DEFINE_STRING(words, tally, word)

/* These differ only above bit 31. */
#define ID(i) ((uint64_t)(i) << 32 | 7)
#define NUMBER(entry) ((entry)->id >> 32)

/* A typed dict of the ids below `count`, each with its number as its balance. */
static inline accounts *with_accounts(unsigned long count, const dictTypedOptions *options) {
    accounts *all = accountsCreate(options);
    EACH(i, count) accountsAddOrFind(all, ID(i), NULL)->balance = i;
    return all;
}

#endif
