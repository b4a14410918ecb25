#include "names.h"

#include "../include/sds.h"

RETURNS(sds, sdsnew, (const char *init), (init))
RETURNS(sds, sdsempty, (void), ())
RETURNS(sds, sdsdup, (sds s), (s))
DOES(sdsfree, (sds s), (s))
RETURNS(sds, sdscatlen, (sds s, const void *t, size_t len), (s, t, len))
RETURNS(sds, sdscat, (sds s, const char *t), (s, t))
RETURNS(sds, sdscatsds, (sds s, sds t), (s, t))
RETURNS(sds, sdscpylen, (sds s, const char *t, size_t len), (s, t, len))
RETURNS(sds, sdscpy, (sds s, const char *t), (s, t))
RETURNS(sds, sdsgrowzero, (sds s, size_t len), (s, len))
DOES(sdsclear, (sds s), (s))
DOES(sdsupdatelen, (sds s), (s))
RETURNS(sds, sdsMakeRoomFor, (sds s, size_t addlen), (s, addlen))
DOES(sdsIncrLen, (sds s, ssize_t incr), (s, incr))
RETURNS(sds, sdsRemoveFreeSpace, (sds s, int would_regrow), (s, would_regrow))
RETURNS(sds, sdsResize, (sds s, size_t size, int would_regrow), (s, size, would_regrow))
RETURNS(size_t, sdsAllocSize, (sds s), (s))
RETURNS(void *, sdsAllocPtr, (sds s), (s))
RETURNS(void *, sds_malloc, (size_t size), (size))
RETURNS(void *, sds_realloc, (void *ptr, size_t size), (ptr, size))
DOES(sds_free, (void *ptr), (ptr))
RETURNS(sds, sdscatvprintf, (sds s, const char *fmt, va_list ap), (s, fmt, ap))
RETURNS(sds, sdstrim, (sds s, const char *cset), (s, cset))
DOES(sdssubstr, (sds s, size_t start, size_t len), (s, start, len))
DOES(sdsrange, (sds s, ssize_t start, ssize_t end), (s, start, end))
DOES(sdstolower, (sds s), (s))
DOES(sdstoupper, (sds s), (s))
RETURNS(sds, sdsmapchars, (sds s, const char *from, const char *to, size_t setlen), (s, from, to, setlen))
RETURNS(int, sdscmp, (sds s1, sds s2), (s1, s2))
RETURNS(sds, sdsfromlonglong, (long long value), (value))
RETURNS(sds, sdscatrepr, (sds s, const char *p, size_t len), (s, p, len))
RETURNS(sds *, sdssplitlen, (const char *s, ssize_t len, const char *sep, int seplen, int *count),
        (s, len, sep, seplen, count))
RETURNS(sds *, sdssplitargs, (const char *line, int *argc), (line, argc))
DOES(sdsfreesplitres, (sds *tokens, int count), (tokens, count))
RETURNS(sds, sdsjoin, (char **argv, int argc, char *sep), (argv, argc, sep))
RETURNS(sds, sdsjoinsds, (sds *argv, int argc, const char *sep, size_t seplen), (argv, argc, sep, seplen))
RETURNS(sds, sdstemplate, (const char *text, sds (*lookup)(sds name, void *arg), void *arg), (text, lookup, arg))

/* One variable cannot be initialised from another, so this has a value of its own. */
extern const char *dict_rs_SDS_NOINIT;
static const char no_init[] = "SDS_NOINIT";
ANNOUNCE(SDS_NOINIT)
LINKAGE const char *PLAIN(SDS_NOINIT) = no_init;

#define INIT (init == no_init ? dict_rs_SDS_NOINIT : init)
RETURNS(sds, sdsnewlen, (const void *init, size_t initlen), (INIT, initlen))
RETURNS(sds, sdstrynewlen, (const void *init, size_t initlen), (INIT, initlen))

DEFINE(sds, sdscatprintf, (sds s, const char *fmt, ...)) {
    va_list arguments;
    va_start(arguments, fmt);
    s = dict_rs_sdscatvprintf(s, fmt, arguments);
    va_end(arguments);
    return s;
}

sds dict_rs_sdscatvfmt(sds s, const char *fmt, va_list *arguments);

DEFINE(sds, sdscatfmt, (sds s, const char *fmt, ...)) {
    va_list arguments;
    va_start(arguments, fmt);
    s = dict_rs_sdscatvfmt(s, fmt, &arguments);
    va_end(arguments);
    return s;
}
