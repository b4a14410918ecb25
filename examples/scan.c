/* A scan whose only state is its cursor, and which carries on while the table grows and shrinks. */
#include <stdio.h>

#include <dict.h>

enum { RESIDENTS = 1000, VISITORS = 20000 };

static void mark_resident(void *seen, const dictEntry *entry) {
    uintptr_t key = (uintptr_t)dictGetKey(entry);
    if (key < RESIDENTS) ((char *)seen)[key] = 1;
}

int main(void) {
    dictSetAutoShrink(1);
    dict *d = dictCreate(&dictTypeIntegerKey, NULL);
    for (uintptr_t key = 0; key < RESIDENTS; key++) dictAdd(d, (void *)key, NULL);

    char seen[RESIDENTS] = {0};
    unsigned long cursor = 0, calls = 0;
    do {
        cursor = dictScan(d, cursor, mark_resident, NULL, seen);
        calls++;
        for (uintptr_t key = RESIDENTS; calls == 100 && key < VISITORS; key++) dictAdd(d, (void *)key, NULL);
        for (uintptr_t key = RESIDENTS; calls == 200 && key < VISITORS; key++) dictDelete(d, (void *)key);
        if (calls == 100 || calls == 200) printf("call %lu: %lu keys\n", calls, dictSize(d));
    } while (cursor != 0);

    int found = 0;
    for (int key = 0; key < RESIDENTS; key++) found += seen[key];
    printf("the scan saw %d of the %d keys that stayed\n", found, RESIDENTS);
    dictRelease(d);
    return 0;
}
