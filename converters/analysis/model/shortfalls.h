/* The warnings that count the pauses and GCs of which the trace has only a part. */
#ifndef PAUSETRACE_ANALYSIS_MODEL_SHORTFALLS_H
#define PAUSETRACE_ANALYSIS_MODEL_SHORTFALLS_H

#include "converters/analysis/model/report.h"

void shortfalls_warn(struct report *report, int64_t unfinished_pauses, int64_t incomplete_gcs);

/*
 * Makes them again, for the pauses that a filter has left. `still_running` has the int64_t pids of the
 * processes that outlived the trace, whose last pause may well lack its end; it may be NULL.
 */
void shortfalls_recount(struct report *report, const GArray *still_running);

#endif
