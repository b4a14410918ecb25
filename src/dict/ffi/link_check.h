/* Only this generation's library defines DICT_RS_MARK, so linking any other fails with its name. A program can
 * still link two generations, and then have this file's calls go to the wrong one. That stops it before main.
 * Define DICT_RS_NO_LINK_CHECK to use this header with another implementation. */
#if defined(__GNUC__) && !defined(DICT_RS_NO_LINK_CHECK)
extern const char DICT_RS_MARK;
__attribute__((constructor)) static void dictRsCheckGeneration(void) {
    const char *volatile dictRsMark = &DICT_RS_MARK;
    if (dictRsMark && !__builtin_strstr(dictLibraryVersion(), "(generation @GENERATION@)"))
        dictFatalError("this code was compiled for generation @GENERATION@, but its calls go to another one that is also "
                       "linked in; a library with dict-rs inside must hide it, as installing.md says");
}
#endif
