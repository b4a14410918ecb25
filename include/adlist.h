/* adlist.h: the doubly linked list of dict-rs. SPDX-License-Identifier: BSD-3-Clause
 * Generated from the Rust source by `make headers`. */

#ifndef __ADLIST_H__
#define __ADLIST_H__

/* "Live" means created and not yet released. A value may be NULL; any other pointer only where
 * that is said. Memory comes from the allocator that dict.h describes.
 */

/* The symbols have a prefix, so that another library's functions of these names stay its own.
 * Define DICT_RS_NO_LINK_CHECK to use this header with another implementation. */
#ifndef DICT_RS_NO_LINK_CHECK
#define listCreate dict_rs_listCreate
#define listRelease dict_rs_listRelease
#define listEmpty dict_rs_listEmpty
#define listAddNodeHead dict_rs_listAddNodeHead
#define listAddNodeTail dict_rs_listAddNodeTail
#define listInsertNode dict_rs_listInsertNode
#define listDelNode dict_rs_listDelNode
#define listGetIterator dict_rs_listGetIterator
#define listReleaseIterator dict_rs_listReleaseIterator
#define listRewind dict_rs_listRewind
#define listRewindTail dict_rs_listRewindTail
#define listNext dict_rs_listNext
#define listDup dict_rs_listDup
#define listSearchKey dict_rs_listSearchKey
#define listIndex dict_rs_listIndex
#define listRotateTailToHead dict_rs_listRotateTailToHead
#define listRotateHeadToTail dict_rs_listRotateHeadToTail
#define listJoin dict_rs_listJoin
#endif

#ifdef __cplusplus
extern "C" {
#endif

/* The structs keep the library's layout, whatever packing another header has left in force. */
#pragma pack(push, 8)

/* ---- Types ---- */

typedef struct listNode listNode;
typedef struct list list;
typedef struct listIter listIter;

/** One value's place in a list. The list owns it. */
struct listNode {
    /** The node towards the head, or NULL. */
    struct listNode *prev;
    /** The node towards the tail, or NULL. */
    struct listNode *next;
    /** The value. */
    void *value;
};

/** A doubly linked list. Any callback may be NULL. */
struct list {
    /** The first node, or NULL. */
    struct listNode *head;
    /** The last node, or NULL. */
    struct listNode *tail;
    /** Copies a value for listDup, or returns NULL if it cannot. */
    void *(*dup)(void *value);
    /** Frees a value that leaves the list. */
    void (*free)(void *value);
    /** Returns nonzero if a value matches the key given to listSearchKey. */
    int (*match)(void *value, void *key);
    /** The number of nodes. */
    unsigned long len;
};

/** A position in a list. */
struct listIter {
    /** What listNext returns next. */
    struct listNode *next;
    /** AL_START_HEAD or AL_START_TAIL. */
    int direction;
};

/* ---- Functions ---- */

/** Returns a new, empty list with no callbacks, for listRelease, or NULL if there is no memory. */
list *listCreate(void);

/**
 * Frees every value, through the free callback, then the list. Does nothing for NULL.
 *
 * Requires: `l` is NULL or a live list, and is not used again.
 */
void listRelease(list *l);

/**
 * Frees every value, through the free callback, and leaves the list empty.
 *
 * Requires: `l` is a live list, and none of its nodes is used again.
 */
void listEmpty(list *l);

/**
 * Adds `value` at the head and returns `l`, which now owns it. Returns NULL, with the list
 * unchanged, if there is no memory.
 *
 * Requires: `l` is a live list.
 */
list *listAddNodeHead(list *l, void *value);

/**
 * As listAddNodeHead, at the tail.
 *
 * Requires: `l` is a live list.
 */
list *listAddNodeTail(list *l, void *value);

/**
 * As listAddNodeHead, just after `node` if `after`, and otherwise just before it.
 *
 * Requires: `node` is in the live list `l`.
 */
list *listInsertNode(list *l, listNode *node, void *value, int after);

/**
 * Removes and frees `node`, and frees its value through the free callback.
 *
 * Requires: `node` is in the live list `l`, and is not used again.
 */
void listDelNode(list *l, listNode *node);

/**
 * Returns a new iterator, for listReleaseIterator, or NULL if there is no memory.
 * `direction` is AL_START_HEAD or AL_START_TAIL.
 *
 * Requires: `l` is a live list.
 */
listIter *listGetIterator(list *l, int direction);

/**
 * Frees an iterator from listGetIterator. Does nothing for NULL.
 *
 * Requires: `iter` is NULL or such an iterator, and is not used again.
 */
void listReleaseIterator(listIter *iter);

/**
 * Makes an iterator in the caller's memory that starts at the head. It needs no release.
 *
 * Requires: `l` is a live list, and `iter` can be written.
 */
void listRewind(list *l, listIter *iter);

/**
 * As listRewind, from the tail.
 *
 * Requires: `l` is a live list, and `iter` can be written.
 */
void listRewindTail(list *l, listIter *iter);

/**
 * Returns the next node, or NULL at the end. The caller may delete that node, but no other.
 *
 * Requires: `iter` is a live iterator, whose list has changed only by deleting the node last returned.
 */
listNode *listNext(listIter *iter);

/**
 * Returns a new list with the same callbacks, and the same values or the copies that the dup
 * callback makes. Returns NULL, with `l` unchanged, if there is no memory or dup returns NULL.
 *
 * Requires: `l` is a live list.
 */
list *listDup(list *l);

/**
 * Returns the first node whose value matches `key`, or NULL. With no match callback, it compares
 * pointers.
 *
 * Requires: `l` is a live list, and `key` suits its match callback.
 */
listNode *listSearchKey(list *l, void *key);

/**
 * Returns the node at `index`, where 0 is the head and -1 the tail, or NULL if there is none.
 *
 * Requires: `l` is a live list.
 */
listNode *listIndex(list *l, long index);

/**
 * Moves the tail node to the head.
 *
 * Requires: `l` is a live list.
 */
void listRotateTailToHead(list *l);

/**
 * Moves the head node to the tail.
 *
 * Requires: `l` is a live list.
 */
void listRotateHeadToTail(list *l);

/**
 * Moves every node of `other` to the end of `l`. `other` is left empty, and still needs releasing.
 *
 * Requires: `l` and `other` are two different live lists.
 */
void listJoin(list *l, list *other);

/** The directions of an iterator. */
#define AL_START_HEAD 0
#define AL_START_TAIL 1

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

#pragma pack(pop)

#ifdef __cplusplus
}
#endif

#endif
