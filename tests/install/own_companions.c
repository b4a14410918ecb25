/* A host with an sds and a list of its own, which takes only the dict. */
#include <dict.h>
#include <stdio.h>

const char *SDS_NOINIT = "own";
const char *sdsempty(void) { return SDS_NOINIT; }
const char *listCreate(void) { return sdsempty(); }

int main(void) { return puts(dictGenHashFunction("", 0) ? listCreate() : "no hash") < 0; }
