/* Statistics. The expected text is the original's. */
#include "fixtures.h"

#define SIZES "Hash table 0 stats (main hash table):\n table size: 4\n number of elements: 3\n"
#define CHAINS                                                                   \
    " different slots: 2\n max chain length: 2\n"                                \
    " avg chain length (counted): 1.50\n avg chain length (computed): 1.50\n"    \
    " Chain length distribution:\n   0: 2 (50.00%)\n   1: 1 (25.00%)\n   2: 1 (25.00%)\n"

static dict *two_chains(void) {
    dict *d = settled(&identity_type, 2);
    add_range(d, 4, 5);
    return d;
}

TEST(statistics_describe_the_chains) {
    dict *d = two_chains();
    char text[512];
    stats(text, sizeof text, d);
    CHECK_STR(text, SIZES CHAINS);
#if HAS(OPAQUE_ENTRIES)
    dictGetStats(text, sizeof text, d, 0);
    CHECK_STR(text, SIZES);
#endif
    dictRelease(d);
}

#if HAS(STATS_OBJECTS)
TEST(statistics_objects_add_up) {
    dict *d = two_chains();
    dictStats *one = dictGetStatsHt(d, 0, 1), *sum = dictGetStatsHt(d, 0, 1);
    char text[512];
    CHECK_EQ(dictGetStatsMsg(text, sizeof text, one, 1), strlen(SIZES CHAINS));
    CHECK_STR(text, SIZES CHAINS);
    dictCombineStats(one, sum);
    CHECK_EQ(sum->htSize, 8);
    CHECK_EQ(sum->totalChainLen, 6);
    CHECK_EQ(sum->maxChainLen, 2);
    CHECK_EQ(sum->clvector[0], 4);
    dictFreeStats(one);
    dictFreeStats(sum);
    dictRelease(d);
}
#endif
