/* The examples are written for generation 6.2. The Makefile includes this first, so that they build
 * for the others too. */
#include <dict.h>

#if DICT_RS_ABI < 50
#define dictAddOrFind dictReplaceRaw
#endif
#if DICT_RS_ABI >= 70
#define dictCreate(type, privdata) dictCreate(type)
#endif
#if DICT_RS_ABI < 50 || DICT_RS_ABI >= 72
#define dictScan(d, cursor, visit, on_bucket, privdata) dictScan(d, cursor, visit, privdata)
#endif
#if DICT_RS_ABI >= 72
#define dictGetStats(buffer, size, d) dictGetStats(buffer, size, d, 1)
#endif
