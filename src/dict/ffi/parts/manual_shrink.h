/** The buckets in both tables. */
#define dictSlots(d) DICT_RS_BUCKETS(d)
