/* Valid C and C++, for any generation. Uses all three headers. */
#include <adlist.h>
#include <dict.h>
#include <sds.h>
#include <stdio.h>

int main(void) {
#ifdef DICT_RS_HAS_PRIVDATA
    dict *d = dictCreate(&dictTypeSdsKey, NULL);
#else
    dict *d = dictCreate(&dictTypeSdsKey);
#endif
    sds key = sdscatfmt(sdsnewlen(SDS_NOINIT, 0), "%s", DICT_RS_ABI_NAME);
    list *l = listAddNodeTail(listCreate(), key);
    dictAdd(d, key, l);
    dictEntry *entry = dictFind(d, key);
    printf("%s\n", (char *)listNodeValue(listFirst((list *)dictGetVal(entry))));
    listRelease(l);
    dictRelease(d);
    return 0;
}
