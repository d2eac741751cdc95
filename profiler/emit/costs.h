/* What tracing has added to the pause under way, by what it was spent on. */
#ifndef PAUSETRACE_PROFILER_EMIT_COSTS_H
#define PAUSETRACE_PROFILER_EMIT_COSTS_H

#include <stdint.h>

enum cost {
    COST_OTHER,
    COST_RANGES,
    COST_JOINS, /* With the events for pins, which come at the same level. */
    COST_COUNT,
};

/* GC threads work side by side, so each figure is that of the thread that spent most. */
struct costs {
    int64_t ns[COST_COUNT];
};

void costs_add(enum cost cost, int64_t ns);

/* Returns what has been added since the last call. */
struct costs costs_take(void);

#endif
