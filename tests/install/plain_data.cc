// A typed dict whose entries hold a VALUE.
#include <dict_typed.h>

#include <string>
#include <utility>

struct row { int id; VALUE value; };
DICT_DEFINE(rows, row, id)
