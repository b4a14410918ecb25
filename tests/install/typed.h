/* A header that several files include, with more than one typed dict. */
#include <dict_typed.h>

typedef struct { uint64_t id; double balance; } account;
typedef struct { long count; char word[]; } tally;
DICT_DEFINE(accounts, account, id)
DICT_DEFINE_STRING(words, tally, word)

long total_of(const words *seen);
