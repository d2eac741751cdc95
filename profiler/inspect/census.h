/* Finds the classes at as many of a GC's points as its time allows. The caller is as objects.h says. */
#ifndef PAUSETRACE_PROFILER_INSPECT_CENSUS_H
#define PAUSETRACE_PROFILER_INSPECT_CENSUS_H

#include "profiler/inspect/tally.h"
#include "tp/inspect_values.h"

/* Zeroed, it is empty. */
struct census {
    struct tally tally;
    uint32_t samples;
    uint32_t place_count;
    struct {
        uintptr_t at;
        uintptr_t class;
    } places[TP_MAX_PLACES]; /* The first points whose class was found. */
};

void census_init(void);

/*
 * Draws at most `available` points into an empty census. One whose class is not found counts too, so that
 * types which are hard to find make no other look larger.
 */
void census_take(struct census *census, size_t available, int64_t gc_ns, uint32_t era);

void census_clear(struct census *census);

#endif
