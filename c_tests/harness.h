/* A small test harness. Each test runs in a process of its own, so it starts from the library's
 * initial state and may crash without taking the others with it. */
#ifndef HARNESS_H
#define HARNESS_H

#include <stdint.h>
#include <string.h>

typedef struct Test {
    const char *name;
    void (*run)(void);
    struct Test *next;
} Test;

#define TEST(name)                                                  \
    static void name(void);                                         \
    __attribute__((constructor)) static void enrol_##name(void) {   \
        static Test test = {#name, name, NULL};                     \
        enrol(&test);                                               \
    }                                                               \
    static void name(void)

#define FAIL(...) fail(__FILE__, __LINE__, __VA_ARGS__)
#define CHECK(condition) ((condition) ? (void)0 : FAIL("%s is false", #condition))

/* Compares integers or pointers. A number may be wider than a pointer. */
#define AS_NUMBER(x) \
    (__typeof__(__builtin_choose_expr(sizeof(0 ? (x) : (x)) > sizeof(void *), (int64_t)0, (intptr_t)0)))(x)
#define CHECK_THAT(a, op, b)                                                                     \
    do {                                                                                         \
        intmax_t left_ = AS_NUMBER(a), right_ = AS_NUMBER(b);                                    \
        if (!(left_ op right_)) FAIL("%s %s %s is false: %jd and %jd", #a, #op, #b, left_, right_); \
    } while (0)
#define CHECK_EQ(a, b) CHECK_THAT(a, ==, b)

#define CHECK_STR(a, b)                                                                          \
    do {                                                                                         \
        const char *left_ = (a), *right_ = (b);                                                  \
        if (!left_ || strcmp(left_, right_))                                                     \
            FAIL("%s is \"%s\", not \"%s\"", #a, left_ ? left_ : "(null)", right_);              \
    } while (0)

/* Runs the statements in a child process, which must abort with `text` in its message. */
#define CHECK_FATAL(text, ...)                      \
    do {                                            \
        if (fork_to_abort()) {                      \
            __VA_ARGS__;                            \
            FAIL("%s returned", #__VA_ARGS__);      \
        }                                           \
        await_abort(text, __FILE__, __LINE__);      \
    } while (0)

/* Waits for a child process, and returns its exit status, or 128 plus its signal. */
int await(int child);

void enrol(Test *test);
int fork_to_abort(void);
void await_abort(const char *text, const char *file, int line);
__attribute__((noreturn, format(printf, 3, 4))) void fail(const char *file, int line, const char *format, ...);

#endif
