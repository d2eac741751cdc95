/* Turns a suspension into an explained pause, by the best evidence that shows it. */
#ifndef PAUSETRACE_ANALYSIS_EXPLAIN_ATTRIBUTION_H
#define PAUSETRACE_ANALYSIS_EXPLAIN_ATTRIBUTION_H

#include "converters/analysis/kernel/sched_log.h"
#include "converters/analysis/runtime/process.h"

/* A kernel trace, and how it has served so far. */
struct kernel_trace {
    struct sched_log *log; /* Owned. */
    int64_t explained;     /* These count pauses. */
    int64_t unseen;
    int64_t contradicted;
};

/* Takes the suspension's GCs. `kernel_traces` is a list of those that may be used, the best first. */
void attribute_pause(struct process *process, struct suspension *suspension, GPtrArray *kernel_traces,
                     bool detail, struct pause *pause);

#endif
