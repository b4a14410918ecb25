/* Gives a host the installed dict.h, whose include guard is the same as the host's own. */
#pragma GCC system_header
#pragma push_macro("__DICT_H")
#undef __DICT_H
/* The host has asked for this generation by name, and not every user of dict.h links a dict. */
#ifndef DICT_RS_NO_LINK_CHECK
#define DICT_RS_NO_LINK_CHECK
#endif
#include "../dict.h"
#pragma pop_macro("__DICT_H")
