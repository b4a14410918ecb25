/* The list. Random sequences of calls are compared with the original's in test_conformance.c. */
#include "adlist.h"
#include "fixtures.h"
#include "ledger.h"

static list *list_of(unsigned long count) {
    list *l = listCreate();
    EACH(i, count) CHECK_EQ(listAddNodeTail(l, N(i + 1)), l);
    return l;
}

static void note_free(void *value) { journal("-", (uintptr_t)value); }
static void *copy_below_three(void *value) { return value < N(3) ? N((uintptr_t)value + 100) : NULL; }
static int is_double(void *value, void *key) { return (uintptr_t)value == 2 * (uintptr_t)key; }

TEST(list_macros_reach_the_nodes_and_callbacks) {
    list *l = list_of(3);
    CHECK_EQ(listNodeValue(listNextNode(listFirst(l))), 2);
    CHECK_EQ(listNodeValue(listPrevNode(listLast(l))), 2);
    CHECK(!listGetDupMethod(l) && !listGetFreeMethod(l) && !listGetMatchMethod(l));
    CHECK_EQ(listSearchKey(l, N(1)), listFirst(l));
    listSetMatchMethod(l, is_double);
    CHECK_EQ(listSearchKey(l, N(1)), listIndex(l, 1));
    listRelease(l);
    listRelease(NULL);
    listReleaseIterator(NULL);
}

TEST(list_iterators_allow_deleting_the_node_in_hand) {
    list *l = list_of(3);
    listSetFreeMethod(l, note_free);
    listIter *iterator = listGetIterator(l, AL_START_TAIL);
    for (listNode *node; (node = listNext(iterator));) listDelNode(l, node);
    CHECK_STR(take_journal(), "-3 -2 -1");
    CHECK(!listFirst(l) && !listLast(l) && !listLength(l));
    listReleaseIterator(iterator);
    listRelease(l);
}

TEST(list_index_takes_the_extremes_of_its_type) {
    list *l = list_of(2);
    CHECK_EQ(listIndex(l, LONG_MIN), NULL);
    CHECK_EQ(listIndex(l, LONG_MAX), NULL);
    listRelease(l);
}

TEST(list_a_failed_copy_frees_only_its_own_values) {
    list *l = list_of(3);
    listSetFreeMethod(l, note_free);
    listSetDupMethod(l, copy_below_three);
    CHECK_EQ(listDup(l), NULL);
    CHECK_STR(take_journal(), "-101 -102");
    listRelease(l);
    CHECK_STR(take_journal(), "-1 -2 -3");
}

TEST(list_a_failed_copy_does_not_free_shared_values) {
    dictSetAllocator(&ledger_allocator);
    list *l = list_of(3);
    listSetFreeMethod(l, note_free);
    ledger.fail_at = ledger.requests + 3;
    CHECK_EQ(listDup(l), NULL);
    CHECK_STR(take_journal(), "");
    listRelease(l);
}

TEST(list_cannot_be_joined_to_itself) {
    list *l = list_of(1);
    CHECK_FATAL("listJoin: a list cannot be joined to itself", listJoin(l, l));
    listRelease(l);
}
