/** The type's hash of a key. */
#define dictHashKey(d, key) ((d)->type->hashFunction(key))
