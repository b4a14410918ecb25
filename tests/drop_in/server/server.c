/* The places in a server's main file that a drop-in adds to. */
#include "server.h"

struct server server;

int processCommand(client *c) {
    int is_exec = strcmp(c->argv[0]->ptr, "EXEC") == 0;

    for (int i = 0; is_exec && i < c->mstate.count; i++) {
#ifdef PENDING
        runCommand(c->mstate.commands[i]->argv, c->mstate.commands[i]->argc);
#else
        runCommand(c->mstate.commands[i].argv, c->mstate.commands[i].argc);
#endif
    }
    runCommand(c->argv, c->argc);
    return 0;
}

int main(void) {
    initServer();
    return runChecks();
}
