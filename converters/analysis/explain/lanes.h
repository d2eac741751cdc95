/* The lanes of a pause's picture: one for each CPU, and one for each thread that mattered. */
#ifndef PAUSETRACE_ANALYSIS_EXPLAIN_LANES_H
#define PAUSETRACE_ANALYSIS_EXPLAIN_LANES_H

#include "converters/analysis/explain/thread_match.h"

/* The pause must have its path. `straggler` may be NULL; `throttles` is from throttling_find(). */
void lanes_draw(struct thread_match *match, const struct matched_thread *straggler, GHashTable *throttles,
                struct pause *pause);

#endif
