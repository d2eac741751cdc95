/* Follows addresses through the GCs of one process. */
#ifndef PAUSETRACE_ANALYSIS_RUNTIME_RELOCATION_H
#define PAUSETRACE_ANALYSIS_RUNTIME_RELOCATION_H

#include "converters/analysis/model/events.h"
#include "converters/base/span.h"

enum fate {
    FATE_UNMOVED,
    FATE_MOVED,
    FATE_COLLECTED, /* Forwards: the trace proves that the object died. */
    FATE_UNKNOWN,   /* A GC on the way has incomplete ranges, or the place held no survivor. */
};

/* Ends with NULL. */
extern const char *const fate_names[];

/* A GC took the object to this address; followed backwards, from it. */
struct hop {
    int64_t gc;
    uint64_t address;
};

struct journey {
    enum fate fate;
    uint64_t address; /* At the end, unless the fate is collected or unknown. */
    int64_t last_gc;  /* For those two: the GC at which the trail ends. */
    GArray *hops;     /* struct hop, in the order followed; reused from one journey to the next */
    bool was_old;     /* It has been seen in a generation that a background GC sweeps. */
};

struct relocation;

/* Keeps the ranges of the GCs from `first_gc` to `last_gc`, both included. */
struct relocation *relocation_create(int64_t first_gc, int64_t last_gc);
void relocation_destroy(struct relocation *relocation);

/* Takes the process's events. `lossless` is false if its trace may have lost events at that time. */
void relocation_add(struct relocation *relocation, const struct runtime_event *event, bool lossless);

/* The lowest and highest GC numbers in the trace, kept or not; UNKNOWN if it has none. */
int64_t relocation_lowest_gc(const struct relocation *relocation);
int64_t relocation_highest_gc(const struct relocation *relocation);

/* Once all events are in. */
void relocation_prepare(struct relocation *relocation, bool backward);

/* From just before the first GC to just after the last, or if prepared so, the other way. */
void relocation_follow(struct relocation *relocation, uint64_t address, struct journey *journey);

#endif
