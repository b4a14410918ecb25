/* A header that several files include, with more than one typed dict. */
#include <dict_typed.h>

typedef struct { uint64_t id; double balance; } account;
typedef struct { long count; char word[]; } tally;
typedef struct { char kind; long id; } reference;
typedef struct { const reference to; int hits; } link_count;
typedef struct { char name[8]; int age; } person;
DICT_DEFINE(links, link_count, to)
DICT_DEFINE_STRING(people, person, name)
DICT_DEFINE(accounts, account, id)
DICT_DEFINE_STRING(words, tally, word)

long total_of(const words *seen);
