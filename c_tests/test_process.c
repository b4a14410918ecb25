/* What the whole process shares: seeds, the fatal handler, the locale and the stack. */
#include <ctype.h>
#include <errno.h>
#include <locale.h>
#include <pthread.h>
#include <setjmp.h>
#include <stdio.h>
#include <sys/mman.h>
#include <unistd.h>

#include "fixtures.h"
#include "sds.h"

TEST(a_second_seeding_from_the_system_keeps_the_keys) {
    CHECK_EQ(dictSeedFromSystem(), DICT_OK);
    dict *d = settled(&dictTypeIntegerKey, 4); /* its first table */
    errno = EDOM;
    CHECK_EQ(dictSeedFromSystem(), DICT_OK);
    CHECK_EQ(errno, EDOM);
    CHECK_KEYS(d, 4);
    add_range(d, 4, 100);
    CHECK_EQ(dictSeedFromSystem(), DICT_OK);
    CHECK_KEYS(d, 100);
    dictRelease(d);
}

TEST(forked_children_draw_differently) {
    unsigned long *drawn = mmap(NULL, 4096, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
    EACH(i, 2) {
        int child = fork();
        if (child == 0) drawn[i] = randomULong(), _exit(0);
        CHECK_EQ(await(child), 0);
    }
    drawn[2] = randomULong();
    CHECK(drawn[0] != drawn[1] && drawn[0] != drawn[2] && drawn[1] != drawn[2]);
}

static void seed_the_hash(uint64_t number) { seed_hash(((uint8_t[16]){1, number})); }

TEST(draws_follow_their_seed_and_nearby_seeds_share_none) {
    dictHashValue hash = dictGenHashFunction("key", 3);
    void (*seeders[])(uint64_t) = {dictSeedRandom, seed_the_hash};
    EACH(way, 2) {
        unsigned long drawn[3][50];
        EACH(run, 3) {
            seeders[way](run == 2 ? 8 : 7);
            EACH(i, 50) drawn[run][i] = randomULong();
        }
        CHECK(!memcmp(drawn[0], drawn[1], sizeof drawn[0]));
        EACH(i, 50) EACH(j, 50) CHECK(drawn[0][i] != drawn[2][j]);
        if (way == 0) CHECK_EQ(dictGenHashFunction("key", 3), hash);
    }
}

static void fail_again(const char *message, size_t size) {
    (void)message, (void)size, fputs("heard\n", stderr), dictFatalError("again");
}

TEST(an_error_in_the_fatal_handler_aborts_with_both_messages) {
    dictSetFatalHandler(fail_again);
#if defined(__GLIBC__) && (defined(__x86_64__) || defined(__aarch64__))
    const char *both = "<\nheard\ndict-rs: first\ndict-rs: again\n";
#else /* with no backtrace, the handler may be told several times before it is stopped */
    const char *both = "\ndict-rs: again\n";
#endif
    CHECK_FATAL(both, fputs("<\n", stderr), dictFatalError("first"));
}

static jmp_buf escape;
static void leave(const char *message, size_t size) { (void)message, (void)size, longjmp(escape, 1); }

static int recover_from_errors(int depth) {
    volatile char frame[700];
    frame[0] = 1;
    if (!setjmp(escape)) dictFatalError("recoverable");
    return frame[0] + (depth > 1 ? recover_from_errors(depth - 1) : 0);
}

TEST(a_fatal_handler_that_leaves_by_longjmp_hears_every_error) {
    dictSetFatalHandler(leave);
    CHECK_EQ(recover_from_errors(30), 30);
    CHECK_EQ(recover_from_errors(30), 30);
}

/* make test builds this locale where it can, and with STRICT=1 must. */
TEST(case_follows_a_turkish_locale) {
    if (getenv("TEST_LOCPATH")) {
        setenv("LOCPATH", getenv("TEST_LOCPATH"), 1);
        CHECK(setlocale(LC_CTYPE, "tr_TR.ISO-8859-9") && tolower('I') == 0xfd);
    }
    EACH(byte, 256) {
        sds lower = sdsnewlen(&(char){byte}, 1), upper = sdsdup(lower);
        sdstolower(lower), sdstoupper(upper);
        CHECK_EQ((unsigned char)*lower, tolower(byte));
        CHECK_EQ((unsigned char)*upper, toupper(byte));
        if (HAS(MURMUR2)) CHECK_EQ(dictGenCaseHashFunction(&(unsigned char){byte}, 1), 5381 * 33 + tolower(byte));
        sdsfree(lower), sdsfree(upper);
    }
    setlocale(LC_CTYPE, "C");
}

/* ---- The bound on the stack that docs/using.md states ---- */

enum { STACK_BOUND = 5 << 10, STACK_SIZE = 1 << 20 };

static void use_the_deepest_calls(void) {
    static const void *keys[200];
    static dictEntry *found[200];
    static int visits[MANY];
    EACH(packed, 2) {
        dict *d = packed ? dictCreatePacked(DICT_KEYS_INTEGER, NULL) : create(&dictTypeIntegerKey, NULL);
        for (unsigned long first = 0; first < MANY; first += 200) {
            EACH(i, 200) keys[i] = N(first + i);
            dictAddMany(d, (void **)keys, NULL, 200, NULL);
            dictFindMany(d, keys, 200, found);
            dictPrefetchKeys(&d, 1, keys, 200);
            dictGetSomeKeys(d, found, 20);
#if HAS(FAIR_DRAW)
            dictGetFairRandomKey(d);
#endif
        }
        scan_all(d, count_visit, visits);
        dictIterator *iterator = dictGetIterator(d);
        while (dictNext(iterator)) continue;
        dictReleaseIterator(iterator);
        delete_range(d, 1000, MANY);
        dictRelease(d);
    }
    int count;
    sds *words = sdssplitargs("a 'b c'", &count);
    sdsfree(sdscatfmt(sdsjoinsds(words, count, " ", 1), "%i", 1));
    sdsfreesplitres(words, count);
}

/* Uses up the stack, until only the bound is left above the page that cannot be written. */
static void *run_within_the_bound(void *bottom) {
    use_the_deepest_calls(); /* first with room, which the dynamic linker needs */
    volatile char *filler = __builtin_alloca((char *)__builtin_frame_address(0) - (char *)bottom - STACK_BOUND);
    *filler = 1;
    use_the_deepest_calls();
    return *filler ? NULL : bottom;
}

TEST(calls_stay_within_their_bound_on_the_stack) {
    size_t guard = 64 << 10;
    char *memory = mmap(NULL, guard + STACK_SIZE, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    CHECK(mprotect(memory, guard, PROT_NONE) == 0);
    pthread_attr_t attributes;
    pthread_t thread;
    pthread_attr_init(&attributes);
    CHECK_EQ(pthread_attr_setstack(&attributes, memory + guard, STACK_SIZE), 0);
    CHECK_EQ(pthread_create(&thread, &attributes, run_within_the_bound, memory + guard), 0);
    CHECK_EQ(pthread_join(thread, NULL), 0);
}

static void (*volatile fatal_error)(const char *) = dictFatalError;
static void fail_at_depth(int depth) {
    volatile char frame[512];
    frame[0] = 0;
    if (depth) fail_at_depth(depth - 1); else fatal_error("deep");
    frame[1] = frame[0];
}

static jmp_buf back;
static int heard_at_depth;
static void count_and_leave(const char *message, size_t size) { (void)message, (void)size, heard_at_depth++, longjmp(back, 1); }

TEST(a_fatal_handler_hears_errors_that_are_each_deeper_than_the_last) {
    dictSetFatalHandler(count_and_leave);
    while (heard_at_depth < 20)
        if (!setjmp(back)) fail_at_depth(heard_at_depth * 10);
    CHECK_EQ(heard_at_depth, 20);
}

TEST(the_library_names_its_release_and_generation) {
    int major, minor, patch;
    char generation[20];
    CHECK_EQ(sscanf(dictLibraryVersion(), "dict-rs %d.%d.%d (generation %19[^)])", &major, &minor, &patch, generation), 4);
    CHECK_STR(generation, DICT_RS_ABI_NAME);
}
