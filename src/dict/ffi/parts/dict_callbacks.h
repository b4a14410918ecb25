/** What a dict's callbacks get before their other arguments. */
#define DICT_RS_CONTEXT(d) (d),
