/*
 * What a recording says of itself. The file form has its events before the data and its "features" after it.
 * The pipe form has both as its first records.
 */
#ifndef PAUSETRACE_PERF_HEADER_H
#define PAUSETRACE_PERF_HEADER_H

#include "converters/perf/events.h"
#include "converters/perf/storage.h"

struct perf_header {
    bool swapped;
    bool has_threads;    /* The records are in data.N files beside this one. */
    uint64_t data_begin; /* The records that this file really holds. */
    uint64_t data_end;
    bool unfinished;    /* perf never came to write the data's size, or the features. */
    bool data_cut;      /* The file ends before its data does. */
    bool features_lost; /* Some or all of them, for whatever reason. */

    struct perf_events events;
    struct perf_formats *formats; /* Owned. */
    char *hostname;               /* Owned, or NULL. */
    char *kernel_release;         /* Owned, or NULL. */
    bool switches_filtered;       /* perf's command line kept only some of the scheduler's events. */
    bool has_clock_offset;
    int64_t clock_offset_ns; /* The Unix epoch's time minus the file's. */
};

/* The events still need perf_events_resolve(), since formats may come from elsewhere too. */
bool perf_header_init(struct perf_header *header, const struct perf_storage *storage, GError **error);
void perf_header_finish(struct perf_header *header);

#endif
