/* A typed dict holds your own struct, finds it by one of its members, and never moves it.
 *
 *     typedef struct { uint64_t id; double balance; } account;
 *     typedef struct { long count; char word[]; } tally;
 *     DICT_DEFINE(accounts, account, id)       the key is an integer, a pointer or a struct
 *     DICT_DEFINE_STRING(words, tally, word)   the key is the trailing array, copied and terminated
 *
 * Each defines a type, here `accounts`, and these functions. Where they take a `key`, those of a
 * dict of strings take `const void *key, size_t len`, and the key may be any bytes.
 *
 *     accounts *accountsCreate(options)                never NULL; `options` may be NULL
 *     void      accountsRelease(d)                     does nothing for NULL
 *     account  *accountsFind(d, key)                   or NULL
 *     account  *accountsAddOrFind(d, key, &added)      a new entry is zero but for its key; `added` may be NULL
 *     account  *accountsTryAddOrFind(d, key, &added)   or NULL if there is no memory, which loses nothing
 *     int       accountsDelete(d, key)                 DICT_OK, or DICT_ERR if the key is absent
 *     void      accountsDeleteEntry(d, entry)
 *     size_t    accountsSize(d)
 *     int       accountsReserve(d, count)              makes the index for that many keys, and keeps it
 *     void      accountsClear(d)                       destroys every entry, and keeps the memory
 *     accounts *accountsClone(d, copy)                 or NULL if there is no memory, or `copy` fails
 *     size_t    accountsScan(d, &cursor, entries, room)    start with a cursor of 0, and stop when it is 0 again
 *     account  *accountsRandom(d)                      or NULL if the dict is empty
 *     size_t    accountsMemUsage(d)                    in bytes
 *     size_t    accountsFindMany(d, keys, count, found)           returns how many were found
 *     size_t    accountsAddMany(d, keys, count, entries, added)   returns how many were added
 *     size_t    wordsKeyLength(entry)                  only for strings
 *
 * For strings, the last two calls for many keys take `keys, lens`, and `lens` may be NULL if they are
 * C strings. `copy` gets each new entry, a copy byte for byte, to duplicate what it points to. It
 * returns DICT_OK or DICT_ERR, and may be NULL unless the dict has a destructor.
 *
 * - Keys are compared as bytes. So a pointer is compared by its address, and 0.0 differs from -0.0.
 *   For a key that has padding, or that points to what matters, set hashFunction and keyCompare.
 * - Do not change an entry's key. An entry lasts until it is deleted.
 * - DICT_FOREACH and a scan see each entry that is there throughout exactly once, in no set order.
 *   Meanwhile you may add and delete any keys, and those that you add may or may not be seen.
 * - One thread at a time may use a dict. A find may move part of the index, so it is no exception.
 * - Running out of memory prints a message and aborts, unless a function says otherwise. Finding,
 *   deleting and walking never need memory. dict.h has dictSetAllocator and dictSetFatalHandler.
 */

#include <stddef.h>
#include <stdint.h>

#ifndef DICT_OK
#define DICT_OK 0
#define DICT_ERR 1
#endif
