/* Callbacks that change the dict, move its tables or do not return. Whatever leaves dict.c's dict
 * usable must leave ours so. */
#include <setjmp.h>
#include <sys/mman.h>

#include "fixtures.h"

static dict *d;
static int visits[2000];

/* What each callback does, once armed, before its own work. */
static void (*mischief)(void);
static void misbehave(void) {
    void (*act)(void) = mischief;
    mischief = NULL;
    if (act) act();
    mischief = act;
}

static jmp_buf escape;
static void leave(void) { longjmp(escape, 1); }
static void move_tables(void) { relocate_tables(d); }

/* The call must leave by longjmp, which also disarms the callbacks. */
#define RAISING(call) \
    if (!setjmp(escape)) mischief = leave, (void)(call), FAIL("%s returned", #call)

/* Keys below 100 collide. A key with its top bit set is another spelling, so it must be compared. */
#define SPELT(key) N((key) | 1UL << 30)
static unsigned long number(const void *key) { return (uintptr_t)key & ~(1UL << 30); }
static hash_value hash(const void *key) { return number(key) < 100 ? 7 : number(key); }
static hash_value hash_badly(const void *key) { return misbehave(), hash(key); }
static int compare(COMPARE_CONTEXT const void *a, const void *b) { return number(a) == number(b); }
static int compare_badly(COMPARE_CONTEXT const void *a, const void *b) { return misbehave(), number(a) == number(b); }
static void destroy_badly(CONTEXT void *block) { (void)block, misbehave(); }
static void *copy_badly(CONTEXT const void *key) { return misbehave(), N(key); }
static void progress_badly(context c) { (void)c, misbehave(); }
static void visit_badly(void *counts, const dictEntry *entry SCAN_LINK) { count_entry(counts, entry), misbehave(); }

static dictType comparing = {.hashFunction = hash, .keyCompare = compare_badly};
static dictType hashing = {.hashFunction = hash_badly, .keyCompare = compare};
static dictType owning = {.hashFunction = hash, .keyCompare = compare, .keyDup = copy_badly, .keyDestructor = destroy_badly};

/* 120 keys: settled, with a rehash just begun, or a third of the way through one. */
enum { STATES = 3, KEYS = 120 };
static void start(dictType *type, int state) {
    mischief = NULL;
    d = state == 2 ? rehashing(type, KEYS) : settled(type, KEYS);
    if (state == 1) dictExpand(d, 1000);
}

static void check_usable_and_release(unsigned long keys) {
    mischief = NULL;
    CHECK_EQ(rehash_pauses(d), 0);
    CHECK_KEYS(d, keys);
    CHECK(still_grows(d));
    dictRelease(d);
}

TEST(host_leaves_a_hash_or_comparison_by_longjmp) {
    static int i;
    for (i = 0; i < 2 * STATES; i++) {
        start(i < STATES ? &comparing : &hashing, i % STATES);
        RAISING(dictFind(d, SPELT(5)));
        RAISING(dictAdd(d, SPELT(5), NULL));
        RAISING(dictReplace(d, SPELT(5), NULL));
        RAISING(dictDelete(d, SPELT(5)));
        RAISING(dictFindMany(d, (const void *[]){SPELT(5)}, 1, (dictEntry *[1]){0}));
        check_usable_and_release(KEYS);
    }
    start(&hashing, 1);
    RAISING(dictRehash(d, 100));
    check_usable_and_release(KEYS);
}

TEST(host_leaves_emptying_by_longjmp) {
    static int state;
    for (state = 0; state < STATES; state++) {
        start(&comparing, state);
        if (!HAS(EVEN_KEYS)) RAISING(dictEmpty(d, progress_badly));
        check_usable_and_release(KEYS);

        /* The entry in hand is lost and stays counted, as it does in dict.c's delete. */
        start(&owning, state);
        static dictEntry *lost[2];
        dictIterator *iterator = dictGetIterator(d);
        lost[0] = dictNext(iterator);
        dictReleaseIterator(iterator);
        RAISING(dictEmpty(d, NULL));
        lost[1] = dictFind(d, N(NUMBER_OF(lost[0]) == 110 ? 111 : 110));
        RAISING(dictDelete(d, dictGetKey(lost[1])));
        CHECK(still_grows(d));
        finish_rehash(d);
        dictRelease(d);
        free(lost[0]), free(lost[1]);
    }
}

#if HAS(AUTO_SHRINK)
static void tell_badly(dict *told) { (void)told, journal("told", 1), misbehave(); }

TEST(host_leaves_the_end_of_a_rehash_by_longjmp) {
    dictType type = {.hashFunction = hash, .rehashingCompleted = tell_badly};
    start(&type, 1);
    RAISING(dictRehash(d, 1000));
    take_journal();
    add_range(d, KEYS, KEYS + 1);
    CHECK_STR(take_journal(), "told1");
    CHECK(!dictIsRehashing(d));
    check_usable_and_release(KEYS + 1);
}

static void add_to_a_full_table(void) {
    if (dictSize(d) == 256) add_range(d, 256, 257);
}

TEST(host_starts_the_next_rehash_from_the_end_of_one) {
    dictType type = {.hashFunction = hash, .rehashingCompleted = tell_badly};
    start(&type, 2);
    dictPauseRehashing(d);
    add_range(d, KEYS, 256);
    dictResumeRehashing(d);
    mischief = add_to_a_full_table;
    dictRehash(d, 1000);
    CHECK_EQ(buckets_of(d, 1), 512);
    check_usable_and_release(257);
}
#endif

TEST(host_moves_the_tables_from_any_callback) {
    dictType *types[] = {&comparing, &hashing, &owning};
    EACH(i, 3 * STATES) {
        start(types[i / STATES], i % STATES);
        mischief = move_tables;
        for (unsigned long key = KEYS; key-- > 50;) CHECK_EQ(dictDelete(d, SPELT(key)), DICT_OK);
        add_range(d, 50, 300);
        CHECK_KEYS(d, 300);
        if (!HAS(LINKS)) { /* where the callback gets a link, that points into the table */
            memset(visits, 0, sizeof visits);
            scan_all(d, visit_badly, visits);
            EACH(key, 300) CHECK_EQ(visits[key], 1);
        }
        dictEmpty(d, progress_badly);
        check_usable_and_release(0);
    }
}

static void find_much(void) { EACH(i, 5) dictFind(d, N(1000)); }

TEST(host_rehashes_from_a_comparison_by_finding) {
    EACH(key, KEYS) {
        start(&comparing, 1);
        mischief = find_much;
        CHECK_EQ(dictDelete(d, SPELT(key)), DICT_OK);
        CHECK_EQ(dictAdd(d, N(key), NULL), DICT_OK);
        CHECK_EQ(dictAdd(d, SPELT(key), NULL), DICT_ERR);
        mischief = NULL;
        CHECK_KEYS(d, KEYS);
        dictRelease(d);
    }
}

static void add_the_key_in_hand(void) {
    if (dictSize(d) == 4) add_range(d, 99, 100);
}

TEST(host_starts_a_rehash_from_a_comparison_by_adding) {
    d = settled(&comparing, 4);
    mischief = add_the_key_in_hand;
    CHECK(dictFind(d, SPELT(99)));
    dictRelease(d);
}

static void add_at_the_head(void) { dictAdd(d, N(98), NULL); }

TEST(host_adds_from_a_comparison_in_front_of_the_key_being_deleted) {
    EACH(state, STATES) {
        start(&comparing, state);
        delete_range(d, 98, 100);
        add_range(d, 99, 100);
        mischief = add_at_the_head;
        CHECK_EQ(dictDelete(d, SPELT(99)), DICT_OK);
        mischief = NULL;
        add_range(d, 99, 100);
        check_usable_and_release(KEYS);
    }
}

#ifndef CHECKED /* which compares other keys too */
static int comparisons;
static void count_comparison(void) { comparisons++; }

TEST(a_miss_compares_each_key_of_its_chain_once) {
    EACH(state, STATES) {
        start(&comparing, state);
        delete_range(d, 99, 100);
        mischief = count_comparison, comparisons = 0;
        CHECK(!dictFind(d, N(99)));
        CHECK_EQ(dictDelete(d, N(99)), DICT_ERR);
        CHECK_EQ(dictAdd(d, N(99), NULL), DICT_OK);
        CHECK_EQ(comparisons, 3 * 99);
        check_usable_and_release(KEYS);
    }
}
#endif

#if HAS(SETS)
static hash_value hash_odd(const void *key) { return number(key) / 2; }
static void find_an_absent_key(void) { dictFind(d, N(2 * 63 + 1)); }

TEST(a_batch_reports_a_sets_entries_as_its_comparisons_left_them) {
    dictType type = {.hashFunction = hash_odd, .keyCompare = compare_badly, .no_value = 1, .keys_are_odd = 1};
    d = create(&type, NULL);
    dictExpand(d, 64);
    EACH(i, 12) dictAdd(d, N(2 * i + 1), NULL);
    dictAdd(d, N(2 * (64 + 11) + 1), NULL); /* has an entry only until its bucket is rehashed */
    dictExpand(d, 128);
    const void *keys[8] = {N(2 * (64 + 11) + 1)};
    dictEntry *found[8];
    EACH(i, 7) keys[i + 1] = SPELT(2 * i + 1);
    mischief = find_an_absent_key;
    CHECK_EQ(dictFindMany(d, keys, 8, found), 8);
    CHECK(!dictIsRehashing(d));
    EACH(i, 8) CHECK_EQ(found[i], dictFind(d, keys[i]));
    dictRelease(d);
}
#endif

#if HAS(BUCKET_SCAN)
static void move_tables_for(context c, dictEntry **bucket) { (void)c, (void)bucket, move_tables(); }

TEST(host_moves_the_tables_from_a_bucket_callback) {
    EACH(state, STATES) {
        start(&comparing, state);
        for (unsigned long v = 0; (v = dictScan(d, v, count_visit, move_tables_for, visits));) continue;
        EACH(key, KEYS) CHECK_EQ(visits[key], state + 1);
        dictRelease(d);
    }
}
#endif

static void find_one(void) { dictFind(d, N(0)); }
static void add_one(void) {
    if (dictSize(d) < 1900) add_range(d, dictSize(d), dictSize(d) + 1);
}

TEST(a_scan_misses_nothing_whatever_its_callback_sets_going) {
    EACH(run, 120) {
        unsigned long keys = 3 + run / 3;
        d = create(&dictTypeIntegerKey, NULL);
#if HAS(AUTO_SHRINK)
        dictPauseAutoResize(d);
#endif
        if (run % 3 == 0) dictExpand(d, 512);
        add_range(d, 0, keys);
#if HAS(AUTO_SHRINK)
        dictResumeAutoResize(d);
#endif
        run % 3 == 0 ? shrink_to_fit(d) : run % 3 == 1 ? dictExpand(d, 512) : dictRehash(d, 100);
        mischief = run % 3 == 2 ? add_one : find_one;
        memset(visits, 0, sizeof visits);
        scan_all(d, visit_badly, visits);
        EACH(key, keys) CHECK_THAT(visits[key], >=, 1);
        dictRelease(d);
    }
}

#if !HAS(RESIZE_MODES)
TEST(host_leaves_a_scan_by_longjmp) {
    static int state;
    for (state = 0; state < STATES; state++) {
        start(&comparing, state);
        RAISING(scan_all(d, visit_badly, visits));
        check_usable_and_release(KEYS);
    }
}

TEST(host_scans_a_dict_that_cannot_be_written) {
    EACH(state, STATES) {
        start(&comparing, state);
        dict *frozen = mmap(NULL, sizeof *d, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
        CHECK(mprotect(memcpy(frozen, d, sizeof *d), sizeof *d, PROT_READ) == 0);
        scan_all(frozen, count_visit, visits);
        EACH(key, KEYS) CHECK_EQ(visits[key], state + 1);
        dictRelease(d);
    }
}
#endif

#if HAS(EARLY_KEYS)
enum { DELETE_NEXT = 1, DELETE_THIS = 2, ADD_AGAIN = 4 };

static void delete_neighbours(void *how, const dictEntry *entry) {
    count_entry(visits, entry);
    void *keys[] = {entry->next ? entry->next->key : N(-1), entry->key};
    EACH(i, 2) if ((uintptr_t)how & 1 << i && dictDelete(d, keys[i]) == DICT_OK && (uintptr_t)how & ADD_AGAIN)
        dictAdd(d, keys[i], NULL);
}

TEST(host_deletes_other_keys_from_a_scan) {
    int ways[] = {DELETE_NEXT, DELETE_THIS, DELETE_NEXT | DELETE_THIS, DELETE_NEXT | ADD_AGAIN, DELETE_THIS | ADD_AGAIN};
    EACH(i, 5) {
        d = settled(&comparing, 10);
        memset(visits, 0, sizeof visits);
        scan_all(d, delete_neighbours, N(ways[i]));
        int total = 0;
        EACH(key, 10) total += visits[key];
        CHECK_EQ(total, ways[i] & DELETE_NEXT ? 5 : 10);
        CHECK_EQ(dictSize(d), ways[i] & ADD_AGAIN ? 10 : ways[i] == DELETE_NEXT ? 5 : 0);
        dictRelease(d);
    }
}
#endif
