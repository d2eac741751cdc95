/*
 * The types and stacks that one process tells of its GCs and its threads. They come just before a pause or
 * just after it, so they are kept here until that pause is explained.
 */
#ifndef PAUSETRACE_ANALYSIS_RUNTIME_INSPECTION_H
#define PAUSETRACE_ANALYSIS_RUNTIME_INSPECTION_H

#include "converters/analysis/runtime/name_table.h"

/* All zeros is none. */
struct inspection {
    struct name_table names;
    GArray *trigger; /* The stack of the thread that is setting off the next GC, or NULL. */
    int64_t trigger_reason;
    GArray *gcs;        /* struct gc_note, oldest first */
    GArray *stragglers; /* struct straggler_note, oldest first */
};

void inspection_finish(struct inspection *inspection);

/* Takes any event. `last_end_ns` is when the process's last pause ended. */
void inspection_add(struct inspection *inspection, const struct runtime_event *event, int64_t last_end_ns);

/* Gives the pause, which must be explained otherwise, its survivors, pinned types and stacks. */
void inspection_describe(struct inspection *inspection, struct pause *pause);

#endif
