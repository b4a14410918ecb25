/* Usage: harness [PART-OF-NAME...]. Run it from the top of the repository.
 * With FAIL_FAST set it stops at the first failure, and has less patience. */
#include "harness.h"

#include <pthread.h>
#include <signal.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include "dict.h"

static int fails_fast;

/* Turns a hang into a failure, in each test and in any child of its own. */
static void limit_time(void) { alarm(fails_fast ? 10 : 400); }

static Test *first, **last = &first;
static int aborting_child, its_stderr[2];

void enrol(Test *test) {
    *last = test;
    last = &test->next;
}

void fail(const char *file, int line, const char *format, ...) {
    va_list values;
    va_start(values, format);
    dprintf(STDERR_FILENO, "%s:%d: ", file, line);
    vdprintf(STDERR_FILENO, format, values);
    dprintf(STDERR_FILENO, "\n");
    va_end(values);
    _exit(1);
}

int await(int child) {
    int status;
    CHECK(child > 0 && waitpid(child, &status, 0) == child);
    return WIFSIGNALED(status) ? 128 + WTERMSIG(status) : WEXITSTATUS(status);
}

int fork_to_abort(void) {
    CHECK(pipe(its_stderr) == 0);
    aborting_child = fork();
    if (aborting_child == 0) dup2(its_stderr[1], STDERR_FILENO);
    close(its_stderr[1]);
    return aborting_child == 0;
}

void await_abort(const char *text, const char *file, int line) {
    char said[1024] = "";
    int status = await(aborting_child);
    CHECK(read(its_stderr[0], said, sizeof said - 1) >= 0);
    close(its_stderr[0]);
    if (status != 128 + SIGABRT || !strstr(said, text))
        fail(file, line, "expected an abort with \"%s\"; got status %d with \"%s\"", text, status, said);
}

static int is_wanted(const char *name, char **parts) {
    for (char **part = parts; *part; part++)
        if (strstr(name, *part)) return 1;
    return !*parts;
}

/* The Makefile renames every main function, so that the conformance programs can be part of the harness. */
#undef main
int main(int argc, char **argv) {
    int passed = 0, failed = 0;
    fails_fast = getenv("FAIL_FAST") != NULL;
    CHECK(pthread_atfork(NULL, NULL, limit_time) == 0);
    setrlimit(RLIMIT_CORE, &(struct rlimit){0, 0});
    setvbuf(stdout, NULL, _IONBF, 0);
    for (Test *test = first; test && !(failed && fails_fast); test = test->next) {
        if (argc > 1 && !is_wanted(test->name, argv + 1)) continue;
        int child = fork();
        if (child == 0) {
            dictSeedRandom(1); /* a forked child would draw differently in each run */
            test->run();
            exit(0);
        }
        int status = await(child);
        if (status > 128) printf("%s: %s\n", test->name, strsignal(status - 128));
        printf("%s %s\n", status ? "FAIL" : "ok  ", test->name);
        status ? failed++ : passed++;
    }
    printf("%d passed, %d failed\n", passed, failed);
    return failed > 0;
}
