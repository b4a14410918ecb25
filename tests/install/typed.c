/* Compiled twice into one program, once with -DOTHER_FILE. It prints 3. */
#include "typed.h"

#include <stdio.h>

#ifdef OTHER_FILE
long total_of(const words *seen) {
    long total = 0;
    DICT_FOREACH(words, seen, each) total += each->count;
    return total;
}
#else
int main(void) {
    accounts *all = accountsCreate(NULL);
    words *seen = wordsCreate(NULL);
    wordsAddOrFind(seen, "one", 3, NULL)->count++;
    wordsAddOrFind(seen, "two", 3, NULL)->count += 2;
#ifdef WRONG_KIND
    accountsFind(seen, 42);
#endif
    printf("%ld\n", total_of(seen));
    accountsRelease(all), wordsRelease(seen);
    return 0;
}
#endif
