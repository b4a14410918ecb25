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
