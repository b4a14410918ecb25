/* Giving back the drained pages of a large table, which the library does only on Linux. */
#include <errno.h>
#include <sys/mman.h>
#include <unistd.h>

#include "packed_fixtures.h"

#ifndef __linux__
TEST(rehashing_keeps_the_pages_of_a_large_table_readable) {
    dictSetPageRelease(1);
    dict *d = settled(&identity_type, 4 * MANY);
    CHECK_KEYS(d, 4 * MANY);
    dictRelease(d);
}
#else
#include <sys/syscall.h>

/* Stands in for libc's, to count the calls, and to refuse them as the kernel does for locked memory. */
static int advised, is_locked;
int madvise(void *start, size_t length, int advice) {
    advised++;
    return is_locked ? (errno = EINVAL, -1) : syscall(SYS_madvise, start, length, advice);
}

static int advice_in_a_large_rehash(void) {
    advised = 0;
    dictRelease(settled(&identity_type, 4 * MANY));
    return advised;
}

static void *allocate_zeroed(size_t size) { return calloc(1, size); }

TEST(host_memory_keeps_its_pages_unless_the_host_allows) {
    dictSetAllocator(&(dictAllocator){
        .allocate = malloc, .allocateZeroed = allocate_zeroed, .reallocate = realloc, .release = free});
    CHECK_EQ(advice_in_a_large_rehash(), 0);
    dict *packed = dictCreatePacked(DICT_KEYS_INTEGER, NULL);
    add_range(packed, 0, 2 * MANY);
    dictRelease(packed);
    CHECK_EQ(advised, 0);
    dictSetPageRelease(1);
    CHECK_THAT(advice_in_a_large_rehash(), >, 0);
}

static void *allocate_own(void *context, size_t size) { return (void)context, malloc(size); }
static void release_own(void *context, void *block) { (void)context, free(block); }

TEST(a_typed_dicts_own_allocator_keeps_its_pages) {
    dictSetPageRelease(1);
    accountsRelease(with_accounts(2 * MANY, TYPED(.allocate = allocate_own, .release = release_own)));
    CHECK_EQ(advised, 0);
    accountsRelease(with_accounts(2 * MANY, NULL));
    CHECK_THAT(advised, >, 0);
}

TEST(libcs_memory_can_keep_its_pages_too) {
    dictSetPageRelease(0);
    CHECK_EQ(advice_in_a_large_rehash(), 0);
}

TEST(host_keeps_its_errno_on_locked_memory) {
    dict *d = settled(&identity_type, 2 * MANY);
    dictExpand(d, 8 * MANY);
    is_locked = 1, advised = 0, errno = EDOM;
    EACH(key, 2 * MANY - 1) dictFind(d, N(0));
    CHECK_THAT(advised, >, 0);
    CHECK_EQ(errno, EDOM);
    dictRelease(d);
}

static size_t resident_bytes(void *start, size_t size) {
    size_t page = sysconf(_SC_PAGESIZE), bytes = 0;
    for (uintptr_t at = (uintptr_t)start / page * page; at < (uintptr_t)start + size; at += page) {
        unsigned char is_resident;
        CHECK(mincore((void *)at, page, &is_resident) == 0);
        bytes += page * (is_resident & 1);
    }
    return bytes;
}

TEST(rehashing_gives_back_the_drained_part_of_a_large_table) {
    enum { KEYS = 1 << 18, PIECE = 256 << 10 };
    dict *d = settled(&identity_type, KEYS);
    dictExpand(d, KEYS * 2);
    dictRehash(d, KEYS - 10);
    int is_emulated = madvise(NULL, 0, -1) == 0; /* and then the pages are kept */
    size_t resident = resident_bytes(table_of(d, 0), KEYS * WORD);
    CHECK_EQ(resident <= 2 * PIECE + (64 << 10), !is_emulated);
    EACH(i, KEYS) CHECK_EQ(table_of(d, 0)[i] == NULL, i < KEYS - 10);
    CHECK_KEYS(d, KEYS);
    dictRelease(d);
}

enum { FILE_BYTES = 2 << 20 };

/* The old table comes from a private mapping of a file, whose dropped pages would not read as zero. */
static void *allocate_from_a_file(size_t size) {
    if (size != FILE_BYTES) return calloc(1, size);
    static char ones[FILE_BYTES];
    int file = memfd_create("heap", 0);
    CHECK_EQ(write(file, memset(ones, 1, size), size), size);
    void *block = mmap(NULL, size, PROT_READ | PROT_WRITE, MAP_PRIVATE, file, 0);
    close(file);
    return memset(block, 0, size);
}

TEST(rehashing_keeps_the_pages_of_a_table_that_is_backed_by_a_file) {
    dictSetAllocator(&(dictAllocator){
        .allocate = malloc, .allocateZeroed = allocate_from_a_file, .reallocate = realloc, .release = free});
    dictSetPageRelease(1);
    dict *d = create(&identity_type, NULL);
    dictExpand(d, FILE_BYTES / WORD);
    add_range(d, FILE_BYTES / WORD - 1, FILE_BYTES / WORD);
    dictExpand(d, FILE_BYTES);
    CHECK(dictRehash(d, FILE_BYTES / WORD / 11));
    EACH(i, d->rehashidx) CHECK_EQ(table_of(d, 0)[i], NULL);
    dictEntry **mapped = table_of(d, 0);
    table_of(d, 0) = memcpy(malloc(FILE_BYTES), mapped, FILE_BYTES); /* so that free can take it */
    munmap(mapped, FILE_BYTES);
    dictRelease(d);
}
#endif
