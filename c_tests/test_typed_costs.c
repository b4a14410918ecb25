/* Reading a typed or packed dict writes nothing, and no call's cost follows the dict's past. */
#include <stdio.h>
#include <sys/mman.h>

#include "ledger.h"
#include "packed_fixtures.h"

/* An allocator whose memory can be made read-only, or unreadable. It never reuses a block. */
enum { ARENA = 64 << 20, PAGE = 64 << 10 };
static char *arena;
static size_t arena_used;
static void *carve(size_t size) {
    if (size >= PAGE) arena_used = (arena_used + PAGE - 1) / PAGE * PAGE;
    char *block = arena + arena_used;
    arena_used += (size + 15) / 16 * 16;
    return CHECK(arena_used < ARENA), block;
}
static void *never_regrow(void *block, size_t size) { FAIL("%p to %zu", block, size); }
static void forget(void *block) { (void)block; }
static void use_arena(void) {
    arena = mmap(NULL, ARENA, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    dictSetAllocator(&(dictAllocator){.allocate = carve, .allocateZeroed = carve, .reallocate = never_regrow, .release = forget});
}

static void count_scanned(void *count, const dictEntry *entry SCAN_LINK) { CHECK(entry), ++*(unsigned long *)count; }

/* 4,100 and 4,130 keys are part of the way through a doubling. */
TEST(reading_a_typed_or_packed_dict_writes_nothing_even_in_a_rehash) {
    use_arena();
    unsigned long sizes[] = {5, 300, 4100, 4130};
    EACH(which, 4) {
        unsigned long count = sizes[which], seen = 0, cursor = 0;
        const accounts *all = with_accounts(count, NULL);
        dict *d = numbers(count);
        CHECK(!dictIsRehashing(d) == (count < 4100));
        CHECK_EQ(mprotect(arena, ARENA, PROT_READ), 0);
        account *found[3];
        dictEntry *entries[3];
        EACH(i, count) {
            CHECK(accountsFind(all, ID(i)) && !accountsFind(all, i * 8) && accountsRandom(all));
            CHECK_EQ(accountsFindMany(all, (uint64_t[]){ID(i), 1}, 2, found), 1);
            CHECK(dictFind(d, N(i)) && !dictFetchValue(d, N(count + i)) && dictGetRandomKey(d));
            CHECK_EQ(dictFindMany(d, (const void *[]){N(i), N(count)}, 2, entries), 1);
        }
        DICT_FOREACH(accounts, all, each) seen++;
        do seen += accountsScan(all, &cursor, found, 3); while (cursor);
        scan_all(d, count_scanned, &seen);
        CHECK(seen == 3 * count && accountsMemUsage(all) > 0);
        CHECK_EQ(mprotect(arena, ARENA, PROT_READ | PROT_WRITE), 0);
    }
}

/* The index has 8 MB, and all but its first page is made unreadable. */
TEST(drawing_from_a_roomy_typed_dict_does_not_search_its_index) {
    use_arena();
    accounts *all = accountsCreate(TYPED(.expectedKeys = 1000000));
    size_t index_end = arena_used / PAGE * PAGE;
    EACH(i, 10) accountsAddOrFind(all, ID(i), NULL);
    CHECK_EQ(mprotect(arena + 2 * PAGE, index_end - 2 * PAGE, PROT_NONE), 0);
    EACH(round, 1000) accountsRandom(all)->balance++;
    DICT_FOREACH(accounts, all, each) CHECK_THAT(each->balance, >, 50);
}

TEST(typed_draws_are_even_with_any_amount_of_room) {
    for (unsigned long room = 0; room <= 40000; room = room * 8 + 100) {
        accounts *all = accountsCreate(TYPED(.expectedKeys = room, .seed = 1));
        EACH(i, 300) accountsAddOrFind(all, ID(i), NULL);
        EACH(i, 100) accountsDelete(all, ID(3 * i));
        EACH(round, 200 * 400) accountsRandom(all)->balance++;
        DICT_FOREACH(accounts, all, each) CHECK(each->balance > 280 && each->balance < 520); /* six standard deviations */
        accountsRelease(all);
    }
}

static size_t fill_with_words(words *all, unsigned long count, size_t len) {
    char key[200] = {0};
    EACH(i, count) memcpy(key, &i, sizeof i), wordsAddOrFind(all, key, len, NULL);
    return wordsMemUsage(all);
}

TEST(clearing_keeps_only_the_memory_of_the_last_batch) {
    words *reused = wordsCreate(NULL), *fresh = wordsCreate(NULL);
    size_t small = fill_with_words(fresh, 3, 8), large = fill_with_words(fresh, 2000, 200);
    for (size_t len = 8; len <= 200; len += 8) wordsClear(reused), CHECK(fill_with_words(reused, 2000, len) < 5 * large / 2);
    EACH(round, 2) wordsClear(reused), fill_with_words(reused, 3, 8);
    CHECK_THAT(wordsMemUsage(reused), <, small + 4000);
    wordsRelease(reused), wordsRelease(fresh);
}

static unsigned long hashed;
static uint64_t counting_hash(const void *key, size_t len) { return (void)len, hashed++, *(const uint64_t *)key; }

TEST(reserving_during_a_rehash_does_not_finish_it_and_compacting_does) {
    dictSetAllocator(&ledger_allocator);
    accounts *all = with_accounts(16385, TYPED(.hashFunction = counting_hash));
    size_t rehashing = ledger.bytes;
    hashed = 0;
    CHECK(accountsReserve(all, 200000) == DICT_OK && hashed < 100);
    CHECK(accountsCompact(all) == DICT_OK && hashed > 16000 && ledger.bytes > 200000 * 8);
    CHECK(accountsReserve(all, 0) == DICT_OK && accountsCompact(all) == DICT_OK && ledger.bytes < rehashing);
    accountsClear(all);
    CHECK(ledger.bytes > 16385 * sizeof(account) && accountsCompact(all) == DICT_OK);
    CHECK_EQ(ledger.blocks, 1);
    accountsRelease(all);
}

/* The 4,097th key starts a doubling. */
TEST(a_reserve_has_its_memory_even_in_a_rehash_and_after_a_clear) {
    dictSetAllocator(&ledger_allocator);
    EACH(clears, 2) for (unsigned long before = 4090; before < 4110; before += 5) {
        ledger.limit = 1 << 30;
        accounts *all = with_accounts(before, NULL);
        CHECK_EQ(accountsReserve(all, 60000), DICT_OK);
        ledger.limit = 100000; /* a slab fits, and an index does not */
        if (clears) accountsClear(all);
        EACH(i, 60000) CHECK(accountsTryAddOrFind(all, ID(i), NULL));
        accountsRelease(all);
        CHECK_EQ(ledger.blocks, 0);
    }
}

TEST(compacting_never_grows_a_dict_and_reports_a_failure) {
    dictSetAllocator(&ledger_allocator);
    EACH(count, 300) EACH(deleted, 2) {
        accounts *all = with_accounts(count, NULL);
        EACH(i, deleted * count / 2) accountsDelete(all, ID(2 * i));
        size_t before = ledger.bytes;
        CHECK(accountsCompact(all) == DICT_OK && ledger.bytes <= before);
        accountsRelease(all);
    }
    accounts *roomy = with_accounts(100, TYPED(.expectedKeys = 5000));
    accountsReserve(roomy, 0);
    ledger.limit = 0;
    CHECK(accountsCompact(roomy) == DICT_ERR && accountsSize(roomy) == 100);
    accountsRelease(roomy);
}

static void never_read(void *entry) { ((account *)entry)->balance = -1; }

TEST(clearing_and_releasing_read_no_key_and_need_no_memory) {
    dictSetAllocator(&ledger_allocator);
    EACH(releases, 2) {
        ledger.limit = 1 << 30;
        accounts *all = with_accounts(4100, TYPED(.hashFunction = counting_hash, .destructor = never_read));
        ledger.limit = hashed = 0;
        if (!releases) accountsClear(all), CHECK(accountsSize(all) == 0);
        accountsRelease(all);
        CHECK(hashed == 0 && ledger.blocks == 0);
    }
}

TEST(a_small_typed_dict_takes_few_allocations) {
    char key[24];
    dictSetAllocator(&ledger_allocator);
    const size_t most[][2] = {{0, 1}, {3, 2}, {8, 3}, {12, 4}, {32, 10}};
    EACH(which, 5) EACH(of_strings, 2) {
        size_t count = most[which][0], before = ledger.requests;
        words *seen = of_strings ? wordsCreate(TYPED(.seed = 1)) : NULL;
        accounts *all = of_strings ? NULL : with_accounts(count, TYPED(.seed = 1));
        EACH(i, of_strings * count) wordsAddOrFind(seen, key, sprintf(key, "key%lu", i), NULL);
        CHECK_THAT(ledger.requests - before, <=, most[which][1]);
        wordsRelease(seen), accountsRelease(all);
    }
}

TEST(compacting_with_no_memory_loses_nothing) {
    dictSetAllocator(&ledger_allocator);
    EACH(failing, 30) {
        accounts *all = with_accounts(1025, TYPED(.seed = failing + 1));
        EACH(i, failing % 2 * 1000) accountsDelete(all, ID(1024 - i));
        ledger.fail_at = ledger.requests + 1 + failing / 2;
        accountsCompact(all);
        ledger.fail_at = 0;
        CHECK_EQ(accountsCompact(all), DICT_OK);
        EACH(i, 1025) CHECK_EQ(!accountsFind(all, ID(i)), i >= accountsSize(all));
        accountsRelease(all);
        CHECK_EQ(ledger.blocks, 0);
    }
}

static size_t bytes_after_churn(dict *d, unsigned long count, unsigned longest) {
    char key[300];
    for (unsigned long i = 0; i < count + 4000; i++) EACH(adds, 2) {
        uint64_t number = adds ? i : i - count, mixed = (number + 1) * 0x9e3779b97f4a7c15;
        mixed = (mixed ^ mixed >> 29) * 0xbf58476d1ce4e5b9;
        sprintf(key, "%0*lu", 8 + (int)((mixed >> 20) % (longest - 7)), (unsigned long)number);
        adds ? dictAdd(d, key, NULL) : dictDelete(d, key);
    }
    finish_rehash(d);
    size_t bytes = ledger.bytes + 2 * WORD * ledger.blocks;
    return dictRelease(d), bytes;
}

TEST(a_packed_dict_of_strings_keeps_its_bound_under_churn) {
    dictSetAllocator(&ledger_allocator);
    for (unsigned longest = 40; longest <= 200; longest *= 5) for (unsigned long count = 16; count < 1000; count *= 2) {
        size_t ordinary = bytes_after_churn(create(&dictTypeHeapStringCopyKey, NULL), count, longest);
        size_t packed = bytes_after_churn(dictCreatePacked(DICT_KEYS_STRING, PACKED(.seed = 1)), count, longest);
        if (packed > MOST_FOR(ordinary)) FAIL("%lu keys of up to %u: %zu and %zu", count, longest, packed, ordinary);
    }
}
