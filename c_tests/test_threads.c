/* Threads and fork. `make helgrind` runs these under a race detector. */
#include <pthread.h>
#include <unistd.h>

#include "adlist.h"
#include "fixtures.h"
#include "sds.h"

/* Enough keys for look-ahead. */
enum { THREADS = 3, KEYS = 33000 };

static void on_threads(void *(*work)(void *), void *argument) {
    pthread_t threads[THREADS];
    EACH(i, THREADS) CHECK_EQ(pthread_create(&threads[i], NULL, work, argument), 0);
    EACH(i, THREADS) CHECK_EQ(pthread_join(threads[i], NULL), 0);
}

static void never_called(const char *message, size_t size) { FAIL("%s, %zu", message, size); }

static void *use_own_structures(void *unused) {
    uint8_t the_same_seed[16] = {9};
    seed_hash(the_same_seed);
    set_resize_mode(0);
    dictSetAutoShrink(1);
    dictSetFatalHandler(never_called);

    dict *d = create(&dictTypeIntegerKey, NULL);
    add_range(d, 0, KEYS);
    CHECK_KEYS(d, KEYS);
    dictEntry *sample[5];
    EACH(round, 50) CHECK(dictGetRandomKey(d) && dictGetSomeKeys(d, sample, 5) && randomULong());
    delete_range(d, 0, KEYS);
    dictRelease(d);
    listRelease(listAddNodeTail(listCreate(), NULL));
    sdsfree(sdscatfmt(sdsempty(), "%i", 1));
    return unused;
}

TEST(threads_each_with_its_own_dict) {
    uint8_t seed[16] = {9};
    seed_hash(seed);
    on_threads(use_own_structures, NULL);
}

static void *read_shared_dict(void *shared) {
    dict *d = shared;
    dictEntry *found[2];
    CHECK_KEYS(d, KEYS);
    CHECK_EQ(dictFindMany(d, (const void *[]){N(1), N(KEYS)}, 2, found), 1);
    CHECK(dictGetRandomKey(d) && dictGetSomeKeys(d, found, 2));
    return NULL;
}

TEST(threads_all_reading_one_settled_dict) {
    dict *d = settled(&dictTypeIntegerKey, KEYS);
    on_threads(read_shared_dict, d);
    dictRelease(d);
}

/* Each walk of a small dict is remembered. */
static void *walk_small_dicts(void *dicts) {
    EACH(i, 100) CHECK_KEYS(((dict **)dicts)[i], 40);
    return NULL;
}

TEST(threads_all_walking_many_small_dicts) {
    dict *dicts[100];
    EACH(i, 100) dicts[i] = settled(&dictTypeIntegerKey, 40);
    on_threads(walk_small_dicts, dicts);
    EACH(i, 100) dictRelease(dicts[i]);
}

/* The parent gives back pages of a table that the child still needs. */
TEST(a_forked_child_iterates_while_the_parent_writes) {
    dict *d = rehashing(&identity_type, MANY);
    int go[2];
    CHECK_EQ(pipe(go), 0);
    int child = fork();
    if (child == 0) {
        CHECK_EQ(read(go[0], (char[1]){0}, 1), 1);
        CHECK_KEYS(d, MANY);
        dictRelease(d);
        exit(0);
    }
    CHECK(dictRehash(d, MANY / 2));
    CHECK_EQ(write(go[1], "", 1), 1);
    delete_range(d, 10, MANY);
    CHECK_EQ(await(child), 0);
    CHECK_KEYS(d, 10);
    dictRelease(d);
}
