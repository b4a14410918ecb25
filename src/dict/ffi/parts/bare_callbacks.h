/** What a dict's callbacks get before their other arguments: nothing. */
#define DICT_RS_CONTEXT(d)
