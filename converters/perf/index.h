/*
 * Where the wanted records are. perf stores each CPU's records in batches, so a short stretch of the file
 * covers a short time, and a list of such chunks is enough to sort the file in little memory.
 */
#ifndef PAUSETRACE_PERF_INDEX_H
#define PAUSETRACE_PERF_INDEX_H

#include "converters/perf/coverage.h"

struct perf_chunk {
    struct perf_span span; /* Of its wanted records. */
    uint64_t offset;
    uint32_t size;
    uint16_t part;
    bool is_context; /* It is one switch, wanted because a window is next. */
};

struct perf_index {
    GArray *windows; /* Owned struct perf_span, sorted and disjoint. NULL if every record is wanted. */
    GArray *chunks;  /* Owned struct perf_chunk. Once complete, in order of their beginning. */

    /* Only while it is built. */
    bool context_is_sched_switch;
    guint window_hint;
    struct perf_chunk open;
    GArray *latest_by_cpu;        /* Owned. */
    GHashTable *latest_by_thread; /* Owned. */
    GArray *contexts;             /* Owned. */
};

void perf_index_init(struct perf_index *index, GArray *windows, bool has_sched_switch);
void perf_index_finish(struct perf_index *index);

/* To be given every record that a reader can give, in the order of the file. */
void perf_index_add(struct perf_index *index, const struct perf_frame *frame,
                    const struct perf_record *record);

/* The bytes that come next are not a plain run of records, so no chunk may reach across them. */
void perf_index_break(struct perf_index *index);
void perf_index_complete(struct perf_index *index);

/* Whether a record is wanted for its own sake. `hint` starts at 0, and speeds up calls for nearby times. */
bool perf_index_wants(const struct perf_index *index, const struct perf_record *record, guint *hint);

#endif
