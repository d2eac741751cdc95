/*
 * Opens and shuts the profiler's gate as a pause would, and prints the median microseconds of a pair of
 * calls: back to back, and each after a millisecond's sleep.
 *
 *   gate-caller PROFILER
 */
#include <dlfcn.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

#include "tp/gate.h"
#include "tp/launch.h"

#define PAIRS 101

static void (*gate)(uint64_t process, uint32_t pause, uint32_t opens);
static uint64_t process;

static double time_call(uint32_t pause, uint32_t opens, useconds_t sleep_us)
{
    struct timespec start;
    struct timespec end;

    if (sleep_us)
        usleep(sleep_us);
    clock_gettime(CLOCK_MONOTONIC, &start);
    gate(process, pause, opens);
    clock_gettime(CLOCK_MONOTONIC, &end);
    return (double)(end.tv_sec - start.tv_sec) * 1e6 + (double)(end.tv_nsec - start.tv_nsec) / 1e3;
}

static int compare(const void *left, const void *right)
{
    return (*(const double *)left > *(const double *)right) -
           (*(const double *)left < *(const double *)right);
}

static double time_pairs(useconds_t sleep_us)
{
    double times[PAIRS];

    for (uint32_t pause = 0; pause < PAIRS; pause++) {
        times[pause] = time_call(pause, 1, sleep_us);
        times[pause] += time_call(pause, 0, sleep_us);
    }
    qsort(times, PAIRS, sizeof *times, compare);
    return times[PAIRS / 2];
}

int main(int argc, char **argv)
{
    static const char key[] = "recording=";
    const char *options = getenv(PROFILER_OPTIONS_VARIABLE);
    const char *tag = options ? strstr(options, key) : NULL;
    void *library = argc == 2 ? dlopen(argv[1], RTLD_NOW) : NULL;

    if (!library || !(gate = dlsym(library, GATE_FUNCTION))) {
        fputs("usage: gate-caller PROFILER\n", stderr);
        return 2;
    }
    process = tag ? strtoull(tag + strlen(key), NULL, 16) << 32 : 0;

    double warm_us = time_pairs(0);
    printf("%.2f %.2f\n", warm_us, time_pairs(1000));
    return 0;
}
