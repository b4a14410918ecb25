/* A typed dict's options, its callbacks, and the keys and structs that need care. */
#include <stdio.h>
#include <stdlib.h>

#include "ledger.h"
#include "packed_fixtures.h"

typedef struct { int hashed, compared, destroyed, copied; } counts;

static uint64_t hash_low_word(void *privdata, const void *key, size_t len) {
    CHECK(len == 8);
    return ((counts *)privdata)->hashed++, (uint32_t)*(const uint64_t *)key;
}
static int equal_low_words(void *privdata, const void *a, size_t a_len, const void *b, size_t b_len) {
    CHECK(a_len == 8 && b_len == 8);
    return ((counts *)privdata)->compared++, (uint32_t)*(const uint64_t *)a == (uint32_t)*(const uint64_t *)b;
}
static void count_destroyed(void *privdata, void *entry) { CHECK(entry), ((counts *)privdata)->destroyed++; }
static int count_copied(void *privdata, void *entry) { return CHECK(entry), ((counts *)privdata)->copied++, DICT_OK; }

TEST(each_typed_callback_can_have_a_context) {
    counts seen = {0};
    accounts *all = accountsCreate(TYPED(.privdata = &seen, .keyHash = hash_low_word, .keyEqual = equal_low_words,
                                         .entryDestructor = count_destroyed, .entryCopy = count_copied));
    EACH(i, 100) accountsAddOrFind(all, i, NULL);
    CHECK(accountsFind(all, ID(1)) == accountsFind(all, 7) && seen.hashed >= 102 && seen.compared >= 2);
    accountsRelease(accountsClone(all, NULL));
    CHECK(seen.copied == 100 && seen.destroyed == 100);
    accountsStealEntry(all, accountsFind(all, 1));
    CHECK(seen.destroyed == 100 && !accountsFind(all, 1) && accountsSize(all) == 99);
    accountsDeleteEntry(all, accountsFind(all, 2));
    CHECK_EQ(seen.destroyed, 101);
    accountsRelease(all);
    CHECK_EQ(seen.destroyed, 199);
}

TEST(a_typed_batch_hashes_each_key_once) {
    counts seen = {0};
    uint64_t keys[500];
    account *found[500];
    accounts *all = accountsCreate(TYPED(.privdata = &seen, .keyHash = hash_low_word, .expectedKeys = 500));
    EACH(i, 500) keys[i] = i;
    CHECK(accountsAddMany(all, keys, 500, NULL, NULL) == 500 && accountsFindMany(all, keys, 500, found) == 500);
#ifndef CHECKED
    CHECK_EQ(seen.hashed, 1000);
#endif
    EACH(i, 500) CHECK(found[i] == accountsFind(all, i));
    accountsRelease(all);
}

typedef struct { const char *name; int number; } named;
DICT_DEFINE(names, named, name)

TEST(typed_keys_can_be_compared_by_their_text_and_in_any_case) {
    static char stored[300][80];
    char same[80], shouted[80];
    EACH(mode, 4) {
        int any_case = mode & 1;
        names *by_text = namesCreate(TYPED(.textKey = 1, .ignoreCase = any_case, .sipHash = mode / 2));
        words *by_array = wordsCreate(TYPED(.ignoreCase = any_case, .sipHash = mode / 2));
        EACH(i, 300) {
            size_t len = sprintf(stored[i], "key%0*lu[", (int)(i % 60), i);
            namesAddOrFind(by_text, stored[i], NULL), wordsAddOrFind(by_array, stored[i], len, NULL);
        }
        EACH(i, 300) {
            size_t len = sprintf(shouted, "KEY%s", strcpy(same, stored[i]) + 3);
            CHECK(namesFind(by_text, same)->name == stored[i]);
            CHECK_STR(wordsFind(by_array, same, len)->word, same);
            CHECK(!namesFind(by_text, shouted) == !any_case && !wordsFind(by_array, shouted, len) == !any_case);
            same[len - 1] = '{'; /* which differs from '[' as a small letter does from a capital */
            CHECK(!namesFind(by_text, same) && !wordsFind(by_array, same, len));
        }
        CHECK(!namesFind(by_text, NULL) && namesAddOrFind(by_text, NULL, NULL) != namesAddOrFind(by_text, "", NULL));
        CHECK(namesDelete(by_text, NULL) == DICT_OK && namesSize(by_text) == 301);
        namesRelease(by_text), wordsRelease(by_array);
    }
}

static void ignore(void *entry) { (void)entry; }

TEST(misuse_typed_options_that_conflict) {
    CHECK_FATAL("set one of the two", accountsCreate(TYPED(.destructor = ignore, .entryDestructor = count_destroyed)));
    CHECK_FATAL("needs a hashFunction", accountsCreate(TYPED(.keyEqual = equal_low_words)));
    CHECK_FATAL("bring their own hash", namesCreate(TYPED(.textKey = 1, .keyHash = hash_low_word)));
    CHECK_FATAL("textKey needs", wordsCreate(TYPED(.textKey = 1)));
    CHECK_FATAL("ignoreCase needs", accountsCreate(TYPED(.ignoreCase = 1)));
}

TEST(a_typed_create_can_report_a_failed_allocation) {
    dictSetAllocator(&ledger_allocator);
    ledger.fail_at = ledger.requests + 1;
    CHECK(!accountsTryCreate(NULL) && ledger.blocks == 0);
    ledger.fail_at = ledger.requests + 2;
    accounts *all = accountsTryCreate(TYPED(.expectedKeys = 1000));
    CHECK(accountsAddOrFind(all, 1, NULL) == accountsFind(all, 1));
    accountsRelease(all);
    CHECK_EQ(ledger.blocks, 0);
    ledger.fail_at = ledger.requests + 1;
    CHECK_FATAL("out of memory", accountsCreate(NULL));
}

TEST(a_null_typed_dict_reads_as_empty) {
    accounts *none = NULL;
    account entry, *found = &entry;
    unsigned long cursor = 5;
    CHECK(!accountsFind(none, 1) && !accountsSize(none) && !accountsMemUsage(none) && !accountsRandom(none));
    CHECK(!accountsFindMany(none, (uint64_t[]){1}, 1, &found) && !found && !accountsClone(none, NULL));
    CHECK(!accountsScan(none, &cursor, &found, 1) && !cursor);
    CHECK(accountsDelete(none, 1) == DICT_ERR && accountsCompact(none) == DICT_OK);
    DICT_FOREACH(accounts, none, each) FAIL("%p", (void *)each);
    accountsClear(none), accountsRelease(none);
    CHECK_FATAL("call Create first", accountsAddOrFind(none, 1, NULL));
    CHECK_FATAL("call Create first", accountsReserve(none, 1));
}

typedef struct { char name[8]; int age; } person;
typedef struct { long count; char word[1]; } old_tally;
typedef struct { char word[1]; } member;
DICT_DEFINE_STRING(people, person, name)
DICT_DEFINE_STRING(old_words, old_tally, word)
DICT_DEFINE_STRING(members, member, word)

TEST(misuse_a_key_too_long_for_an_array_that_is_not_last) {
    const char *key = "0123456789abcdefghijklmnopqrstuvwxyz";
    people *all = peopleCreate(NULL);
    old_words *last = old_wordsCreate(NULL);
    members *set = membersCreate(NULL);
    EACH(len, 9) peopleAddOrFind(all, key, len, NULL)->age = 30;
    EACH(len, 9) CHECK_EQ(peopleFind(all, key, len)->age, 30);
    CHECK(!peopleFind(all, key, 9));
    CHECK_FATAL("does not fit its array of 8", peopleAddOrFind(all, key, 9, NULL));
    EACH(len, 37) old_wordsAddOrFind(last, key, len, NULL), membersAddOrFind(set, key, len, NULL);
    EACH(len, 37) CHECK(old_wordsKeyLength(old_wordsFind(last, key, len)) == len && membersKeyLength(membersFind(set, key, len)) == len);
    peopleRelease(all), old_wordsRelease(last), membersRelease(set);
}

#if __GNUC__ >= 11 && !defined(__clang__)
typedef struct { char kind; long id; } reference;
typedef struct { const reference to; int hits; } link_count;
DICT_DEFINE(links, link_count, to)

TEST(the_padding_in_a_typed_key_makes_no_difference) {
    reference keys[40];
    link_count *found[40];
    int added[40];
    links *all = linksCreate(NULL);
    EACH(i, 40) memset(&keys[i], i, sizeof *keys), keys[i].kind = 1, keys[i].id = i % 20;
    CHECK_EQ(linksAddMany(all, keys, 40, found, added), 20);
    EACH(i, 40) CHECK(added[i] == (i < 20) && found[i] == linksAddOrFind(all, keys[i], NULL));
    CHECK(linksFindMany(all, keys, 40, found) == 40 && linksDelete(all, keys[39]) == DICT_OK && linksSize(all) == 19);
    linksRelease(all);
}

typedef struct { reference to; int hits; } record;
DICT_DEFINE(records, record, to)

static uint64_t hash_every_byte(const void *key, size_t len) { return dictGenHashFunction(key, len); }

TEST(a_padded_key_survives_the_assignment_of_its_record) {
    EACH(mode, 3) {
        record each;
        records *all = recordsCreate(TYPED(.sipHash = mode == 1, .hashFunction = mode == 2 ? hash_every_byte : NULL));
        EACH(i, 300) {
            memset(&each, i + 1, sizeof each), each.to.kind = 1, each.to.id = i;
            memcpy(recordsAddOrFind(all, each.to, NULL), &each, sizeof each);
        }
        records *copy = recordsClone(all, NULL);
        EACH(i, 300) CHECK(recordsFind(copy, (reference){1, i})), recordsDeleteEntry(all, recordsFind(all, (reference){1, i}));
        CHECK(recordsSize(all) == 0 && recordsSize(copy) == 300);
        recordsRelease(all), recordsRelease(copy);
    }
}
#endif

TEST(misuse_deleting_a_null_entry) {
    CHECK_FATAL("the entry is NULL", accountsDeleteEntry(with_accounts(3, NULL), NULL));
    CHECK_FATAL("the entry is NULL", accountsStealEntry(with_accounts(3, NULL), NULL));
}

typedef struct children children;
typedef struct { children *below; char name[]; } node;
DICT_DEFINE_STRING(children, node, name)

static void release_below(void *entry) { childrenRelease(((node *)entry)->below); }

TEST(a_struct_can_hold_a_typed_dict_of_its_own_kind) {
    dictSetAllocator(&ledger_allocator);
    children *root = NULL, **at = &root;
    EACH(depth, 5) at = &childrenAddOrFind(*at = childrenCreate(TYPED(.destructor = release_below)), "sub", 3, NULL)->below;
    childrenRelease(root);
    CHECK_EQ(ledger.blocks, 0);
}

static accounts *emptied;
static int destroyed[4000];

/* An even entry deletes its partner, and one in ten adds another. */
static void use_the_dict(void *entry) {
    unsigned long number = NUMBER((account *)entry);
    CHECK(!destroyed[number]++ && !accountsFind(emptied, ID(number)));
    if (number >= 2000) return;
    account *partner = accountsFind(emptied, ID(number ^ 1));
    CHECK((partner == NULL) == destroyed[number ^ 1] || number % 2);
    if (partner && number % 2 == 0) accountsDeleteEntry(emptied, partner);
    if (number % 10 == 0) accountsAddOrFind(emptied, ID(2000 + number), NULL);
}

TEST(a_typed_destructor_may_use_the_dict_during_clear_and_release) {
    dictSetAllocator(&ledger_allocator);
    for (unsigned long count = 2; count <= 2000; count *= 10) EACH(clears, 2) {
        memset(destroyed, 0, sizeof destroyed);
        emptied = with_accounts(count, TYPED(.destructor = use_the_dict));
        if (clears) accountsClear(emptied), CHECK(!accountsSize(emptied) && !accountsFind(emptied, ID(2000)));
        accountsRelease(emptied);
        EACH(i, count) CHECK(destroyed[i] == 1 && destroyed[2000 + i] == (i % 10 == 0));
        CHECK_EQ(ledger.blocks, 0);
    }
}

static dict *emptied_packed;
static void use_the_packed_dict(void *value) {
    unsigned long number = (uintptr_t)value;
    CHECK(!destroyed[number]++ && !dictFind(emptied_packed, value));
    if (number < 2000 && number % 2 == 0) dictDelete(emptied_packed, N(number + 1)), add_range(emptied_packed, 2000 + number, 2001 + number);
}

TEST(a_packed_destructor_may_use_the_dict_during_empty_and_release) {
    dictSetAllocator(&ledger_allocator);
    EACH(empties, 2) {
        memset(destroyed, 0, sizeof destroyed);
        add_range(emptied_packed = dictCreatePacked(DICT_KEYS_INTEGER, PACKED(.valDestructor = use_the_packed_dict)), 0, 500);
        if (empties) dictEmpty(emptied_packed, NULL), CHECK(dictSize(emptied_packed) == 0);
        dictRelease(emptied_packed);
        EACH(i, 500) CHECK(destroyed[i] == 1 && destroyed[2000 + i] == !(i % 2));
        CHECK_EQ(ledger.blocks, 0);
    }
}

static int copies_left, names_alive;
static void free_name(void *entry) { free((void *)((named *)entry)->name), names_alive--; }
static int copy_name(void *entry) {
    named *copy = entry;
    copy->name = copies_left-- > 0 ? (names_alive++, strdup(copy->name)) : (const char *)1;
    return copies_left < 0 ? DICT_ERR : DICT_OK;
}

TEST(a_clone_whose_copy_spoils_the_key_and_fails_returns_null) {
    char name[16];
    names *all = namesCreate(TYPED(.textKey = 1, .destructor = free_name));
    EACH(i, 60) sprintf(name, "%lu", i), namesAddOrFind(all, strdup(name), NULL), names_alive++;
    EACH(allowed, 60) copies_left = allowed, CHECK(!namesClone(all, copy_name) && names_alive == 60);
    namesRelease(all);
    CHECK_EQ(names_alive, 0);
}

/* As a binary does that was compiled with the header of release 1.1. */
TEST(the_typed_calls_of_an_older_header_still_work) {
    dictTypedOptions options = {.size = offsetof(dictTypedOptions, privdata), .textKey = 1};
    dictTyped *d = dictTypedCreate(sizeof(account), __alignof__(account), offsetof(account, id), 8, &options);
    for (uint64_t id = 0; id < 300; id++) dictTypedAddOrFind(d, &id, 8, NULL);
    int seen[300] = {0};
    for (dictTypedIterator walk = {.d = d};;) {
        if (walk.left && *walk.removals == walk.seen) walk.left--, walk.entry -= walk.stride;
        else if (!dictTypedNextRun(&walk)) break;
        account *each = (account *)walk.entry;
        if (seen[each->id]++, each->id % 7 == 0) dictTypedDeleteEntry(d, each);
    }
    EACH(i, 300) CHECK_EQ(seen[i], 1);
    dictTypedRelease(d);
}

/* These are the steps that DICT_FOREACH took in release 1.2, here over entries of mixed sizes. */
TEST(a_walk_that_knows_no_masks_sees_each_entry_once) {
    char key[40] = {0};
    words *seen = wordsCreate(NULL);
    EACH(count, 200) {
        dictTypedRun run = {.end = UINT32_MAX};
        wordsAddOrFind(seen, memcpy(key, &(short){count}, 2), 2 + count * 7 % 30, NULL)->count = count;
        while (run.end && (run = dictTypedRunBelow(wordsUntyped(seen), run.end)).entry) {
            ((tally *)run.entry)->count++;
            EACH(i, run.left) ((tally *)(run.entry - (i + 1) * run.stride))->count++;
            EACH(i, run.blocksLeft) ((tally *)(*(run.blocks - 1 - i) + run.stride))->count++;
        }
        DICT_FOREACH(words, seen, each) CHECK_EQ(each->count, count + 1);
    }
    wordsRelease(seen);
}

static void keep_low_half(const void *key, void (*then)(void *, const void *), void *context) {
    then(context, &(uint64_t){*(const uint64_t *)key & UINT32_MAX});
}

/* Only GCC's macros call dictTypedNewPadded, so this calls it for any compiler. */
TEST(a_stored_key_goes_through_its_cleaner) {
    accounts *all = (accounts *)dictTypedNewPadded(sizeof(account), 8, offsetof(account, id), 8, keep_low_half, NULL, 0);
    EACH(i, 100) accountsAddOrFind(all, i, NULL)->id |= (uint64_t)i << 32;
    EACH(i, 100) CHECK_EQ(accountsDelete(all, i), DICT_OK);
    accountsRelease(all);
}
