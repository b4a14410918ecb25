/* A host that exports a different dictAdd, and loads the plugin that it is given. */
#include <dlfcn.h>
#include <stdio.h>

int dictAdd(void) { return 1; }

int main(int argc, char **argv) {
    void *library = argc == 2 ? dlopen(argv[1], RTLD_NOW) : NULL;
    if (!library) return puts(dlerror()), 1;
    int (*plugin)(void) = (int (*)(void))dlsym(library, "plugin");
    puts(plugin() ? "own" : "host's");
    return 0;
}
