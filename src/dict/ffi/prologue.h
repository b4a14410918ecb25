/* Rules for the whole API:
 * - "Live" means created and not yet released. A pointer may be NULL only where that is said.
 * - Keys and values are opaque. One "suits" a type if its callbacks accept it, so NULL is a fine
 *   key or value wherever they do.
 * - An entry belongs to its dict, and lasts until its key is deleted.
 *   In a set whose keys can stand for their entries, it lasts only until the next call that may rehash.
 * - While a dict is rehashing, every add, find, delete and draw moves a bucket. One thread at a
 *   time may use a dict; any number may find and plainly iterate in one that is not rehashing.
 * - Callbacks, hash functions aside, may look keys up in their own dict. Destructors and dup
 *   callbacks may also add and delete other keys, but not add during dictEmpty or dictRelease.
 *   None may empty, release or explicitly rehash it.
 * - A macro may evaluate an argument more than once.
 * - Running out of memory, and misuse that the library notices, print a message and abort, unless
 *   a function says otherwise. See dictSetFatalHandler.
 */

#include <limits.h>
#include <stddef.h>
#include <stdint.h>
#include <stdlib.h>

#ifdef __GNUC__
#define DICT_RS_EXTENSION __extension__
#define DICT_RS_NORETURN __attribute__((noreturn))
#else
#define DICT_RS_EXTENSION
#define DICT_RS_NORETURN
#endif

#define DICT_OK 0
#define DICT_ERR 1

/** The buckets in a dict's first table. */
#define DICT_HT_INITIAL_SIZE 4

/** A key and its value. */
typedef struct dictEntry dictEntry;
