/* Rules for the whole API:
 * - "Live" means created and not yet freed. A pointer may be NULL only where that is said.
 * - A function that takes a string and returns one may move it. Write s = sdscat(s, "x").
 * - The caller owns every new string, and frees it with sdsfree.
 * - Shortening a string keeps its room until sdsRemoveFreeSpace or sdsResize.
 * - Running out of memory, and an impossible length, print a message and abort, unless a function
 *   says that it returns NULL. Memory comes from the allocator that dict.h describes.
 */

#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>
#include <sys/types.h>
