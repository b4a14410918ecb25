/* Strings. Random sequences of calls are compared with the original's in test_conformance.c. */
#include <stdio.h>

#include "fixtures.h"
#include "ledger.h"
#include "sds.h"

/* Checks a string's bytes, length and terminator, and frees it. */
#define CHECK_SDS(string, literal)                       \
    do {                                                 \
        sds s_ = (string);                               \
        CHECK_STR(s_, literal);                          \
        CHECK_EQ(sdslen(s_), sizeof literal - 1);        \
        CHECK(!memcmp(s_, literal, sizeof literal));     \
        sdsfree(s_);                                     \
    } while (0)

TEST(sds_has_the_narrowest_header_that_fits) {
    size_t lengths[] = {1, 31, 32, 255, 256, 65535, 65536};
    int types[] = {SDS_TYPE_5, SDS_TYPE_5, SDS_TYPE_8, SDS_TYPE_8, SDS_TYPE_16, SDS_TYPE_16, SDS_TYPE_32};
    size_t header_sizes[] = {sizeof(struct sdshdr5), 3, 5, 9};
    EACH(i, 7) {
        sds s = sdsnewlen(SDS_NOINIT, lengths[i]);
        CHECK_EQ(s[-1] & SDS_TYPE_MASK, types[i]);
        CHECK_EQ(sdsalloc(s), lengths[i]);
        CHECK_EQ(s - (char *)sdsAllocPtr(s), header_sizes[types[i]]);
        CHECK_EQ(sdsAllocSize(s), header_sizes[types[i]] + lengths[i] + 1);
        sdsfree(s);
    }
}

TEST(sds_headers_can_be_read_and_written_by_the_host) {
    sds s = sdsnew("abc");
    CHECK_EQ(s[-1], 3 << SDS_TYPE_BITS);
    sdssetlen(s, 1), sdsinclen(s, 1);
    CHECK_EQ(SDS_TYPE_5_LEN(s[-1]), 2);
    s = sdsMakeRoomFor(s, 200);
    SDS_HDR_VAR(16, s)
    sdssetalloc(s, 300);
    CHECK(sh->len == 2 && sh->alloc == 300 && sh->buf == s);
    sdsfree(s);

    /* The widest header, without the 4 GB that would call for it. */
    struct sdshdr64 *wide = sds_realloc(sds_malloc(1), sizeof *wide + 4);
    *wide = (struct sdshdr64){.len = 0, .alloc = 3, .flags = SDS_TYPE_64};
    s = sdscat(wide->buf, "abc");
    CHECK_EQ(SDS_HDR(64, s), wide);
    CHECK_EQ(sdslen(s), 3);
    CHECK_STR(s, "abc");
    sds_free(wide);
}

TEST(sds_growth_doubles_up_to_a_mebibyte_and_then_adds_one) {
    sds s = sdscat(sdsnew("12345"), "12345678");
    CHECK_EQ(sdsavail(s), 13);
    s = sdsgrowzero(s, SDS_MAX_PREALLOC - 1);
    CHECK_EQ(sdsavail(s), SDS_MAX_PREALLOC - 1);
    s = sdsgrowzero(s, 3 * SDS_MAX_PREALLOC);
    CHECK_EQ(sdsavail(s), SDS_MAX_PREALLOC);
    sdsfree(s);
}

TEST(sds_keeps_its_room_until_asked) {
    sds s = sdsnewlen(NULL, 100);
    sdsclear(s);
    CHECK_EQ(sdsavail(s), 100);
    s = sdsRemoveFreeSpace(sdscpy(s, "abc"), 0);
    CHECK_EQ(sdsAllocSize(s), 5);
    CHECK_SDS(s, "abc");
}

TEST(sds_takes_its_own_bytes_as_a_source) {
    dictSetAllocator(&ledger_allocator);
    sds s = sdsnew("abc");
    s = sdscatsds(s, s);
    s = sdscatprintf(s, "%s%s", s, s);
    CHECK_SDS(sdscpylen(s, s + 10, 8), "bcabcabc");
}

TEST(sds_accepts_null_where_the_header_says) {
    CHECK_SDS(sdsnew(NULL), "");
    CHECK_SDS(sdsnewlen(NULL, 2), "\0\0");
    CHECK_SDS(sdscatlen(sdsempty(), NULL, 0), "");
    sdsfree(NULL);
    sdsfreesplitres(NULL, 3);
}

TEST(sds_fault_a_length_plus_header_wraps_round) {
    dictSetAllocator(&ledger_allocator);
    sds s = sdsnew("abc");
    EACH(below, 20) CHECK_EQ(sdstrynewlen(NULL, SIZE_MAX - below), NULL);
    CHECK_FATAL("is impossible", sdsnewlen(NULL, SIZE_MAX - 1));
    CHECK_FATAL("is impossible", sdsMakeRoomFor(s, SIZE_MAX - 2));
    CHECK_FATAL("is impossible", sdsMakeRoomFor(s, SIZE_MAX - SDS_MAX_PREALLOC));
    CHECK_FATAL("is impossible", sdscatlen(s, "", SIZE_MAX));
    CHECK_FATAL("is impossible", sdscpylen(s, "", SIZE_MAX));
    CHECK_FATAL("is impossible", sdsgrowzero(s, SIZE_MAX));
    CHECK_FATAL("is impossible", sdsResize(s, SIZE_MAX - 5, 0));
    CHECK_FATAL("out of memory", sdsMakeRoomFor(s, SIZE_MAX / 3));
    CHECK_FATAL("call sdsMakeRoomFor first", sdsIncrLen(s, -4));
    CHECK_FATAL("call sdsMakeRoomFor first", sdsIncrLen(sdsMakeRoomFor(s, 1), 6));
    CHECK_SDS(s, "abc");
}

TEST(sds_fault_a_header_is_too_narrow_after_a_resize) {
    dictSetAllocator(&ledger_allocator);
    size_t sizes[] = {0, 31, 32, 255, 256, 65535, 65536, 70000};
    EACH(from, 8) EACH(to, 8) {
        sds s = sdsResize(sdsnewlen(NULL, sizes[from]), sizes[to], 1);
        CHECK_EQ(sdsalloc(s), sizes[to]);
        CHECK_EQ(sdslen(s), from < to ? sizes[from] : sizes[to]);
        CHECK_EQ(sdsAllocSize(s), ledger_size(sdsAllocPtr(s)));
        sdsfree(s);
    }
}

static sds range_of(ssize_t start, ssize_t end) {
    sds s = sdsnew("abcde");
    return sdsrange(s, start, end), s;
}

static sds substring_of(size_t start, size_t len) {
    sds s = sdsnew("abcde");
    return sdssubstr(s, start, len), s;
}

TEST(sds_fault_a_range_at_the_extremes_of_its_type) {
    CHECK_SDS(range_of(0, SSIZE_MAX), "abcde");
    CHECK_SDS(range_of(-2, SSIZE_MAX), "de");
    CHECK_SDS(range_of(SSIZE_MAX, SSIZE_MAX), "");
    CHECK_SDS(range_of(-SSIZE_MAX - 1, SSIZE_MAX), "");
    CHECK_SDS(range_of(0, -SSIZE_MAX - 1), "");
    CHECK_SDS(substring_of(1, SIZE_MAX), "bcde");
    CHECK_SDS(substring_of(SIZE_MAX, SIZE_MAX), "");
}

TEST(sds_fault_the_most_negative_integer) {
    CHECK_SDS(sdsfromlonglong(LLONG_MIN), "-9223372036854775808");
    CHECK_SDS(sdscatfmt(sdsempty(), "%i %I", INT_MIN, LLONG_MIN), "-2147483648 -9223372036854775808");
    CHECK_SDS(sdscatfmt(sdsempty(), "%u %U", UINT_MAX, ULLONG_MAX), "4294967295 18446744073709551615");
}

TEST(sds_fault_a_format_ends_in_a_percent_sign) { CHECK_SDS(sdscatfmt(sdsempty(), "100%"), "100"); }

TEST(sds_unbalanced_quotes_give_null_and_leak_nothing) {
    dictSetAllocator(&ledger_allocator);
    const char *lines[] = {"a \"b", "a 'b", "a \"b\"c", "a 'b'c", "a \"b\\", "a \"\\x4", "'\\'"};
    EACH(i, sizeof lines / sizeof *lines) {
        int count = -1;
        CHECK_EQ(sdssplitargs(lines[i], &count), NULL);
        CHECK_EQ(count, 0);
        CHECK_EQ(ledger.blocks, 0);
    }
}

TEST(sds_printf_crosses_the_size_of_its_stack_buffer) {
    for (int width = 1020; width < 1028; width++) {
        sds s = sdscatprintf(sdsnew("x"), "%*d", width, 7);
        CHECK_EQ(sdslen(s), 1 + width);
        CHECK_STR(s + width - 1, " 7");
        sdsfree(s);
    }
}

/* A reader fills the free room, asks for more, and only then counts the bytes in. */
TEST(bytes_in_the_free_room_survive_where_sds_c_leaves_them) {
    sds s = sdsMakeRoomFor(sdsempty(), 8);
    memcpy(s, "abcdefgh", 8);
    sdsrange(s, 0, -1);
    s = sdsMakeRoomFor(s, 100);
    sdsIncrLen(s, 7);
    CHECK_STR(s, "abcdefg");
    s[7] = 'h'; /* a wider header takes only this one along */
    s = sdsMakeRoomFor(s, 1000);
    sdsIncrLen(s, 1);
    CHECK_STR(s, "abcdefgh");
    sdsfree(s);
}
