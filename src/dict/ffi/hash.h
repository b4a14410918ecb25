#if defined(DICT_RS_HAS_HASH_MACRO)
/** The type's hash of a key. */
#define dictHashKey(d, key) ((d)->type->hashFunction(key))
#endif
