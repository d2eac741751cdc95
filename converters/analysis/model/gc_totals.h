/* What the GCs of a report did inside, added up. The conventions are those of pause.h. */
#ifndef PAUSETRACE_ANALYSIS_MODEL_GC_TOTALS_H
#define PAUSETRACE_ANALYSIS_MODEL_GC_TOTALS_H

#include "converters/analysis/model/report.h"

/* Each array is over the pauses or GCs that tell it, and is UNKNOWN throughout if none does. */
struct gc_totals {
    int64_t phases_ns[PHASE_COUNT];
    int64_t wall_phases_ns[PHASE_COUNT];
    int64_t causes_ns[CAUSE_COUNT]; /* From CAUSE_SURVIVORS to CAUSE_UNKNOWN, as in a pause. */
    int64_t causes[CAUSE_COUNT];    /* How many pauses got each. */
    int64_t whys[WHY_COUNT];        /* How many GCs ran for each. A background GC counts once. */
    int64_t whys_ns[WHY_COUNT];     /* The length of the pauses whose main GC ran for each. */
};

void gc_totals_init(struct gc_totals *totals, const struct report *report);

/*
 * struct survivor, the largest first, but for a last one with no type that stands for the rest; optional.
 * An object counts once for each GC that it survives.
 */
GArray *gc_totals_survivors(const struct report *report, int64_t *samples);

/* struct pinned_type, each as in the GC that had most of it, the most frequent first; optional. */
GArray *gc_totals_pinned(const struct report *report);

/* The bytes of a list of struct survivor, which is what their shares are of. */
int64_t survivors_bytes(const GArray *survivors);

#endif
