/* Explains a pause by a kernel trace. */
#ifndef PAUSETRACE_ANALYSIS_EXPLAIN_BY_SCHEDULE_H
#define PAUSETRACE_ANALYSIS_EXPLAIN_BY_SCHEDULE_H

#include "converters/analysis/explain/thread_match.h"

/*
 * Sets the parts, the culprits, the path and all else that the match shows; with `detail`, the lanes too.
 * False if the threads' own counters contradict the trace, and then the pause must not be used.
 */
bool explain_by_schedule(struct thread_match *match, bool detail, struct pause *pause);

#endif
