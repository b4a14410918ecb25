/* What a memory checker must say of packed and typed dicts. With no argument, dicts that are alive at
 * exit are no leak. With "packed" or "typed", it reads an entry of that kind after deleting it. */
#include <dict.h>
#include <stdio.h>

#include "typed.h"

dict *packed;
accounts *typed;

int main(int argc, char **argv) {
    packed = dictCreatePacked(DICT_KEYS_INTEGER, NULL), typed = accountsCreate(NULL);
    for (uintptr_t key = 0; key < 5000; key++) dictAdd(packed, (void *)key, NULL), accountsAddOrFind(typed, key, NULL);
    const void *entry = argc > 1 && argv[1][0] == 'p' ? (void *)dictFind(packed, (void *)4000) : accountsFind(typed, 4000);
    dictDelete(packed, (void *)4000), accountsDelete(typed, 4000);
    dictAdd(packed, (void *)9000, NULL), accountsAddOrFind(typed, 9000, NULL);
    if (argc > 1) printf("%d\n", *(const volatile char *)entry);
    return 0;
}
