#if defined(DICT_RS_HAS_PRIVDATA)
/** The entries, and the buckets, in both tables. */
#define dictSize(d) ((d)->ht[0].used + (d)->ht[1].used)
#define DICT_RS_BUCKETS(d) ((d)->ht[0].size + (d)->ht[1].size)
#endif

#if !defined(DICT_RS_HAS_PRIVDATA)
/** The buckets, and the mask for an index, that an element of ht_size_exp stands for. */
#define DICTHT_SIZE(exp) ((exp) == -1 ? 0 : 1UL << (exp))
#define DICTHT_SIZE_MASK(exp) ((exp) == -1 ? 0 : (1UL << (exp)) - 1)

/** The entries, and the buckets, in both tables. */
#define dictSize(d) ((d)->ht_used[0] + (d)->ht_used[1])
#define DICT_RS_BUCKETS(d) (DICTHT_SIZE((d)->ht_size_exp[0]) + DICTHT_SIZE((d)->ht_size_exp[1]))

/** The exponent of a dict's first table. */
#define DICT_HT_INITIAL_EXP 2
#endif

#if !defined(DICT_RS_HAS_AUTO_SHRINK)
/** The buckets in both tables. */
#define dictSlots(d) DICT_RS_BUCKETS(d)
#endif

#if defined(DICT_RS_HAS_AUTO_SHRINK)
/** The buckets in both tables, and whether there are no entries. */
#define dictBuckets(d) DICT_RS_BUCKETS(d)
#define dictIsEmpty(d) (dictSize(d) == 0)
#endif
