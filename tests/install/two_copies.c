/* Built as a plugin and as its host, each with its own copy of the library. The plugin makes a dict of each
 * kind and is unloaded. The host then uses the dicts, and prints "whole". */
#include <dict.h>
#include <dict_typed.h>
#include <dlfcn.h>
#include <stdio.h>

typedef struct { int id; } row;
DICT_DEFINE(rows, row, id)

#ifdef PLUGIN
void fill(dict **packed, rows **typed) {
    char key[16];
    *packed = dictCreatePacked(DICT_KEYS_STRING, NULL), *typed = rowsCreate(NULL);
    for (int i = 0; i < 500; i++) sprintf(key, "%d", i), dictAdd(*packed, key, NULL), rowsAddOrFind(*typed, i, NULL);
}
#else
int main(void) {
    char key[16];
    dict *packed;
    rows *typed;
    void *plugin = dlopen("./plugin.so", RTLD_NOW);
    ((void (*)(dict **, rows **))dlsym(plugin, "fill"))(&packed, &typed);
    dlclose(plugin);
    for (int i = 0; i < 5000; i++) {
        int added;
        sprintf(key, "%d", i), rowsAddOrFind(typed, i, &added);
        if (added != (i >= 500) || (dictAdd(packed, key, NULL) == DICT_OK) != added) return 1;
    }
    dictRelease(packed), rowsRelease(typed);
    return puts("whole") < 0;
}
#endif
