/*
 * Places a CPU quota's throttling inside a pause.
 *
 * The scheduler's events do not show it: a throttled thread looks preempted. It can only lie in a gap: a
 * stretch in which a thread of the process waited for a CPU that ran nothing of the process.
 */
#ifndef PAUSETRACE_ANALYSIS_EXPLAIN_THROTTLING_H
#define PAUSETRACE_ANALYSIS_EXPLAIN_THROTTLING_H

#include "converters/analysis/explain/thread_match.h"

/* A table for throttling_on(), which the caller owns. `straggler` may be NULL. */
GHashTable *throttling_find(struct thread_match *match, const struct matched_thread *straggler);

/* When the process was throttled on that CPU, which may be UNKNOWN: a borrowed list of struct span, or NULL.
 */
GArray *throttling_on(GHashTable *throttles, int64_t cpu);

/* Whether the trace itself shows each throttling of this pause, so that nothing has to be inferred. */
bool throttling_is_seen(const struct thread_match *match);

#endif
