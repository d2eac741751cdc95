/*
 * Follows one process's sampled allocations through its GCs, and adds up by site what each made them keep.
 * Only the samples that may still be alive are held.
 *
 * A background GC tells no ranges, so it adds to no site, and it leaves samples that may be dead. A large
 * object's is dropped then, since nothing would show its place being taken. Any other is dropped when a GC
 * moves something there.
 */
#ifndef PAUSETRACE_ANALYSIS_RUNTIME_SITES_H
#define PAUSETRACE_ANALYSIS_RUNTIME_SITES_H

#include "converters/analysis/model/report.h"
#include "converters/analysis/runtime/collection.h"
#include "converters/analysis/runtime/name_table.h"

/* All zeros is none. */
struct sites {
    GHashTable *totals; /* GBytes, the ids of a type and a stack, to an owned struct site_total. */
    GArray *young;      /* struct sample: those of generations 0 and 1 */
    GArray *old;        /* and the rest. */
    bool old_is_sorted;
    bool swept; /* A background GC has run since the last blocking one of generation 2. */
    int64_t last_gc;
    int64_t following; /* The GC whose ranges are awaited, or 0. */
    bool full;         /* It is of generation 2. */
    int64_t followed_gcs;
    int64_t missed_gcs; /* Those that lacked ranges, and so ended the following of some samples. */
};

void sites_finish(struct sites *sites);

void sites_add_allocation(struct sites *sites, const struct runtime_event *event);

/* Takes a GC's begin, ranges and end, each after its collection has. */
void sites_follow(struct sites *sites, const struct runtime_event *event, struct collection *collection);

/* Adds the sites to a report, in which the process has that index. */
void sites_report(const struct sites *sites, const struct name_table *names, int64_t process,
                  struct report *report);

#endif
