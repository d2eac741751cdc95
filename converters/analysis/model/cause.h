/* The inside of the `gc` part of a pause: its phases, what made it long, and why a GC ran. */
#ifndef PAUSETRACE_ANALYSIS_MODEL_CAUSE_H
#define PAUSETRACE_ANALYSIS_MODEL_CAUSE_H

/* What the awaited thread was doing. A kind of root includes marking all that it leads to. */
enum phase {
    PHASE_STACKS,
    PHASE_HANDLES,
    PHASE_CARDS,
    PHASE_DEPENDENT_HANDLES,
    PHASE_WEAK_HANDLES,
    PHASE_FINALIZATION,
    PHASE_PLAN,
    PHASE_RELOCATE,
    PHASE_COMPACT,
    PHASE_SWEEP,
    PHASE_OTHER,
    PHASE_COUNT,
};

enum cause {
    CAUSE_UNRECORDED, /* The trace is of a kind that cannot tell. */
    CAUSE_SURVIVORS,
    CAUSE_CARDS,
    CAUSE_STACKS,
    CAUSE_HANDLES,
    CAUSE_DEPENDENT_HANDLES,
    CAUSE_FINALIZATION,
    CAUSE_PINNING,
    CAUSE_IMBALANCE,
    CAUSE_PAGE_FAULTS,
    CAUSE_NO_GC,
    CAUSE_UNKNOWN,
    CAUSE_NONE, /* The `gc` part is under a millisecond. No time is ever given to this. */
    CAUSE_COUNT,
};

enum why {
    WHY_UNRECORDED,
    WHY_BUDGET,
    WHY_LARGE_OBJECTS,
    WHY_REQUESTED,
    WHY_TOOL,
    WHY_MEMORY_LIMIT,
    WHY_FRAGMENTATION,
    WHY_UNKNOWN,
    WHY_COUNT,
};

/* Who asked for a GC whose `why` is `requested` or `tool`, or for a pause that holds no GC. */
enum requester {
    REQUEST_NONE, /* Nobody did, or it is not known who. */
    REQUEST_COLLECT,
    REQUEST_COLLECT_OR_PRESSURE, /* GC.AddMemoryPressure, or a GC.Collect that is optional or does not block.
                                  */
    REQUEST_NO_GC_REGION,
    REQUEST_DIAGNOSTIC_TOOL,
    REQUEST_TRACER, /* Starting or stopping our own tracing. */
    REQUEST_SAMPLING_PROFILER,
    REQUEST_TIERED_COMPILATION,
    REQUEST_HEAP_COUNT, /* Server GC changing how many heaps it has. */
    REQUEST_DEBUGGER,
    REQUEST_COLLECT_OR_TOOL, /* The trace does not say which thread asked. */
    REQUEST_COUNT,
};

/* The names that JSON has. Each table ends with NULL, and an empty name stands for null. */
extern const char *const phase_names[];
extern const char *const cause_names[];
extern const char *const why_names[];
extern const char *const request_names[];

/* The values of an enum from `first` until `end`: those that an array which it indexes has figures for. */
struct keys {
    const char *const *names;
    int first;
    int end;
};

extern const struct keys phase_keys;
extern const struct keys cause_keys;
extern const struct keys cause_time_keys; /* Without CAUSE_NONE, which is never given time. */
extern const struct keys why_keys;

#endif
