/* Only this generation's library defines this symbol, so linking any other fails with its name.
 * Define DICT_RS_NO_LINK_CHECK to use this header with another implementation. */
#if defined(__GNUC__) && !defined(DICT_RS_NO_LINK_CHECK)
extern const char DICT_RS_MARK;
#pragma GCC diagnostic push
#pragma GCC diagnostic ignored "-Wattributes" /* older toolchains lack retain */
__attribute__((used, retain)) static const char *const dictRsLinkCheck = &DICT_RS_MARK;
#pragma GCC diagnostic pop
#endif
