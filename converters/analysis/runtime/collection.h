/* One GC while its events come in: counts its ranges and sums up what they tell, without keeping them. */
#ifndef PAUSETRACE_ANALYSIS_RUNTIME_COLLECTION_H
#define PAUSETRACE_ANALYSIS_RUNTIME_COLLECTION_H

#include "converters/analysis/runtime/generations.h"

#define SIZE_CLASSES 64

struct collection {
    int64_t number;
    int64_t generation;
    enum gc_kind kind;
    const char *reason;
    int64_t last_ns;
    bool began;
    bool ended;
    struct range_totals told; /* By its end. */

    uint64_t ranges[2]; /* Found in the trace, by enum range_kind. */
    uint64_t bytes[2];
    uint64_t relocated_bytes;
    bool clamped;
    unsigned source_generations; /* A bit for each. */
    int64_t sizes[SIZE_CLASSES];
    struct generations before;
    struct generations after;
    GArray *runs;      /* struct move */
    guint open_run[2]; /* One past the index of the last run that stayed, and that moved. */
};

struct collection *collection_create(int64_t number);
void collection_destroy(struct collection *collection);

/* Takes the GC's begin, end, ranges and generations. */
void collection_add(struct collection *collection, const struct runtime_event *event);

/*
 * Whether the trace holds every range of that kind. For a tracer that gives no totals, that is so if it
 * gave any range at all and `lossless` is set.
 */
bool collection_has_all(const struct collection *collection, enum range_kind kind, bool lossless);

/* Whether any range came from that generation. */
bool collection_has_ranges_in(const struct collection *collection, int64_t generation);

/* Fills an initialised record. `traced` says whether the process's ranges were being traced at all. */
void collection_describe(struct collection *collection, bool traced, bool lossless, struct gc *gc);

#endif
