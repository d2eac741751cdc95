/* Follows the joins of Server GC backwards, to find which thread the others were waiting for. */
#ifndef PAUSETRACE_ANALYSIS_RUNTIME_CRITICAL_PATH_H
#define PAUSETRACE_ANALYSIS_RUNTIME_CRITICAL_PATH_H

#include "converters/analysis/runtime/suspension.h"

enum leg_kind {
    LEG_WORKING,
    LEG_WAKING, /* The thread has been released, and has not yet said that it left the join. */
    LEG_LOST,   /* It waited in a join whose release is not in the trace. */
};

struct leg {
    struct span span;
    const struct runtime_thread *thread;
    enum leg_kind kind;
};

/*
 * The legs, in time order and covering `span`, of the path that ends with `thread` at the span's end.
 * Without joins that is one leg. The caller owns the list.
 */
GArray *critical_path(const struct suspension *suspension, const struct runtime_thread *thread,
                      struct span span);

#endif
