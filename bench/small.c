/* Times many small tables that are alive at once, as a document's objects or a compiler's scopes are.
 * Usage: small str|int KEYS ROUNDS. Each table has KEYS keys, or for 0 from 1 to 32, mostly few.
 *
 * The adapter in tables/ is named by -DTABLE, as for rival.c. It also gives TABLE_IN_HAND, which is
 * the variable that holds the table that its functions work on. */
#define C_STRING_KEYS
#include "keys.h"

#include TABLE

enum { TABLES = 500, PASSES = 40, NAMES = 4096, MOST_KEYS = 64 };

static char names[NAMES][24];
static struct Small {
    void *table;
    size_t count;
    void *added[MOST_KEYS], *shuffled[MOST_KEYS], *absent[MOST_KEYS];
} tables[TABLES];

static uint64_t draw(void) {
    static uint64_t state = 88172645463325252ULL;
    state ^= state << 13, state ^= state >> 7;
    return state ^= state << 17;
}

/* A name has 3 to 16 letters, of which the last three tell it from the others. */
static void make_names(void) {
    for (size_t id = 0; id < NAMES; id++) {
        size_t len = draw() % 14;
        for (size_t i = 0; i < len; i++) names[id][i] = 'a' + draw() % 26;
        for (size_t i = 0; i < 3; i++) names[id][len + i] = 'a' + (id >> 4 * i & 15);
    }
}

static void *key_of(size_t id) { return strings ? (void *)names[id % NAMES] : (void *)((id % NAMES + 1) * 48271); }

/* Gives each table new keys, so that the branch predictor cannot learn them. Returns how many there are. */
static size_t choose_keys(size_t wanted) {
    size_t total = 0;
    for (struct Small *each = tables; each < tables + TABLES; each++) {
        size_t first = draw(), step = draw() % NAMES | 1, scale = draw() % 5;
        total += each->count = wanted ? wanted : 1 + draw() % (2u << scale);
        for (size_t i = 0; i < each->count; i++) {
            size_t j = draw() % (i + 1);
            each->added[i] = key_of(first + i * step), each->absent[i] = key_of(first + (MOST_KEYS + i) * step);
            each->shuffled[i] = each->shuffled[j], each->shuffled[j] = each->added[i];
        }
    }
    return total;
}

/* Runs the statements with each table in hand. They add to `right` each key that gave the right result. */
#define FOR_EACH_TABLE(name, ...)                                         \
    do {                                                                  \
        size_t right = 0;                                                 \
        double start = now();                                             \
        for (struct Small *each = tables; each < tables + TABLES; each++) { \
            TABLE_IN_HAND = each->table;                                  \
            __VA_ARGS__;                                                  \
        }                                                                 \
        double spent = now() - start;                                     \
        record(name, spent, total);                                       \
        life += spent;                                                    \
        check(right == total, name);                                      \
    } while (0)
#define EACH_KEY(is_right) for (size_t i = 0; i < each->count; i++) right += (is_right)

/* A table's life is its building, two hits and a miss for each key, a walk and its release. Returns a table's bytes. */
static double pass(size_t keys) {
    size_t total = choose_keys(keys);
    double life = 0, before = heap_bytes();
    FOR_EACH_TABLE("build", table_create(), each->table = TABLE_IN_HAND; EACH_KEY(table_add(each->added[i], names)));
    double bytes = (heap_bytes() - before) / TABLES, building = life;
    FOR_EACH_TABLE("hit", EACH_KEY(table_get(each->shuffled[i]) == names));
    life += life - building;
    FOR_EACH_TABLE("miss", EACH_KEY(!table_get(each->absent[i])));
    FOR_EACH_TABLE("iterate", right += table_count(names));
    FOR_EACH_TABLE("release", table_release(), right += each->count);
    record("life", life, total);
    return bytes;
}

int main(int argc, char **argv) {
    check(argc == 4 && atoi(argv[2]) <= MOST_KEYS, "the arguments");
    (void)table_delete; /* only rival.c uses this part of an adapter, and the next */
#ifdef TABLE_HAS_BATCHES
    (void)table_count_with_value;
#endif
    double first_bytes = 0;
    strings = argv[1][0] == 's';
    make_names();
    for (int round = atoi(argv[3]); round--; end_round()) {
        for (int i = 0; i < PASSES; i++) {
            take_turns();
            double bytes = pass(atoi(argv[2]));
            if (first_bytes == 0) first_bytes = bytes;
        }
    }
    report();
    printf("bytes %.0f\n", first_bytes);
    return 0;
}
