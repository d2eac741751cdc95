/* What the runtime told of the inside of each GC: its marks, histories and statistics. */
#ifndef PAUSETRACE_ANALYSIS_RUNTIME_GC_LOG_H
#define PAUSETRACE_ANALYSIS_RUNTIME_GC_LOG_H

#include "converters/analysis/model/events.h"

/* The Reason of the runtime's GCStart event. */
enum gc_reason {
    REASON_ALLOC_SMALL = 0,
    REASON_INDUCED = 1,
    REASON_LOW_MEMORY = 2,
    REASON_ALLOC_LARGE = 4,
    REASON_OUT_OF_SPACE_SMALL = 5,
    REASON_OUT_OF_SPACE_LARGE = 6,
    REASON_INDUCED_NOT_FORCED = 7,
    REASON_LOW_MEMORY_BLOCKING = 9,
    REASON_INDUCED_COMPACTING = 10,
    REASON_LOW_MEMORY_HOST = 11,
    REASON_PROVISIONAL_FULL = 12,
    REASON_LOW_MEMORY_HOST_BLOCKING = 13,
    REASON_INDUCED_AGGRESSIVE = 17,
};

struct root_mark {
    int64_t time_ns;
    int64_t tid;
    struct tp_gc_mark mark;
};

/* One GC. It is shared, since a background one is in two pauses and is told of after both. */
struct gc_log {
    int64_t number;
    int64_t generation;
    int64_t reason; /* enum gc_reason */
    bool background;
    bool by_tracer;
    const char *requester; /* The name of the thread that asked for it: interned, or NULL. */
    int64_t begin_ns;
    int64_t last_range_ns; /* This and the next may be UNKNOWN. */
    int64_t history_ns;
    struct tp_gc_history history;
    struct tp_gc_stats stats;
    GArray *marks; /* struct root_mark, in time order */
    GArray *heaps; /* struct tp_heap_history */

    /* The most that any heap had used of its budget for large or pinned objects, in percent; or UNKNOWN. */
    int64_t large_budget_used;
};

/* Follows the GCs of one process. All zeros is a new one. */
struct gc_logs {
    struct gc_log *blocking; /* Owned, as are the next two; each may be NULL. */
    struct gc_log *background;
    GPtrArray *of_pause;   /* The blocking GCs that began since the last pause ended. */
    const char *requester; /* Of the GC that is about to begin. */
    GArray *last_full;     /* struct tp_heap_history: of the last gen2 GC, by heap */
    int64_t last_number;
    bool since_start; /* Every GC of the process has been seen. */
};

void gc_logs_finish(struct gc_logs *logs);

/* Takes any event, and ignores those that are not about the inside of a GC. */
void gc_logs_add(struct gc_logs *logs, const struct runtime_event *event);

/* At the end of a pause: a list, which the caller owns, of those among `gcs` whose start was seen. */
GPtrArray *gc_logs_take(struct gc_logs *logs, const GArray *gcs);

/* The log of that GC in such a list, or NULL. The list may be NULL. */
const struct gc_log *gc_log_find(const GPtrArray *list, int64_t number);

/* Whether the histories of the GC and of all its heaps are in. */
bool gc_log_is_told(const struct gc_log *log);

/* Gives the GC the runtime's own counts: its bytes, handles, pins and memory load. */
void gc_log_copy_counts(const struct gc_log *log, struct gc *gc);

#endif
