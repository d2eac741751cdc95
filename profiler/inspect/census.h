/* Finds the classes at as many of a GC's points as its time allows. The caller is as objects.h says. */
#ifndef PAUSETRACE_PROFILER_INSPECT_CENSUS_H
#define PAUSETRACE_PROFILER_INSPECT_CENSUS_H

#include "profiler/inspect/tally.h"

void census_init(void);

/*
 * Adds each point that it draws to the tally, and returns how many those were, of the `available`. A point
 * whose class is not found counts too, so that types which are hard to find make no other look larger.
 */
uint32_t census_take(struct tally *tally, size_t available, int64_t gc_ns, uint32_t era);

#endif
