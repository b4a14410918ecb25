/* dict.h, generation @ABI@: the hash table of dict-rs. SPDX-License-Identifier: BSD-3-Clause
 * Generated from the Rust source by `make headers`. Link with libdict-rs-@ABI@.
 *
 * Rules for the whole API:
 * - "Live" means created and not yet released. A pointer may be NULL only where that is said.
 * - Keys and values are opaque. One "suits" a type if its callbacks accept it, so NULL is a fine
 *   key or value wherever they do.
 * - An entry belongs to its dict, and lasts until its key is deleted.
//@ since 7.2
 *   In a set with keys_are_odd it lasts only until the next call that may rehash.
//@ end
 * - While a dict is rehashing, every add, find, delete and draw moves a bucket. One thread at a
 *   time may use a dict; any number may find and plainly iterate in one that is not rehashing.
 * - Callbacks, hash functions aside, may look keys up in their own dict. Destructors and dup
 *   callbacks may also add and delete other keys, but not add during dictEmpty or dictRelease.
 *   None may empty, release or explicitly rehash it.
 * - Running out of memory, and misuse that the library notices, print a message and abort, unless
 *   a function says otherwise. See dictSetFatalHandler.
 */

#ifndef __DICT_H
#define __DICT_H

#include <limits.h>
#include <stddef.h>
#include <stdint.h>
#include <stdlib.h>

/** The generation that this header describes: 32, 50, 62, 70, 72 or 74. */
#define DICT_RS_ABI @ABI_NUMBER@

#ifdef __GNUC__
#define DICT_RS_EXTENSION __extension__
#define DICT_RS_NORETURN __attribute__((noreturn))
#else
#define DICT_RS_EXTENSION
#define DICT_RS_NORETURN
#endif

#ifdef __cplusplus
extern "C" {
#endif

/* ---- Constants and types ---- */

#define DICT_OK 0
#define DICT_ERR 1

/** The buckets in a dict's first table. */
#define DICT_HT_INITIAL_SIZE 4
//@ since 7.0
#define DICT_HT_INITIAL_EXP 2
//@ end
//@ since 7.4

/** A table shrinks when it has this many buckets an entry. */
#define HASHTABLE_MIN_FILL 8
//@ end

typedef struct dict dict;
typedef struct dictAllocator dictAllocator;
//@ since 7.2
typedef struct dictDefragFunctions dictDefragFunctions;
typedef struct dictEntry dictEntry; /* opaque: see dictGetKey and its neighbours */
//@ end
//@ before 7.2
typedef struct dictEntry dictEntry;
//@ end
//@ before 7.0
typedef struct dictht dictht;
//@ end
typedef struct dictIterator dictIterator;
//@ since 7.4
typedef struct dictStats dictStats;
//@ end
typedef struct dictType dictType;

//@ types @ABI_FILE@ dictHashValue dictKeyLength dictContext dictType
//@ before 7.2
//@ types src/table/entry.rs dictEntryValue dictEntry
//@ end
//@ before 7.0
//@ types src/abi/layout.rs dictht
//@ end
//@ types @ABI_FILE@ dict
//@ types src/table/iterate.rs dictIterator
//@ since 7.2
//@ types src/ffi/iterate.rs dictDefragFunctions
//@ end
//@ since 7.4
//@ types src/ffi/stats_object.rs dictStats
//@ end
//@ since 6.2
/** How freely dicts resize. Hosts restrict it while a forked child shares their pages. */
typedef enum {
    DICT_RESIZE_ENABLE, /* whenever the load calls for it; the mode at first */
    DICT_RESIZE_AVOID,  /* only when the load is far out */
    DICT_RESIZE_FORBID  /* never, and a rehash under way waits */
} dictResizeEnable;

//@ end
/** The callbacks of a scan. */
typedef void(dictScanFunction)(void *privdata, const dictEntry *de);
//@ since 5.0
//@ before 7.2
typedef void(dictScanBucketFunction)(dictContext context, dictEntry **bucket);
//@ end
//@ end
//@ since 7.2
typedef void *(dictDefragAllocFunction)(void *block);
//@ end

//@ exports src/ffi/lifetime.rs
//@ exports src/ffi/keys.rs
//@ since 7.2
//@ exports src/ffi/accessors.rs
//@ exports src/ffi/two_phase.rs
//@ end
//@ exports src/ffi/iterate.rs
//@ exports src/ffi/sample.rs
//@ exports src/ffi/resize.rs
//@ exports src/ffi/hash.rs
//@ exports src/ffi/stats.rs
//@ since 7.4
//@ exports src/ffi/stats_object.rs
//@ end
//@ exports @ABI_FILE@
/* ==== Additions: dict.c has nothing from here to the macros. Every generation has it all. ==== */

//@ exports src/ffi/ready_made.rs
//@ exports src/ffi/batch.rs
//@ exports src/ffi/extras.rs
//@ types src/host/alloc.rs dictAllocator
//@ exports src/ffi/host.rs
//@ include dict_macros.h

/* ---- The generation check ----
 *
 * Only libdict-rs-@ABI@ defines this symbol, so linking any other fails with its name.
 * Define DICT_RS_NO_LINK_CHECK to use this header with another implementation. */

#if defined(__GNUC__) && !defined(DICT_RS_NO_LINK_CHECK)
extern const char @ABI_SYMBOL@;
#pragma GCC diagnostic push
#pragma GCC diagnostic ignored "-Wattributes" /* older toolchains lack retain */
__attribute__((used, retain)) static const char *const dictRsLinkCheck = &@ABI_SYMBOL@;
#pragma GCC diagnostic pop
#endif

#ifdef __cplusplus
}
#endif

#endif
