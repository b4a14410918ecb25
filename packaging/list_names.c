#include "names.h"

#include "../include/adlist.h"

RETURNS(list *, listCreate, (void), ())
DOES(listRelease, (list *l), (l))
DOES(listEmpty, (list *l), (l))
RETURNS(list *, listAddNodeHead, (list *l, void *value), (l, value))
RETURNS(list *, listAddNodeTail, (list *l, void *value), (l, value))
RETURNS(list *, listInsertNode, (list *l, listNode *node, void *value, int after), (l, node, value, after))
DOES(listDelNode, (list *l, listNode *node), (l, node))
RETURNS(listIter *, listGetIterator, (list *l, int direction), (l, direction))
DOES(listReleaseIterator, (listIter *iter), (iter))
DOES(listRewind, (list *l, listIter *iter), (l, iter))
DOES(listRewindTail, (list *l, listIter *iter), (l, iter))
RETURNS(listNode *, listNext, (listIter *iter), (iter))
RETURNS(list *, listDup, (list *l), (l))
RETURNS(listNode *, listSearchKey, (list *l, void *key), (l, key))
RETURNS(listNode *, listIndex, (list *l, long index), (l, index))
DOES(listRotateTailToHead, (list *l), (l))
DOES(listRotateHeadToTail, (list *l), (l))
DOES(listJoin, (list *l, list *other), (l, other))
