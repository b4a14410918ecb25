/* A typed dict holds your own struct, finds it by one of its members, and never moves it.
 *
 *     typedef struct { uint64_t id; double balance; } account;
 *     typedef struct { long count; char word[]; } tally;
 *     DICT_DEFINE(accounts, account, id)       the key is an integer, a pointer or a struct
 *     DICT_DEFINE_STRING(words, tally, word)   the key is the trailing array, copied and terminated
 *
 * Each macro defines a type, here `accounts`, and the functions below. To name the type earlier, declare
 * `typedef struct accounts accounts;`. In a dict of strings, `key` stands for `const void *key, size_t len`,
 * and a key may be any bytes.
 *
 *     accounts *accountsCreate(options)                never NULL; `options` may be NULL
 *     accounts *accountsTryCreate(options)             or NULL if there is no memory
 *     void      accountsRelease(d)
 *     account  *accountsAddOrFind(d, key, &added)      a new entry is zero but for its key; `added` may be NULL
 *     account  *accountsTryAddOrFind(d, key, &added)   or NULL if there is no memory, which loses nothing
 *     size_t    accountsAddMany(d, keys, count, entries, added)   returns how many were added
 *     int       accountsDelete(d, key)                 DICT_OK, which is 0, or DICT_ERR if the key is absent
 *     void      accountsDeleteEntry(d, entry)
 *     void      accountsStealEntry(d, entry)           runs no destructor; copy what you need out of the entry first
 *     void      accountsClear(d)                       destroys every entry, and keeps the memory that they used
 *     int       accountsReserve(d, count)              makes room in the index for that many keys, and keeps it
 *     int       accountsCompact(d)                     finishes any rehash, and frees spare memory but no reserve
 *
 * The functions that only read take a const dict, as DICT_FOREACH does, and write nothing to it. So any
 * number of threads may call them at once, while no thread changes the dict.
 *
 *     account  *accountsFind(d, key)                   or NULL
 *     size_t    accountsFindMany(d, keys, count, found)           returns how many were found
 *     size_t    accountsScan(d, &cursor, entries, room)    start with a cursor of 0, and stop when it is 0 again
 *     account  *accountsRandom(d)                      or NULL if the dict is empty
 *     accounts *accountsClone(d, copy)                 or NULL if there is no memory, or `copy` fails
 *     size_t    accountsSize(d)
 *     size_t    accountsMemUsage(d)                    in bytes, the dict itself included
 *     size_t    wordsKeyLength(entry)                  only for strings
 *
 * For strings, AddMany and FindMany take `keys, lens`, and `lens` may be NULL if the keys are C strings.
 * Clone's `copy` gets each new entry, which is a copy byte for byte, to duplicate what the entry points to.
 * It returns DICT_OK or DICT_ERR, and may be NULL unless the dict has a destructor and no entryCopy.
 *
 * - A NULL dict reads as an empty one. Adding to it or reserving in it aborts with a message.
 * - Keys are compared as bytes, so a pointer is compared by its address, and 0.0 differs from -0.0.
 *   The options textKey and ignoreCase change that, as do your own hashFunction and keyCompare.
 * - With GCC 11 or later, the padding in a struct key is ignored. Clang cannot tell where it is: give the
 *   key no padding, or give the dict your own hashFunction and keyCompare.
 * - Do not change an entry's key. An entry lasts until it is deleted.
 * - DICT_FOREACH and a scan see each entry that is there throughout exactly once, in no set order.
 *   Meanwhile you may add and delete any keys, and those that you add may or may not be seen.
 * - Running out of memory prints a message and aborts, unless a function says otherwise. Finding,
 *   deleting and walking never need memory. The options can give a dict an allocator of its own, and
 *   dict.h has dictSetAllocator and dictSetFatalHandler for the whole process.
 * - Any callback but `release` may leave by longjmp, and the dict stays whole. A Clone that is left so is lost.
 */

#include <stddef.h>
#include <stdint.h>

#ifdef __has_feature
#if __has_feature(memory_sanitizer)
#include <sanitizer/msan_interface.h>
#define DICT_RS_UNDER_MSAN
#elif __has_feature(address_sanitizer) || __has_feature(hwaddress_sanitizer)
#define DICT_RS_UNDER_ASAN
#endif
#endif
#if defined(__SANITIZE_ADDRESS__) || defined(__SANITIZE_HWADDRESS__)
#define DICT_RS_UNDER_ASAN
#endif

#ifndef DICT_OK
#define DICT_OK 0
#define DICT_ERR 1
#endif
