/* A program that uses only typed dicts. It has its own dictAdd, and code that the compiler only warns of. */
#include <dict_typed.h>
#include <stdio.h>

int dictAdd(void) { return 1; }
int dictCreate(void) { return 2; }
int listCreate(void) { return 3; }

typedef struct rows rows;
typedef struct { rows *below; int id; } row;
DICT_DEFINE(rows, row, id)

#ifdef SLOPPY
void takes_text(char *text) { (void)text; }
void gives_constant_text(const char *text) { takes_text(text); }
#endif

int main(void) {
    rows *all = rowsCreate(NULL);
    for (int i = 0; i < 100; i++) rowsAddOrFind(all, i, NULL);
    printf("%d\n", dictAdd() + dictCreate() + listCreate() + (int)rowsSize(all));
    rowsRelease(all);
    return 0;
}
