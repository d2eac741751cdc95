/* Tells, as pauses go by, whether one is among the slowest so far. */
#ifndef PAUSETRACE_ANALYSIS_MODEL_SLOWEST_H
#define PAUSETRACE_ANALYSIS_MODEL_SLOWEST_H

#include <glib.h>
#include <stdbool.h>
#include <stdint.h>

/* Set `count`, and zero the rest. */
struct slowest {
    int64_t count;
    GArray *durations; /* int64_t, shortest first */
};

void slowest_finish(struct slowest *slowest);

/* Counts a pause in, and says whether it is among the slowest. */
bool slowest_admit(struct slowest *slowest, int64_t duration_ns);

/* Whether one that was admitted still is. */
bool slowest_holds(const struct slowest *slowest, int64_t duration_ns);

#endif
