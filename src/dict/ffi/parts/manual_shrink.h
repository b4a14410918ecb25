/** The buckets in both tables. */
#define dictSlots(d) DICT_RS_BUCKETS(d)

/** The type's hash of a key. */
#define dictHashKey(d, key) ((d)->type->hashFunction(key))
