/*
 * Picks bytes at random from the ranges of a GC as they are reported, each as likely as any other, whatever
 * its range, heap or place. No object is touched.
 */
#ifndef PAUSETRACE_PROFILER_INSPECT_POINTS_H
#define PAUSETRACE_PROFILER_INSPECT_POINTS_H

#include "tp/packing.h"

/* A byte, and the range that it is in, at their addresses after the GC. */
struct point {
    uintptr_t start;
    uintptr_t at;
    uintptr_t end;
};

void points_begin(uint64_t seed);

/* `bytes` is the sum of the lengths. Server GC threads call at once. */
void points_add(struct range_columns ranges, size_t count, uint64_t bytes);

/* After the last range. Returns how many points can be drawn, or 0 if they did not all fit. */
size_t points_end(uint64_t *bytes);

/* However many are drawn, from number 0 on, they are spread evenly over the bytes. */
struct point points_draw(size_t number);

#endif
