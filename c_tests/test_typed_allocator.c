/* A typed dict that has an allocator of its own. */
#include <stdio.h>

#include "ledger.h"
#include "packed_fixtures.h"

/* Each block starts with its pool and its size, and is handed out dirty. */
typedef struct { size_t blocks, bytes, requests, fail_at, zeroed; } Pool;
typedef struct { Pool *pool; size_t size; } __attribute__((aligned(8))) Prefix;

static void *take(void *context, size_t size) {
    Pool *pool = context;
    if (++pool->requests == pool->fail_at) return NULL;
    Prefix *prefix = memset(malloc(sizeof *prefix + size), 0xab, sizeof *prefix + size);
    pool->blocks++, pool->bytes += size;
    return *prefix = (Prefix){pool, size}, prefix + 1;
}

static void *take_zeroed(void *context, size_t size) {
    void *block = take(context, size);
    return ((Pool *)context)->zeroed++, block ? memset(block, 0, size) : NULL;
}

static void give(void *context, void *block) {
    Prefix *prefix = (Prefix *)block - 1;
    CHECK(block && prefix->pool == context);
    prefix->pool->blocks--, prefix->pool->bytes -= prefix->size;
    free(memset(prefix, 0xcd, sizeof *prefix + prefix->size));
}

#define FROM(pool, ...) TYPED(.allocate = take, .release = give, .allocatorContext = pool, __VA_ARGS__)

static size_t key_of(unsigned long number, char *key) { return sprintf(key, "%0*lu", number % 50 ? 5 : 300, number); }

TEST(a_typed_dict_and_its_clone_take_all_their_memory_from_its_own_allocator) {
    Pool pools[2] = {{0}, {0}};
    char key[400];
    dictSetAllocator(&ledger_allocator);
    words *both[] = {wordsCreate(FROM(&pools[0], .seed = 1)), wordsCreate(FROM(&pools[1], .allocateZeroed = take_zeroed))};
    EACH(i, 3000) EACH(which, 2) {
        wordsAddOrFind(both[which], key, key_of(i, key), NULL);
        CHECK_EQ(wordsMemUsage(both[which]), pools[which].bytes);
    }
    CHECK(pools[0].zeroed == 0 && pools[1].zeroed > 0);
    EACH(which, 2) {
        words *copy = wordsClone(both[which], NULL);
        CHECK_EQ(wordsMemUsage(both[which]) + wordsMemUsage(copy), pools[which].bytes);
        wordsClear(both[which]), wordsRelease(both[which]);
        EACH(i, 3000) CHECK_EQ(wordsDelete(copy, key, key_of(i, key)), DICT_OK);
        CHECK_EQ(pools[which].blocks, 1);
        wordsRelease(copy);
        CHECK_EQ(pools[which].blocks, 0);
    }
    CHECK_EQ(ledger.requests, 0);
}

TEST(a_typed_dicts_own_allocator_leaves_the_process_free_to_choose_its_allocator_and_seed) {
    Pool pool = {0};
    accounts *all = with_accounts(100, FROM(&pool, .expectedKeys = 50));
    dictSetAllocator(&ledger_allocator);
    CHECK_EQ(dictSeedFromSystem(), DICT_OK);
    EACH(i, 100) CHECK_EQ(accountsFind(all, ID(i))->balance, i);
    accountsRelease(all);
    CHECK(pool.blocks == 0 && ledger.requests == 0);
}

TEST(each_failure_of_a_typed_dicts_own_allocator_is_reported_and_loses_nothing) {
    for (size_t number = 1;; number++) {
        Pool pool = {.fail_at = number};
        accounts *all = accountsTryCreate(FROM(&pool, .seed = 1));
        CHECK_EQ(!all, number == 1);
        EACH(i, all ? 300 : 0) CHECK(accountsTryAddOrFind(all, ID(i), NULL) || accountsTryAddOrFind(all, ID(i), NULL));
        accountsRelease(accountsClone(all, NULL));
        CHECK_EQ(accountsSize(all), all ? 300 : 0);
        accountsRelease(all);
        CHECK_EQ(pool.blocks, 0);
        if (pool.requests < number) break;
    }
    CHECK_FATAL("out of memory", accountsCreate(FROM(&(Pool){.fail_at = 1}, .seed = 1)));
    CHECK_FATAL("out of memory", with_accounts(1, FROM(&(Pool){.fail_at = 2}, .seed = 1)));
}

TEST(misuse_half_an_allocator) {
    CHECK_FATAL("needs both allocate and release", accountsCreate(TYPED(.allocate = take)));
    CHECK_FATAL("needs both allocate and release", accountsCreate(TYPED(.release = give)));
    CHECK_FATAL("needs both allocate and release", accountsCreate(TYPED(.allocateZeroed = take_zeroed)));
}
