/* Typed dicts. tests/model/typed.rs tries them against an ordered map. */
#include <ctype.h>
#include <stdio.h>

#include "packed_fixtures.h"

typedef struct { char letter; } letter;
typedef struct { struct { int32_t x, y, z; } at; char name[100]; } place;
typedef struct { _Alignas(128) uint32_t id; } line;
typedef struct { _Alignas(64) int count; char word[]; } aligned_tally;
typedef struct { const char *name; } named;
DICT_DEFINE(letters, letter, letter)
DICT_DEFINE(places, place, at)
DICT_DEFINE(lines, line, id)
DICT_DEFINE_STRING(aligned_words, aligned_tally, word)
DICT_DEFINE(names, named, name)

static const unsigned long sizes[] = {0, 1, 16, 17, 1030, 20000};
#define EACH_SIZE(size) \
    for (unsigned long i_ = 0, size; i_ < sizeof sizes / sizeof *sizes && (size = sizes[i_], 1); i_++)

TEST(typed_entries_start_as_zero_and_never_move) {
    static account *entries[20000];
    EACH_SIZE(size) EACH(sip, 2) {
        accounts *all = with_accounts(size, TYPED(.sipHash = sip));
        int added;
        EACH(i, size) CHECK_EQ(accountsDelete(all, ID(i)), DICT_OK);
        EACH(i, size) {
            entries[i] = accountsAddOrFind(all, ID(i), &added);
            CHECK(added && entries[i]->id == ID(i) && entries[i]->balance == 0);
        }
        EACH(i, size) CHECK(accountsAddOrFind(all, ID(i), &added) == entries[i] && !added);
        EACH(i, size) if (i % 50) accountsDeleteEntry(all, entries[i]);
        EACH(i, size) CHECK_EQ(accountsFind(all, ID(i)), i % 50 ? NULL : entries[i]);
        CHECK_EQ(accountsDelete(all, 8), DICT_ERR);
        CHECK_EQ(accountsSize(all), (size + 49) / 50);
        accountsRelease(all);
    }
    accountsRelease(NULL);
}

TEST(typed_string_keys_are_any_bytes_of_any_length) {
    static char key[70001];
    words *seen = wordsCreate(NULL);
    aligned_words *aligned = aligned_wordsCreate(NULL);
    EACH(pass, 2) for (size_t len = 0; len < sizeof key; len += len < 600 ? 1 : 9900) {
        tally *entry = wordsAddOrFind(seen, len ? key : NULL, len, NULL);
        CHECK(entry->count++ == (long)pass && wordsKeyLength(entry) == len && !memcmp(entry->word, key, len + 1));
        aligned_tally *other = aligned_wordsAddOrFind(aligned, key, len, NULL);
        CHECK((uintptr_t)other % 64 == 0 && aligned_wordsKeyLength(other) == len);
        if (len < 100) EACH(at, len) key[at] = 1, CHECK(!wordsFind(seen, key, len)), key[at] = 0;
        if (pass) CHECK_EQ(wordsDelete(seen, key, len), DICT_OK);
    }
    CHECK_EQ(wordsSize(seen), 0);
    CHECK_FATAL("a key is NULL", wordsFind(seen, NULL, 1));
    CHECK_FATAL("length is negative", wordsAddOrFind(seen, key, -1, NULL));
    wordsRelease(seen), aligned_wordsRelease(aligned);
}

/* Neighbours in a slab would overwrite one another if a slot were a byte too small. */
TEST(typed_strings_of_one_length_stay_whole_side_by_side_and_in_a_clone) {
    char key[300];
    for (size_t len = 2; len < sizeof key; len += len < 40 || len > 230 ? 1 : 19) {
        words *seen = wordsCreate(NULL);
        memset(key, 'k', len), key[len] = '\0';
        EACH(i, 200) key[len - 1] = i + 1, wordsAddOrFind(seen, key, len, NULL)->count = ~i;
        words *copy = wordsClone(seen, NULL);
        EACH(cloned, 2) EACH(i, 200) {
            key[len - 1] = i + 1;
            tally *entry = wordsFind(cloned ? copy : seen, key, len);
            CHECK(entry && entry->count == (long)~i && wordsKeyLength(entry) == len && !memcmp(entry->word, key, len + 1));
        }
        wordsRelease(seen), wordsRelease(copy);
    }
}

TEST(typed_keys_and_entries_have_any_size_and_alignment) {
    letters *set = lettersCreate(NULL);
    places *map = placesCreate(NULL);
    lines *cache = linesCreate(NULL);
    EACH(i, 3000) {
        lettersAddOrFind(set, (char)i, NULL);
        memset(placesAddOrFind(map, (placesKey){1, 2, i}, NULL)->name, 'n', 100);
        CHECK_EQ((uintptr_t)linesAddOrFind(cache, i, NULL) % 128, 0);
    }
    CHECK_EQ(lettersSize(set), 256);
    EACH(i, 3000) CHECK(placesFind(map, (placesKey){1, 2, i}) && !placesFind(map, (placesKey){1, 3, i}));
    EACH(i, 3000) CHECK_EQ(linesFind(cache, i)->id, i);
    lettersRelease(set), placesRelease(map), linesRelease(cache);
}

static uint64_t first_letter(const void *key, size_t len) { return (void)len, tolower(**(const char *const *)key); }
static int same_name(const void *a, size_t a_len, const void *b, size_t b_len) {
    return a_len == b_len && !strcasecmp(*(const char *const *)a, *(const char *const *)b);
}

TEST(a_typed_dict_uses_the_callers_hash_and_comparison) {
    static char text[200][8];
    names *all = namesCreate(TYPED(.hashFunction = first_letter, .keyCompare = same_name));
    EACH(i, 200) sprintf(text[i], "%c%d", (int)('a' + i % 3), (int)i), namesAddOrFind(all, text[i], NULL);
    CHECK_EQ(namesFind(all, "B100")->name, text[100]);
    CHECK(!namesFind(all, "B101") && namesSize(all) == 200);
    namesRelease(all);
    CHECK_FATAL("needs a hashFunction", namesCreate(TYPED(.keyCompare = same_name)));
    CHECK_FATAL("set the options' size", namesCreate(&(dictTypedOptions){0}));
}

static uint64_t leading_number(const void *key, size_t len) { return (void)len, atol(key); }
static int same_number(const void *a, size_t a_len, const void *b, size_t b_len) {
    return (void)a_len, (void)b_len, atol(a) == atol(b);
}

TEST(equal_typed_keys_may_have_different_lengths) {
    char key[100];
    words *seen = wordsCreate(TYPED(.hashFunction = leading_number, .keyCompare = same_number));
    EACH(i, 3000) wordsAddOrFind(seen, key, sprintf(key, "%0*lu", i % 2 ? 60 : 6, i), NULL)->count = i;
    EACH(i, 3000) {
        int len = sprintf(key, "%0*lu", i % 2 ? 6 : 60, i);
        CHECK_EQ(wordsDelete(seen, key, len), DICT_OK);
        wordsAddOrFind(seen, key, len, NULL)->count = i;
    }
    DICT_FOREACH(words, seen, each) CHECK(atol(each->word) == each->count && wordsKeyLength(each) == (each->count % 2 ? 6 : 60));
    CHECK_EQ(wordsSize(seen), 3000);
    wordsRelease(seen);
}

TEST(typed_walks_see_each_lasting_entry_once_whatever_changes) {
    static int visits[20000];
    EACH_SIZE(size) EACH(scanning, 2) {
        accounts *all = with_accounts(size, NULL);
        unsigned long next = size, cursor = 0;
        account *found[1];
        memset(visits, 0, sizeof visits);
#define VISIT(entry)                                                                   \
    if (NUMBER(entry) < size) {                                                        \
        uint64_t number = NUMBER(entry);                                               \
        CHECK_EQ(accountsFind(all, ID(number)), entry);                                \
        visits[number]++, accountsAddOrFind(all, ID(next++), NULL);                    \
        if (number % 3 == 2) accountsDelete(all, ID(number - 1));                      \
        if (number % 2) accountsDeleteEntry(all, entry);                               \
    }
        if (!scanning) DICT_FOREACH(accounts, all, each) VISIT(each)
        if (scanning) do if (accountsScan(all, &cursor, found, 1)) VISIT(found[0]) while (cursor);
        EACH(i, size) CHECK(visits[i] == 1 || (i % 3 == 1 && visits[i] == 0));
        size_t seen = 0;
        DICT_FOREACH(accounts, all, each) if (++seen == 3) break;
        CHECK_EQ(seen, size < 3 ? accountsSize(all) : 3);
        accountsRelease(all);
    }
}

TEST(a_typed_loop_never_meets_an_entry_that_has_left) {
    EACH(clearing, 2) {
        accounts *all = with_accounts(1000, NULL);
        size_t seen = 0;
        DICT_FOREACH(accounts, all, each) {
            CHECK_EQ(accountsFind(all, each->id), each);
            seen++, accountsDelete(all, ID(NUMBER(each) ^ 1));
            if (clearing) accountsClear(all);
        }
        CHECK_EQ(seen, clearing ? 1 : 500);
        accountsRelease(all);
    }
}

TEST(typed_draws_and_batches) {
    int visits[100] = {0}, added[3];
    accounts *all = accountsCreate(NULL);
    account *found[3];
    CHECK_EQ(accountsRandom(all), NULL);
    EACH(i, 100) accountsAddOrFind(all, ID(i), NULL);
    EACH(i, 20000) visits[NUMBER(accountsRandom(all))]++;
    EACH(i, 100) CHECK(visits[i] > 100 && visits[i] < 320);
    CHECK_EQ(accountsFindMany(all, (uint64_t[]){ID(5), 8, ID(6)}, 3, found), 2);
    CHECK(found[0]->id == ID(5) && !found[1] && found[2]->id == ID(6));
    CHECK_EQ(accountsAddMany(all, (uint64_t[]){8, ID(6), 8}, 3, found, added), 1);
    CHECK(added[0] && !added[1] && !added[2] && found[0] == found[2]);
    accountsRelease(all);

    words *seen = wordsCreate(NULL);
    tally *entries[2];
    CHECK_EQ(wordsAddMany(seen, (const char *[]){"one", "only"}, NULL, 2, NULL, NULL), 2);
    CHECK_EQ(wordsFindMany(seen, (const char *[]){"ones", "only"}, (size_t[]){3, 2}, 2, entries), 1);
    CHECK_STR(entries[0]->word, "one");
    wordsRelease(seen);
}

static long owned, copies_left;
static accounts *meddled;
static void disown(void *entry) {
    owned--;
    if (meddled) accountsDelete(meddled, ((account *)entry)->id + ((uint64_t)1 << 32));
}
static int adopt(void *entry) { return (void)entry, copies_left-- ? (owned++, DICT_OK) : DICT_ERR; }

TEST(a_typed_dict_destroys_each_entry_once) {
    EACH_SIZE(size) {
        accounts *all = with_accounts(size, TYPED(.destructor = disown)), *copy;
        owned = size, copies_left = -1;
        CHECK_FATAL("pass a function that copies", accountsClone(all, NULL));
        CHECK((copy = accountsClone(all, adopt)) && accountsSize(copy) == size);
        EACH(i, size) CHECK(accountsFind(copy, ID(i))->balance == i && accountsFind(copy, ID(i)) != accountsFind(all, ID(i)));
        if (size) CHECK_FATAL("not in this dict", accountsDeleteEntry(all, accountsFind(copy, ID(0))));
        copies_left = size / 2;
        if (size) CHECK_EQ(accountsClone(all, adopt), NULL);
        accountsRelease(copy);
        CHECK_EQ(owned, size);
        meddled = all;
        if (size > 5) accountsDelete(all, ID(size - 5)), CHECK(accountsSize(all) == size - 5);
        accountsClear(all);
        CHECK(owned == 0 && accountsSize(all) == 0 && !accountsFind(all, ID(0)));
        accountsRelease(all), meddled = NULL;
    }
}
