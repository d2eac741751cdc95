/* What a thread's counter samples prove about a span of time. */
#ifndef PAUSETRACE_ANALYSIS_EXPLAIN_COUNTER_SHARES_H
#define PAUSETRACE_ANALYSIS_EXPLAIN_COUNTER_SHARES_H

#include "converters/analysis/runtime/suspension.h"

/* A callback that took no longer than this was on a CPU throughout. */
#define BRIEF_CALLBACK_NS (200 * MICROSECOND_NS)

/* What is certain about one thread over one span. */
struct shares {
    int64_t cpu_ns;
    int64_t delay_ns;
    int64_t stolen_ns; /* On a virtual CPU that the hypervisor had taken away. */
    int64_t asleep_ns;
    bool faulted; /* It had a major fault. */
};

/* UNKNOWN if the counter was not sampled, or went back. */
int64_t counter_growth(int64_t before, int64_t after);

/*
 * Of an amount between two samples, all that cannot have fitted outside the span lies inside it.
 * A thread that is `waking` has nothing to do but get a CPU, so its run delay is taken to lie inside.
 */
struct shares shares_within(const struct runtime_thread *thread, struct span span, bool waking);

/* Run delay that was booked to the critical path. */
struct path_delay {
    struct span span;
    const struct runtime_thread *thread;
    bool waking;
    int64_t ns;
};

/* How much of a list of struct path_delay was throttling. */
int64_t shares_throttled_ns(const struct suspension *suspension, GArray *path_delays);

#endif
