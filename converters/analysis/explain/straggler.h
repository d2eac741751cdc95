/*
 * Finds the thread that a suspension waited for.
 *
 * The runtime does not say. Threads report when they stop, but so do those that come back from native code
 * in mid-pause and held nothing up; the real one's report can come after the suspension is complete; and
 * one that leaves for native code never reports. The signals that the suspender sent tell them apart.
 */
#ifndef PAUSETRACE_ANALYSIS_EXPLAIN_STRAGGLER_H
#define PAUSETRACE_ANALYSIS_EXPLAIN_STRAGGLER_H

#include "converters/analysis/explain/thread_match.h"

/* The suspender looks at least this often, so it notices a stop within this much of its own time. */
#define SUSPENDER_POLL_NS (1500 * MICROSECOND_NS)

struct straggler {
    struct matched_thread matched;
    struct span span; /* From when it was asked to stop until it did. */
};

/* False if the suspension waited for no thread, or for none that can be named. */
bool straggler_find(struct thread_match *match, struct straggler *straggler);

/* By the threads' reports alone, for want of a kernel trace. NULL if none fits. */
const struct runtime_thread *straggler_guess(const struct suspension *suspension);

#endif
