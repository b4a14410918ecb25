/* Valid C and C++, for any generation. Uses all three headers. */
#include <adlist.h>
#include <dict.h>
#include <sds.h>
#include <stdio.h>

int main(void) {
#if DICT_RS_ABI < 70
    dict *d = dictCreate(&dictTypeSdsKey, NULL);
#else
    dict *d = dictCreate(&dictTypeSdsKey);
#endif
    sds key = sdscatfmt(sdsempty(), "%i.%i", DICT_RS_ABI / 10, DICT_RS_ABI % 10);
    list *l = listAddNodeTail(listCreate(), key);
    dictAdd(d, key, l);
    dictEntry *entry = dictFind(d, key);
    printf("%s\n", (char *)listNodeValue(listFirst((list *)dictGetVal(entry))));
    listRelease(l);
    dictRelease(d);
    return 0;
}
