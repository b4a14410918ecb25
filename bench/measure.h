/* Timing for every benchmark program. Each prints "workload figure" lines for race.py. */
#ifndef MEASURE_H
#define MEASURE_H

#include <malloc.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

#define SLICE 65536
#define MAX_WORKLOADS 16

static struct Workload {
    const char *name;
    double spent, operations, best; /* nanoseconds and operations in this round; its best ratio yet */
} workloads[MAX_WORKLOADS];

static inline double now(void) {
    struct timespec t;
    clock_gettime(CLOCK_MONOTONIC, &t);
    return t.tv_sec * 1e9 + t.tv_nsec;
}

static inline void check(int ok, const char *what) {
    if (!ok) printf("wrong result in %s\n", what), exit(1);
}

/* Programs run side by side and take turns, so that the machine's drift falls on all alike. */
static inline void take_turns(void) {
    char go;
    if (getenv("TURNS")) check(write(1, "\n", 1) == 1 && read(0, &go, 1) == 1, "taking turns");
}

static inline void record(const char *name, double spent, size_t operations) {
    struct Workload *w = workloads;
    while (w->name && strcmp(w->name, name)) w++;
    w->name = name, w->spent += spent, w->operations += operations;
}

/* Runs the body, which advances `i`, until `i` reaches `count`. It yields between slices. */
#define TIMED(name, count, ...)                                     \
    for (size_t i = 0, begin = 0, end; begin < (count); begin = end) { \
        end = begin + SLICE < (count) ? begin + SLICE : (count);    \
        double start = now();                                       \
        while (i < end) {                                           \
            __VA_ARGS__;                                            \
        }                                                           \
        record(name, now() - start, end - begin);                   \
        if ((count) > SLICE) take_turns();                          \
    }

static inline void end_round(void) {
    for (struct Workload *w = workloads; w->name; w++) {
        if (w->operations == 0) continue;
        if (w->best == 0 || w->spent / w->operations < w->best) w->best = w->spent / w->operations;
        w->spent = w->operations = 0;
    }
}

/* Nanoseconds an operation, from each workload's best round. */
static inline void report(void) {
    for (struct Workload *w = workloads; w->name; w++) printf("%s %.2f\n", w->name, w->best);
}

/* The bytes in use, with malloc's own overhead. */
static inline double heap_bytes(void) {
    struct mallinfo2 heap = mallinfo2();
    return heap.uordblks + heap.hblkhd;
}

#endif
