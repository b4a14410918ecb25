/* Prefetching, and skimming requests for it. tests/model/requests.rs tries the skimmer at random. */
#include <sys/mman.h>

#include "fixtures.h"

enum { ARENA_SIZE = 48 << 20 };
static char *arena, *arena_next;
static void *from_arena(size_t size) { return (arena_next += (size + 7) / 8 * 8) - (size + 7) / 8 * 8; }
static void *grow_in_arena(void *old, size_t size) { return memmove(from_arena(size), old, size); }
static void to_arena(void *block) { (void)block; }

/* The keys and values are small numbers, so reading one would crash. */
static int must_not_compare(COMPARE_CONTEXT const void *a, const void *b) { FAIL("compared %p and %p", a, b); }
static void must_not_destroy(CONTEXT void *value) { FAIL("destroyed %p", value); }

TEST(prefetching_writes_nothing_and_reads_no_key_whatever_the_state) {
    arena = arena_next = mmap(NULL, ARENA_SIZE, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    dictSetAllocator(&(dictAllocator){
        .allocate = from_arena, .allocateZeroed = from_arena, .reallocate = grow_in_arena, .release = to_arena});
    dictType type = identity_type;
    dict *dicts[] = {NULL,
                     create(&type, NULL),
                     settled(&type, 5),
                     settled(&type, MANY / 2),
                     rehashing(&type, MANY / 2),
                     rehashing(&type, 20),
                     dictCreatePacked(DICT_KEYS_INTEGER, NULL),
                     dictCreatePacked(DICT_KEYS_INTEGER, NULL),
                     dictCreatePacked(DICT_KEYS_INTEGER, &(dictPackedOptions){sizeof(dictPackedOptions), free, 0, 0, 0})};
    enum { DICTS = sizeof dicts / sizeof *dicts, KEYS = 300 };
    add_range(dicts[7], 0, 5), add_range(dicts[8], 0, 66000);
    CHECK(dictIsRehashing(dicts[8]));
    dictNext(dictGetSafeIterator(dicts[4]));
    type.keyCompare = must_not_compare, type.valDestructor = must_not_destroy;
    CHECK(mprotect(arena, ARENA_SIZE, PROT_READ) == 0);

    const void *keys[KEYS];
    uint64_t hashes[KEYS];
    dict *each[KEYS];
    EACH(i, KEYS) keys[i] = N(hashes[i] = i * 499), each[i] = dicts[i % DICTS];
    dictPrefetchHashes(dicts, DICTS, hashes, KEYS);
    dictPrefetchKeys(dicts, DICTS, keys, KEYS);
    dictPrefetchEach(each, hashes, KEYS);
    dictPrefetchHashes(NULL, 0, NULL, 0), dictPrefetchKeys(dicts, DICTS, NULL, 0), dictPrefetchEach(NULL, NULL, 0);
    CHECK(dictIsRehashing(dicts[5]));
    munmap(arena, ARENA_SIZE);
}

static hash_value hash_loudly(const void *key) { return journal("hash", (uintptr_t)key), (uintptr_t)key; }

TEST(prefetching_skips_a_table_that_is_too_small_to_gain) {
    dictType type = identity_type;
    dict *dicts[] = {settled(&type, 1000), settled(&type, MANY / 2)};
    type.hashFunction = hash_loudly;
    dictPrefetchKeys(dicts, 2, (const void *[]){N(1), N(2)}, 2);
    CHECK_STR(take_journal(), "hash1 hash2");
    dictRelease(dicts[0]), dictRelease(dicts[1]);
}

/* The number of requests, and their keys. */
static const char *skim(const char *input, size_t room) {
    static char text[100];
    dictBytes keys[8];
    size_t count = 99, requests = dictSkimRequests(input, strlen(input), keys, room, &count);
    text[0] = '0' + requests, text[1] = '\0';
    EACH(i, count) strncat(strcat(text, " "), keys[i].data, keys[i].len);
    return text;
}

#define GET(key) "*2\r\n$3\r\nGET\r\n$1\r\n" key "\r\n"
#define ARGUMENTS "$1\r\nk\r\n$1\r\nl\r\n$1\r\nm\r\n$1\r\nn\r\n"

TEST(skimming_finds_the_keys_of_whole_requests) {
    CHECK_STR(skim(GET("a") "*1\r\n$4\r\nPING\r\n" GET("b") "*2\r\n$3\r\nGET\r\n$1\r\nc\r", 8), "3 a b");
    CHECK_STR(skim("*5\r\n$4\r\nmGeT\r\n" ARGUMENTS, 8), "1 k l m n");
    CHECK_STR(skim("*5\r\n$4\r\nMSET\r\n" ARGUMENTS, 8), "1 k m");
    CHECK_STR(skim("*5\r\n$4\r\nHSET\r\n" ARGUMENTS, 8), "1 k");
    CHECK_STR(skim(GET("a") "*5\r\n$3\r\nDEL\r\n" ARGUMENTS, 4), "1 a");
    CHECK_STR(skim(GET("a"), 0), "0");
    CHECK(dictSkimKeyStep("UNLINK", 6) == 1 && dictSkimKeyStep("exists", 6) == 1 && dictSkimKeyStep(NULL, 0) == 0);
}

TEST(skimming_stops_at_anything_unusual) {
    CHECK_STR(skim(GET("a") "*2\r\n$6\r\nselect\r\n$1\r\n1\r\n" GET("b"), 8), "1 a");
    CHECK_STR(skim(GET("a") "GET b\r\n" GET("c"), 8), "1 a");
    CHECK_STR(skim("*-1\r\n" GET("a"), 8), "0");
    CHECK_STR(skim("*2\r\n$-3\r\n", 8), "0");
    CHECK_STR(skim("*999999999\r\n$3\r\nDEL\r\n", 8), "0");
    CHECK_STR(skim("*2\r\n$3\r\nGET\r\n$18446744073709551617\r\na\r\n", 8), "0");
}
