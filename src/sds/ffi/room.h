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
