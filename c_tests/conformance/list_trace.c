/* Drives two lists through seeded sequences of calls, and digests their nodes and callbacks.
 * Usage: list_trace FIRST LAST [-v] */
#include "adlist.h"
#include "digest.h"

static void *any_value(void) { return (void *)(uintptr_t)(1 + below(30)); }
static void note_node(listNode *node) { note("node", node ? (uintptr_t)listNodeValue(node) : 0); }

static void *copy(void *value) { return note("dup", (uintptr_t)value), (char *)value + 1; }
static void destroy(void *value) { note("free", (uintptr_t)value); }
static int match(void *value, void *key) { return note("match", (uintptr_t)value), value > key; }

static void note_list(list *l) {
    listIter iterator;
    note("length", listLength(l));
    listRewind(l, &iterator);
    for (listNode *node; (node = listNext(&iterator));) note_node(node);
    listRewindTail(l, &iterator);
    for (listNode *node; (node = listNext(&iterator));) note_node(node);
}

static void delete_some(list *l) {
    listIter *iterator = listGetIterator(l, below(2) ? AL_START_HEAD : AL_START_TAIL);
    for (listNode *node; (node = listNext(iterator));)
        if (below(3) == 0) listDelNode(l, node);
    listReleaseIterator(iterator);
}

static void change(list *l, list **other) {
    listNode *node = listIndex(l, below(2 * listLength(l) + 2) - listLength(l) - 1);
    void *value = any_value();
    note_node(node);
    switch (below(12)) {
    case 0: listAddNodeHead(l, value); break;
    case 1: listAddNodeTail(l, value); break;
    case 2: listRotateHeadToTail(l); break;
    case 3: listRotateTailToHead(l); break;
    case 4: note_node(listSearchKey(l, value)); break;
    case 5: listJoin(l, *other); break;
    case 6: listRelease(*other), *other = listDup(l); break;
    case 7: delete_some(l); break;
    case 8: listLength(l) > 40 || !node ? listEmpty(l) : listDelNode(l, node); break;
    default: node ? listInsertNode(l, node, value, below(2)) : listAddNodeTail(l, value);
    }
}

static void run(unsigned long scenario) {
    list *lists[2] = {listCreate(), listCreate()};
    if (scenario & 1) listSetDupMethod(lists[0], copy);
    if (scenario & 2) listSetFreeMethod(lists[0], destroy);
    if (scenario & 4) listSetMatchMethod(lists[0], match);
    for (trace.step = 0; trace.step < 1000; trace.step++) {
        int which = below(4) == 0;
        change(lists[which], &lists[!which]);
        note_list(lists[0]), note_list(lists[1]);
    }
    listRelease(lists[0]), listRelease(lists[1]);
    printf("scenario %lu: %016" PRIx64 "\n", scenario, trace.digest);
}

int main(int argc, char **argv) { return run_scenarios(argc, argv, run); }
