#if !defined(DICT_RS_HAS_LINKS)
/** Whether the type finds two keys equal. */
#define dictCompareKeys(d, a, b) \
    ((d)->type->keyCompare ? (d)->type->keyCompare(DICT_RS_CONTEXT(d) a, b) : (a) == (b))
#endif

#if defined(DICT_RS_HAS_STORED_KEYS)
/** Chooses whether the keys that callers pass are in the form that entries hold. */
#define dictUseStoredKeyApi(d, flag) ((d)->useStoredKeyApi = (flag))
#endif

#if defined(DICT_RS_HAS_KEY_FROM_STORED)
/** Marks a parameter as a key in the form that entries hold. See keyFromStoredKey. */
#define __stored_key
#endif
