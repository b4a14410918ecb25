/* "Live" means created and not yet released. A value may be NULL; any other pointer only where
 * that is said. Memory comes from the allocator that dict.h describes.
 */
