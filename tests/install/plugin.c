/* A plugin that carries its own dict. It returns 1 if every call reached that copy. */
#include <dict.h>

int plugin(void) {
#if DICT_RS_ABI < 70
    dict *d = dictCreate(&dictTypeIntegerKey, NULL);
#else
    dict *d = dictCreate(&dictTypeIntegerKey);
#endif
    int ok = dictAdd(d, d, d) == DICT_OK && dictFetchValue(d, d) == d;
    dictRelease(d);
    return ok;
}
