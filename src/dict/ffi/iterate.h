#if defined(DICT_RS_HAS_EVEN_KEYS)
/** Runs the statements for each entry `de`, with `name` declared as a `type *` to its value. */
#define dictForEach(d, type, name, ...) \
    { \
        dictIterator di; \
        dictEntry *de; \
        for (dictInitIterator(&di, d); (de = dictNext(&di));) { \
            type *name = (type *)dictGetVal(de); \
            do { __VA_ARGS__ } while (0); \
        } \
        dictResetIterator(&di); \
    }
#endif
