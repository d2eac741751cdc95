/*
 * Places a CPU quota's throttling inside a pause.
 *
 * The scheduler's events do not show it: a throttled thread looks preempted. The cgroup's counters say how
 * long it lasted and in how many periods, but not when. It is taken to fill the longest stretches in which
 * a thread waited for a CPU that ran nothing of its process, each from the stretch's start.
 */
#ifndef PAUSETRACE_ANALYSIS_EXPLAIN_THROTTLING_H
#define PAUSETRACE_ANALYSIS_EXPLAIN_THROTTLING_H

#include "converters/analysis/explain/thread_match.h"

struct throttle {
    struct span span;
    int64_t cpu;
};

/* A list of struct throttle in time order, which the caller owns. `straggler` may be NULL. */
GArray *throttling_find(struct thread_match *match, const struct matched_thread *straggler);

#endif
