/* Statistics over the pauses of a report. The conventions are those of pause.h. */
#ifndef PAUSETRACE_ANALYSIS_MODEL_SUMMARY_H
#define PAUSETRACE_ANALYSIS_MODEL_SUMMARY_H

#include "converters/analysis/model/culprit_groups.h"
#include "converters/analysis/model/gc_totals.h"
#include "converters/analysis/model/report.h"

/* The percentiles are by nearest rank, so each is the length of a real pause; UNKNOWN with no pause. */
struct totals {
    int64_t pauses;
    int64_t total_ns;
    int64_t p50_ns;
    int64_t p90_ns;
    int64_t p99_ns;
    int64_t max_ns;
    int64_t parts_ns[PART_COUNT];
    int64_t verdicts[PART_COUNT]; /* How many pauses got each. */
};

/* How much of the average pause went to a part; UNKNOWN with no pause. */
int64_t totals_mean_ns(const struct totals *totals, enum part part);

/* The pauses of one process, or of one boot of one host. */
struct group_totals {
    const struct report_process *process; /* Borrowed. For a host, the first of its processes. */
    struct totals totals;
};

struct summary {
    struct totals totals;
    int64_t gcs;            /* Distinct ones: a background GC counts once. */
    int64_t traced_ns;      /* For how long the trace shows the process, if only one paused. */
    GArray *culprits;       /* struct culprit_total, largest first */
    GArray *culprit_groups; /* struct culprit_group, likewise */
    GArray *processes;      /* struct group_totals, of those that paused, the most paused first */
    GArray *hosts;          /* Likewise. */

    int64_t quota_possible_ns; /* How much of `runqueue` may be a quota that could not be seen. */

    struct gc_totals inside;
    int64_t survivor_samples;
    GArray *survivors; /* struct survivor, over all GCs, the largest first; optional */
    GArray *pinned;    /* struct pinned_type, as gc_totals_pinned() gives them; optional */
    int64_t stalls;    /* How many there are, and their length together. Those of two threads may overlap. */
    int64_t stalls_ns;
};

void summary_init(struct summary *summary, const struct report *report);
void summary_finish(struct summary *summary);

/* Visits each GC once. A background GC is as its first pause has it. */
void summary_each_gc(const struct report *report, void (*visit)(const struct gc *gc, void *data), void *data);

/* The GC that a pause was spent on: one that blocks, before a background one that it starts. Or NULL. */
const struct gc *summary_main_gc(const struct pause *pause);

/* At most `count` of the slowest pauses (borrowed), the slowest first; the earlier wins a tie. */
GPtrArray *summary_slowest(const struct report *report, int64_t count);

/* The same pauses in the report's order. An UNKNOWN `count` takes them all. */
GPtrArray *summary_slowest_in_order(const struct report *report, int64_t count);

/* At most `count` of the longest stalls (borrowed), the longest first. */
GPtrArray *summary_longest_stalls(const struct report *report, int64_t count);

struct survivor_change {
    const char *type;
    int64_t before_bytes;
    int64_t after_bytes;
};

/* struct survivor_change, the largest change first. NULL unless both runs have enough samples. */
GArray *summary_survivor_changes(const struct summary *before, const struct summary *after);

#endif
