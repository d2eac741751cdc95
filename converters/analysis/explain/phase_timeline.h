/*
 * Lays the phases of a pause's GCs out in wall time. Marks are events, and so have their own times. The
 * later phases are only lengths, which the runtime gives at the end, and are placed after the last root.
 */
#ifndef PAUSETRACE_ANALYSIS_EXPLAIN_PHASE_TIMELINE_H
#define PAUSETRACE_ANALYSIS_EXPLAIN_PHASE_TIMELINE_H

#include "converters/analysis/runtime/gc_log.h"
#include "converters/analysis/runtime/suspension.h"

struct phase_timeline {
    GArray *spans; /* Owned struct phase_span, in order and disjoint. What lies between is `other`. */
    const struct gc_log *main; /* Borrowed: the GC that took longest. */
    int64_t marker;            /* The thread whose marking of that GC the others waited for, or UNKNOWN. */
    int64_t promoted_bytes[PHASE_COUNT]; /* The most that one heap found alive in each phase. */
};

/* `legs` is the critical path, or NULL if the joins are not known. False if a GC's events are not all there.
 */
bool phase_timeline_init(struct phase_timeline *timeline, const struct suspension *suspension,
                         const GArray *legs);
void phase_timeline_finish(struct phase_timeline *timeline);

#endif
