/* Prints "whole" if the neighbour has its own functions, and this program has ours. */
#include <dict.h>
#include <sds.h>
#include <stdio.h>

int neighbour_is_whole(void);

int main(void) {
    int ours = dictGenHashFunction("k", 1) != 0;
#ifdef USES_OUR_SDS
    ours &= sdslen(sdsnew("four")) == 4;
#endif
    return puts(ours && neighbour_is_whole() ? "whole" : "captured") < 0;
}
