/** The entries, and the buckets, in both tables. */
#define dictSize(d) ((d)->ht[0].used + (d)->ht[1].used)
#define DICT_RS_BUCKETS(d) ((d)->ht[0].size + (d)->ht[1].size)

/** What a dict's callbacks get before their other arguments. */
#define DICT_RS_CONTEXT(d) (d)->privdata,
