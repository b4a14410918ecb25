/* Runs the programs in conformance/, whose expected output is what they print when built against
 * the original. The build renames the main function of each. */
#include <stdio.h>
#include <unistd.h>

#include "fixtures.h"
#include "ledger.h"

typedef int Program(int argc, char **argv);
Program dict_trace_main, sds_trace_main, list_trace_main, frozen_main;

/* Sizes and byte order show in the output, so each other kind of target has its own. */
#if defined(__arm__)
#define TARGET "armv7/"
#elif defined(__i386__)
#define TARGET "i686/"
#elif __BYTE_ORDER__ == __ORDER_BIG_ENDIAN__
#define TARGET "powerpc/"
#else
#define TARGET ""
#endif

/* `name` may have %s in it, for the generation. */
static void check_output(Program *program, char *scenarios, const char *name) {
    char path[100] = "c_tests/conformance/expected/" TARGET, line[400], expected_line[400];
    sprintf(path + strlen(path), name, DICT_RS_ABI_NAME);
    FILE *expected = fopen(path, "r"), *output = tmpfile();
    CHECK(expected && output && dup2(fileno(output), STDOUT_FILENO) >= 0);
    CHECK_EQ(program(3, (char *[]){"trace", "1", scenarios, NULL}), 0);
    rewind(output);
    for (int number = 1; fgets(expected_line, sizeof expected_line, expected); number++) {
        if (!fgets(line, sizeof line, output)) line[0] = '\0';
        if (strcmp(line, expected_line)) fail(path, number, "expected %sbut got %s", expected_line, line);
    }
    CHECK_EQ(fgetc(output), EOF);
    fclose(expected), fclose(output);
}

TEST(the_dict_trace_matches_the_original) { check_output(dict_trace_main, "48", "dict_trace-%s.txt"); }
TEST(the_list_trace_matches_the_original) { check_output(list_trace_main, "16", "list_trace.txt"); }
TEST(the_sds_trace_matches_the_original) { check_output(sds_trace_main, "16", "sds_trace.txt"); }

static size_t round_up(size_t size) { return (size + 15) / 16 * 16; }
static void *allocate_rounded(size_t size) { return ledger_allocator.allocate(round_up(size)); }
static void *reallocate_rounded(void *block, size_t size) { return ledger_allocator.reallocate(block, round_up(size)); }

/* The original was given an allocator that rounds sizes up to 16 too. */
TEST(the_sds_trace_matches_the_original_on_an_allocator_with_slack) {
    dictAllocator allocator = ledger_allocator;
    allocator.allocate = allocate_rounded, allocator.reallocate = reallocate_rounded;
    allocator.usableSize = ledger_size;
    dictSetAllocator(&allocator);
    check_output(sds_trace_main, "16", "sds_trace-slack.txt");
    CHECK_EQ(ledger.blocks, 0);
}

TEST(layouts_hashes_and_cursors_are_frozen) { check_output(frozen_main, "", "frozen-%s.txt"); }

TEST(the_additions_are_frozen) {
    size_t offsets[] = {offsetof(dictAllocator, allocate),    offsetof(dictAllocator, allocateZeroed),
                        offsetof(dictAllocator, reallocate),  offsetof(dictAllocator, release),
                        offsetof(dictAllocator, usableSize),  offsetof(dictAllocator, tryAllocate),
                        offsetof(dictAllocator, tryAllocateZeroed), sizeof(dictAllocator)};
    EACH(i, 8) CHECK_EQ(offsets[i], i * sizeof(void *));
    CHECK_EQ(offsetof(dictBytes, len), WORD);
    CHECK_EQ(offsetof(dictPackedOptions, valDestructor), WORD);
    CHECK_EQ(offsetof(dictPackedOptions, expectedKeys), 2 * WORD);
    CHECK_EQ(offsetof(dictPackedOptions, hash), 3 * WORD);
    CHECK_EQ(offsetof(dictPackedOptions, seed), 4 * WORD);
    CHECK(DICT_KEYS_STRING == 0 && DICT_KEYS_INTEGER == 1 && DICT_KEYS_STRING_ANY_CASE == 2 && DICT_KEYS_BYTES == 3);
    CHECK(DICT_HASH_QUICK == 0 && DICT_HASH_SIPHASH == 1);
    CHECK_EQ(dictTypeIntegerKey.hashFunction(N(42)), dictGenHashFunction("\x2a\0\0\0\0\0\0", 8));
    CHECK_EQ(dictTypeHeapStrings.hashFunction("Key"), dictGenHashFunction("Key", 3));
    CHECK_EQ(dictTypeHeapStringCopyKeyAnyCase.hashFunction("Key"), dictGenCaseHashFunction((void *)"Key", 3));
}
