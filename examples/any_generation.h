/* The examples are written for generation 6.2. The Makefile includes this first, so that they build
 * for the others too. */
#include <dict.h>

#ifdef DICT_RS_HAS_EARLY_KEYS
#define dictAddOrFind dictReplaceRaw
#endif
#ifndef DICT_RS_HAS_PRIVDATA
#define dictCreate(type, privdata) dictCreate(type)
#endif
#ifdef DICT_RS_HAS_LINKS
#define mark_resident(seen, entry) mark_resident(seen, entry, __attribute__((unused)) dictEntry **link)
#endif
#ifdef DICT_RS_HAS_BARE_CALLBACKS
#define free_messages(context, messages) free_messages(messages)
#undef DICT_NOTUSED
#define DICT_NOTUSED(context)
#endif
#ifdef DICT_RS_HAS_PLAIN_SCAN
#define dictScan(d, cursor, visit, on_bucket, privdata) dictScan(d, cursor, visit, privdata)
#endif
#ifdef DICT_RS_HAS_BRIEF_STATS
#define dictGetStats(buffer, size, d) dictGetStats(buffer, size, d, 1)
#endif
