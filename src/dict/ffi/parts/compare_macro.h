/** Whether the type finds two keys equal. */
#define dictCompareKeys(d, a, b) \
    ((d)->type->keyCompare ? (d)->type->keyCompare(DICT_RS_CONTEXT(d) a, b) : (a) == (b))
