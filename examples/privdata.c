/* A custom type whose callbacks keep account of its memory in the dict's privdata.
 * From generation 7.0 there is no privdata, and callbacks receive the dict instead. */
#include <stdio.h>
#include <string.h>

#include <dict.h>

typedef struct {
    size_t bytes;
} Account;

static dictHashValue hash_name(const void *name) { return dictGenHashFunction(name, (int)strlen(name)); }

static int same_name(void *privdata, const void *a, const void *b) {
    DICT_NOTUSED(privdata);
    return strcmp(a, b) == 0;
}

static void *copy_name(void *privdata, const void *name) {
    size_t size = strlen(name) + 1;
    void *copy = malloc(size);
    if (!copy) dictFatalError("no memory for a name");
    ((Account *)privdata)->bytes += size;
    return memcpy(copy, name, size);
}

static void free_name(void *privdata, void *name) {
    ((Account *)privdata)->bytes -= strlen(name) + 1;
    free(name);
}

static dictType accounted_names = {
    .hashFunction = hash_name,
    .keyCompare = same_name,
    .keyDup = copy_name,
    .keyDestructor = free_name,
};

int main(void) {
    Account account = {0};
    dict *planets = dictCreate(&accounted_names, &account);
    dictAdd(planets, "Earth", NULL);
    dictAdd(planets, "Pluto", NULL);
    printf("two names: %zu bytes\n", account.bytes);
    dictDelete(planets, "Pluto");
    printf("one name: %zu bytes\n", account.bytes);
    dictRelease(planets);
    printf("released: %zu bytes\n", account.bytes);
    return 0;
}
