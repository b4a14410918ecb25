/* Fills a dict of each kind, and stops for a debugger. Key i has the value 0x5000 + i. */
#include <dict.h>
#include <dict_typed.h>
#include <signal.h>
#include <stdio.h>

typedef struct { int id; long serial; } row;
typedef struct { long serial; char name[]; } person;
typedef struct { char word[1]; } member;
DICT_DEFINE_STRING(members, member, word)
DICT_DEFINE(rows, row, id)
DICT_DEFINE_STRING(people, person, name)

#if DICT_RS_ABI < 70
#define dictCreate(type) dictCreate(type, NULL)
#endif

dict *ordinary, *packed, *set;
rows *typed;
people *typed_text;
members *typed_set;

int main(void) {
    char name[16];
    ordinary = dictCreate(&dictTypeHeapStringCopyKey), packed = dictCreatePacked(DICT_KEYS_STRING, NULL);
    typed = rowsCreate(NULL), typed_text = peopleCreate(NULL), typed_set = membersCreate(NULL);
    dictType set_type = dictTypeIntegerKey;
#ifdef DICT_RS_HAS_SETS
    set_type.no_value = 1;
#endif
    set = dictCreate(&set_type);
    for (int i = 0; i < 140; i++) {
        int len = sprintf(name, "key%d", i);
        void *value = (void *)(uintptr_t)(0x5000 + i);
        dictAdd(ordinary, name, value), dictAdd(packed, name, value), dictAdd(set, (void *)(uintptr_t)(0x7000 + 16 * i), NULL);
        rowsAddOrFind(typed, i, NULL)->serial = peopleAddOrFind(typed_text, name, len, NULL)->serial = 5000 + i;
        if (i != 9) membersAddOrFind(typed_set, name, len, NULL);
    }
    dictDelete(ordinary, "key9"), dictDelete(packed, "key9"), dictDelete(set, (void *)0x7090);
    rowsDelete(typed, 9), peopleDelete(typed_text, "key9", 4);
    return raise(SIGTRAP);
}
