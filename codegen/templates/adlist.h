/* adlist.h: the doubly linked list of dict-rs. SPDX-License-Identifier: BSD-3-Clause
 * Generated from the Rust source by `make headers`. Link with any libdict-rs.
 *
 * "Live" means created and not yet released. A value may be NULL; any other pointer only where
 * that is said. Memory comes from the allocator that dict.h describes.
 */

#ifndef __ADLIST_H__
#define __ADLIST_H__

#ifdef __cplusplus
extern "C" {
#endif

/* ---- Constants and types ---- */

/** The directions of an iterator. */
#define AL_START_HEAD 0
#define AL_START_TAIL 1

typedef struct list list;
typedef struct listIter listIter;
typedef struct listNode listNode;

//@ types src/list.rs listNode listIter list
/* ---- Macros ---- */

/** A list's length, and its end nodes, which are NULL if it is empty. */
#define listLength(l) ((l)->len)
#define listFirst(l) ((l)->head)
#define listLast(l) ((l)->tail)

/** A node's neighbours, which are NULL at the ends, and its value. */
#define listPrevNode(node) ((node)->prev)
#define listNextNode(node) ((node)->next)
#define listNodeValue(node) ((node)->value)

/** A list's callbacks. */
#define listGetDupMethod(l) ((l)->dup)
#define listGetFreeMethod(l) ((l)->free)
#define listGetMatchMethod(l) ((l)->match)
#define listSetDupMethod(l, callback) (listGetDupMethod(l) = (callback))
#define listSetFreeMethod(l, callback) (listGetFreeMethod(l) = (callback))
#define listSetMatchMethod(l, callback) (listGetMatchMethod(l) = (callback))

//@ exports src/ffi/adlist.rs
#ifdef __cplusplus
}
#endif

#endif
