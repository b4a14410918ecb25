/* sds.h: the strings of dict-rs. SPDX-License-Identifier: BSD-3-Clause
 * Generated from the Rust source by `make headers`. */

#ifdef HIREDIS_SDS_COMPAT /* the program has given sds's names to hiredis, and wants that sds.h */
#pragma GCC system_header
#include_next <sds.h>
#elif !defined(__SDS_H)
#define __SDS_H

/* Rules for the whole API:
 * - "Live" means created and not yet freed. A pointer may be NULL only where that is said.
 * - A function that takes a string and returns one may move it. Write s = sdscat(s, "x").
 * - The caller owns every new string, and frees it with sdsfree.
 * - Shortening a string keeps its room until sdsRemoveFreeSpace or sdsResize.
 * - Running out of memory, and an impossible length, print a message and abort, unless a function
 *   says that it returns NULL. Memory comes from the allocator that dict.h describes.
 */

#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>
#include <sys/types.h>

/* The symbols have a prefix, so that another library's functions of these names stay its own.
 * Define DICT_RS_NO_LINK_CHECK to use this header with another implementation. */
#ifndef DICT_RS_NO_LINK_CHECK
#define SDS_NOINIT dict_rs_SDS_NOINIT
#define sdsnewlen dict_rs_sdsnewlen
#define sdstrynewlen dict_rs_sdstrynewlen
#define sdsnew dict_rs_sdsnew
#define sdsempty dict_rs_sdsempty
#define sdsdup dict_rs_sdsdup
#define sdsfree dict_rs_sdsfree
#define sdscatlen dict_rs_sdscatlen
#define sdscat dict_rs_sdscat
#define sdscatsds dict_rs_sdscatsds
#define sdscpylen dict_rs_sdscpylen
#define sdscpy dict_rs_sdscpy
#define sdsgrowzero dict_rs_sdsgrowzero
#define sdsclear dict_rs_sdsclear
#define sdsupdatelen dict_rs_sdsupdatelen
#define sdsMakeRoomFor dict_rs_sdsMakeRoomFor
#define sdsIncrLen dict_rs_sdsIncrLen
#define sdsRemoveFreeSpace dict_rs_sdsRemoveFreeSpace
#define sdsResize dict_rs_sdsResize
#define sdsAllocSize dict_rs_sdsAllocSize
#define sdsAllocPtr dict_rs_sdsAllocPtr
#define sds_malloc dict_rs_sds_malloc
#define sds_realloc dict_rs_sds_realloc
#define sds_free dict_rs_sds_free
#define sdstrim dict_rs_sdstrim
#define sdssubstr dict_rs_sdssubstr
#define sdsrange dict_rs_sdsrange
#define sdstolower dict_rs_sdstolower
#define sdstoupper dict_rs_sdstoupper
#define sdsmapchars dict_rs_sdsmapchars
#define sdscmp dict_rs_sdscmp
#define sdsfromlonglong dict_rs_sdsfromlonglong
#define sdscatrepr dict_rs_sdscatrepr
#define sdssplitlen dict_rs_sdssplitlen
#define sdssplitargs dict_rs_sdssplitargs
#define sdsfreesplitres dict_rs_sdsfreesplitres
#define sdsjoin dict_rs_sdsjoin
#define sdsjoinsds dict_rs_sdsjoinsds
#define sdstemplate dict_rs_sdstemplate
#define sdscatprintf dict_rs_sdscatprintf
#define sdscatvprintf dict_rs_sdscatvprintf
#define sdscatfmt dict_rs_sdscatfmt
#endif

#ifdef __cplusplus
extern "C" {
#endif

/* The structs keep the library's layout, whatever packing another header has left in force. */
#pragma pack(push, 8)

/* ---- Creating, appending and room ---- */

/** A string: a pointer to NUL-terminated bytes, which may hold other NULs, just after a header. */
typedef char *sds;

/** As the `init` of sdsnewlen, leaves the bytes uninitialised. */
extern const char *SDS_NOINIT;

/**
 * Returns a new string of `initlen` bytes, copied from `init`, or zero if that is NULL. The caller
 * frees it with sdsfree. Never NULL.
 *
 * Requires: `init` is NULL, SDS_NOINIT, or has `initlen` bytes.
 */
sds sdsnewlen(const void *init, size_t initlen);

/**
 * As sdsnewlen, but returns NULL if there is no memory or the length is impossible.
 *
 * Requires: As sdsnewlen.
 */
sds sdstrynewlen(const void *init, size_t initlen);

/**
 * Returns a new copy of a C string, or an empty string for NULL.
 *
 * Requires: `init` is NULL or a C string.
 */
sds sdsnew(const char *init);

/** Returns a new, empty string. */
sds sdsempty(void);

/**
 * Returns a new copy of `s`.
 *
 * Requires: `s` is a live string.
 */
sds sdsdup(sds s);

/**
 * Frees a string. Does nothing for NULL.
 *
 * Requires: `s` is NULL or a live string, and is not used again.
 */
void sdsfree(sds s);

/**
 * Appends `len` bytes, which may be part of `s` itself.
 *
 * Requires: `s` is a live string, and only the result is used afterwards. `t` has `len` bytes.
 */
sds sdscatlen(sds s, const void *t, size_t len);

/**
 * Appends a C string.
 *
 * Requires: `s` is a live string, and only the result is used afterwards. `t` is a C string.
 */
sds sdscat(sds s, const char *t);

/**
 * Appends `t`, which may be `s` itself.
 *
 * Requires: `s` and `t` are live strings, and the result is used afterwards in place of `s`.
 */
sds sdscatsds(sds s, sds t);

/**
 * Replaces the contents with `len` bytes, which may be part of `s` itself.
 *
 * Requires: `s` is a live string, and only the result is used afterwards. `t` has `len` bytes.
 */
sds sdscpylen(sds s, const char *t, size_t len);

/**
 * Replaces the contents with a C string.
 *
 * Requires: `s` is a live string, and only the result is used afterwards. `t` is a C string.
 */
sds sdscpy(sds s, const char *t);

/**
 * Lengthens the string to `len` with zero bytes. Does nothing if it is that long already.
 *
 * Requires: `s` is a live string, and only the result is used afterwards.
 */
sds sdsgrowzero(sds s, size_t len);

/**
 * Makes the string empty, and keeps its room.
 *
 * Requires: `s` is a live string.
 */
void sdsclear(sds s);

/**
 * Sets the length to where the first NUL is, after the caller has written to the bytes.
 *
 * Requires: `s` is a live string, with a NUL within its allocation.
 */
void sdsupdatelen(sds s);

/**
 * Makes room for `addlen` more bytes without changing the length. If it must grow, it takes twice
 * the length needed, or SDS_MAX_PREALLOC more once that length reaches SDS_MAX_PREALLOC.
 *
 * Requires: `s` is a live string, and only the result is used afterwards.
 */
sds sdsMakeRoomFor(sds s, size_t addlen);

/**
 * Adds `incr`, which may be negative, to the length, and terminates the string there. Use it after
 * writing into room from sdsMakeRoomFor. Aborts if the new length is out of range.
 *
 * Requires: `s` is a live string, and the caller has written the bytes that it gains.
 */
void sdsIncrLen(sds s, ssize_t incr);

/**
 * Gives back the free room. `would_regrow` is as for sdsResize.
 *
 * Requires: `s` is a live string, and only the result is used afterwards.
 */
sds sdsRemoveFreeSpace(sds s, int would_regrow);

/**
 * Makes the room exactly `size` bytes, cutting the string if it is longer. Unless `would_regrow`,
 * a size below 32 gets the smallest header, which records no free room.
 *
 * Requires: `s` is a live string, and only the result is used afterwards.
 */
sds sdsResize(sds s, size_t size, int would_regrow);

/**
 * Returns the bytes in the header, the room and the terminator.
 *
 * Requires: `s` is a live string.
 */
size_t sdsAllocSize(sds s);

/**
 * Returns the start of the string's allocation.
 *
 * Requires: `s` is a live string.
 */
void *sdsAllocPtr(sds s);

/** As malloc, from the allocator that strings use. */
void *sds_malloc(size_t size);

/**
 * As realloc, from the allocator that strings use.
 *
 * Requires: `ptr` is NULL or from the allocator that strings use, and is not used after a success.
 */
void *sds_realloc(void *ptr, size_t size);

/**
 * As free, to the allocator that strings use.
 *
 * Requires: `ptr` is NULL or from the allocator that strings use, and is not used again.
 */
void sds_free(void *ptr);

/** The most free room that growth adds. */
#define SDS_MAX_PREALLOC (1024 * 1024)

/** The `lookup` of sdstemplate. */
typedef sds (*sdstemplate_callback_t)(const sds name, void *arg);

/** The low bits of the byte before a string, which say what header it has. */
#define SDS_TYPE_5 0
#define SDS_TYPE_8 1
#define SDS_TYPE_16 2
#define SDS_TYPE_32 3
#define SDS_TYPE_64 4
#define SDS_TYPE_MASK 7
#define SDS_TYPE_BITS 3

/** The smallest header keeps the length in the rest of that byte, and records no free room. */
#define SDS_TYPE_5_LEN(flags) ((flags) >> SDS_TYPE_BITS)
struct __attribute__((__packed__)) sdshdr5 {
    unsigned char flags;
    __extension__ char buf[];
};

/** The larger headers: sdshdr8, sdshdr16, sdshdr32 and sdshdr64. `alloc` excludes header and terminator. */
#define SDS_RS_HEADER(bits) \
    struct __attribute__((__packed__)) sdshdr##bits { \
        uint##bits##_t len, alloc; \
        unsigned char flags; \
        __extension__ char buf[]; \
    }
SDS_RS_HEADER(8);
SDS_RS_HEADER(16);
SDS_RS_HEADER(32);
SDS_RS_HEADER(64);

/** The header of `s`, given its width; and a declaration of `sh` that points to it. */
#define SDS_HDR(bits, s) ((struct sdshdr##bits *)((s) - sizeof(struct sdshdr##bits)))
#define SDS_HDR_VAR(bits, s) struct sdshdr##bits *sh = SDS_HDR(bits, s);

/* ---- Length and room, inline. Each takes a live string. ---- */

/* Does `wide(bits)` for the header that `s` has, or `narrow` if that is the smallest. */
#define SDS_RS_BY_WIDTH(s, narrow, wide) \
    switch ((s)[-1] & SDS_TYPE_MASK) { \
    case SDS_TYPE_5: narrow; break; \
    case SDS_TYPE_8: wide(8); break; \
    case SDS_TYPE_16: wide(16); break; \
    case SDS_TYPE_32: wide(32); break; \
    case SDS_TYPE_64: wide(64); break; \
    }

/** Returns the length. */
static inline size_t sdslen(const sds s) {
#define SDS_RS_DO(bits) return SDS_HDR(bits, s)->len
    SDS_RS_BY_WIDTH(s, return SDS_TYPE_5_LEN((unsigned char)s[-1]), SDS_RS_DO)
#undef SDS_RS_DO
    return 0;
}

/** Returns the length and the free room together. */
static inline size_t sdsalloc(const sds s) {
#define SDS_RS_DO(bits) return SDS_HDR(bits, s)->alloc
    SDS_RS_BY_WIDTH(s, return sdslen(s), SDS_RS_DO)
#undef SDS_RS_DO
    return 0;
}

/** Returns the free room. */
static inline size_t sdsavail(const sds s) { return sdsalloc(s) - sdslen(s); }

/** Sets the length in the header. It checks nothing and writes no terminator: see sdsIncrLen. */
static inline void sdssetlen(sds s, size_t len) {
#define SDS_RS_DO(bits) SDS_HDR(bits, s)->len = (uint##bits##_t)len
    SDS_RS_BY_WIDTH(s, s[-1] = (char)(len << SDS_TYPE_BITS), SDS_RS_DO)
#undef SDS_RS_DO
}

/** Adds to the length in the header. It checks nothing and writes no terminator: see sdsIncrLen. */
static inline void sdsinclen(sds s, size_t more) { sdssetlen(s, sdslen(s) + more); }

/** Sets what sdsalloc returns, where the header records it. It allocates nothing. */
static inline void sdssetalloc(sds s, size_t alloc) {
#define SDS_RS_DO(bits) SDS_HDR(bits, s)->alloc = (uint##bits##_t)alloc
    SDS_RS_BY_WIDTH(s, (void)0, SDS_RS_DO)
#undef SDS_RS_DO
}

/* ---- Editing, splitting and joining ---- */

/**
 * Removes from both ends every NUL and every byte that is in `cset`. Returns `s`, which keeps its room.
 *
 * Requires: `s` is a live string, and `cset` is a C string outside it.
 */
sds sdstrim(sds s, const char *cset);

/**
 * Keeps only the `len` bytes from `start`, or as many of them as there are.
 *
 * Requires: `s` is a live string.
 */
void sdssubstr(sds s, size_t start, size_t len);

/**
 * Keeps only the bytes from `start` to `end` inclusive. Negative positions count from the end, so -1
 * is the last byte. A `start` outside the string, on either side, leaves it empty.
 *
 * Requires: `s` is a live string.
 */
void sdsrange(sds s, ssize_t start, ssize_t end);

/**
 * Turns the string to lower case.
 *
 * Requires: `s` is a live string.
 */
void sdstolower(sds s);

/**
 * Turns the string to upper case.
 *
 * Requires: `s` is a live string.
 */
void sdstoupper(sds s);

/**
 * Replaces each byte that is in `from` by the byte at the same place in `to`. Returns `s`.
 *
 * Requires: `s` is a live string. `from` and `to` have `setlen` bytes outside it.
 */
sds sdsmapchars(sds s, const char *from, const char *to, size_t setlen);

/**
 * Compares as memcmp does. If one is the start of the other, the longer is greater.
 *
 * Requires: Both arguments are live strings.
 */
int sdscmp(sds s1, sds s2);

/** Returns a new string holding `value` in decimal. */
sds sdsfromlonglong(long long value);

/**
 * Appends `len` bytes in double quotes, with escapes that sdssplitargs understands.
 *
 * Requires: `s` is a live string, and only the result is used afterwards. `p` has `len` bytes outside it.
 */
sds sdscatrepr(sds s, const char *p, size_t len);

/**
 * Splits `len` bytes at each `sep`, and returns a new array of `*count` new strings, for
 * sdsfreesplitres. No bytes give no strings. Returns NULL, with a count of 0, if `len` is negative,
 * `seplen` is not positive, or there is no memory.
 *
 * Requires: `s` has `len` bytes, `sep` has `seplen`, and `count` can be written.
 */
sds *sdssplitlen(const char *s, ssize_t len, const char *sep, int seplen, int *count);

/**
 * Splits a line into words, and returns a new array of `*argc` new strings, for sdsfreesplitres.
 * In double quotes \n, \r, \t, \b, \a and \xHH are escapes, and a backslash protects any other byte;
 * in single quotes only \' is. Returns NULL, with a count of 0, if a quote is not closed or
 * something other than a space follows one.
 *
 * Requires: `line` is a C string, and `argc` can be written.
 */
sds *sdssplitargs(const char *line, int *argc);

/**
 * Frees the result of a split. Does nothing for NULL.
 *
 * Requires: `tokens` is NULL, or the result of a split whose first `count` strings are live or NULL. None of it is
 * used again.
 */
void sdsfreesplitres(sds *tokens, int count);

/**
 * Returns a new string of `argc` C strings with `sep` between them.
 *
 * Requires: `argv` holds `argc` C strings. `sep` is one too, if there are two or more.
 */
sds sdsjoin(char **argv, int argc, char *sep);

/**
 * Returns a new string of `argc` strings with `seplen` bytes between them.
 *
 * Requires: `argv` holds `argc` live strings, and `sep` has `seplen` bytes.
 */
sds sdsjoinsds(sds *argv, int argc, const char *sep, size_t seplen);

/**
 * Returns a new string of `text` with each {name} replaced, and each {{ by one brace. `lookup`
 * borrows the name and returns a new string, which is used up to its first NUL and then freed.
 * Returns NULL if `lookup` does, or if a brace is not closed.
 *
 * Requires: `text` is a C string, and `lookup` accepts `arg`.
 */
sds sdstemplate(const char *text, sds (*lookup)(sds name, void *arg), void *arg);

/* ---- Formatting ---- */

/** Appends as printf would. Returns NULL, with `s` unchanged, if printf itself fails. */
sds sdscatprintf(sds s, const char *fmt, ...) __attribute__((format(printf, 2, 3)));

/** As sdscatprintf, with the arguments in a va_list. */
sds sdscatvprintf(sds s, const char *fmt, va_list ap);

/**
 * Appends faster than sdscatprintf, with fewer conversions: %s a C string, %S an sds, %i an int,
 * %I a long long, %u an unsigned, %U an unsigned long long. Any other byte after % stands for itself.
 *
 * Requires: neither `fmt` nor any argument points into `s`.
 */
sds sdscatfmt(sds s, const char *fmt, ...);

#pragma pack(pop)

#ifdef __cplusplus
}
#endif

#endif
