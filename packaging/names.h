/* sds and the list under their plain names, for objects that were compiled against the original
 * headers and for binaries that were linked before the symbols had a prefix. Each passes its
 * arguments on. The list of names is closed: a later function needs only its prefixed one.
 *
 * None may capture another library's calls to its own function of the same name. So in an archive
 * they are weak and hidden, and in the shared library (-DDICT_RS_SHARED) they have a hidden version. */
#define DICT_RS_NO_LINK_CHECK

#ifdef DICT_RS_SHARED
#include "symbol_version.h"
#define PLAIN(name) plain_##name
#define ANNOUNCE(name) __asm__(".symver plain_" #name ", " #name "@" DICT_RS_SYMBOL_VERSION);
#define LINKAGE
#else
#ifndef DICT_RS_VISIBILITY
#define DICT_RS_VISIBILITY "hidden"
#endif
#define PLAIN(name) name
#define ANNOUNCE(name)
#define LINKAGE __attribute__((weak, visibility(DICT_RS_VISIBILITY)))
#endif

/* Begins a definition. The header's declaration checks its type. */
#define DEFINE(result, name, parameters) \
    extern __typeof__(name) dict_rs_##name, PLAIN(name); \
    ANNOUNCE(name) \
    LINKAGE result PLAIN(name) parameters

#define RETURNS(result, name, parameters, arguments) \
    DEFINE(result, name, parameters) { return dict_rs_##name arguments; }
#define DOES(name, parameters, arguments) \
    DEFINE(void, name, parameters) { dict_rs_##name arguments; }
