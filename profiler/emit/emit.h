/* Writing events: their origin, and the time that they cost. */
#ifndef PAUSETRACE_PROFILER_EMIT_EMIT_H
#define PAUSETRACE_PROFILER_EMIT_EMIT_H

#include "profiler/base/system.h"
#include "profiler/emit/costs.h"
#include "profiler/emit/process.h"
#include "tp/pausetrace.h"

#define ENABLED(event) lttng_ust_tracepoint_enabled(pausetrace, event)

/* The arguments are evaluated only if the event is enabled. */
#define EMIT(event, ...) lttng_ust_tracepoint(pausetrace, event, process_id(), this_tid(), ##__VA_ARGS__)

/* Whether any session takes ranges, or their totals. */
bool ranges_wanted(void);

/* Whether the options ask for samples of allocations, and any session takes them. */
bool allocations_wanted(void);

/* A stretch of one thread's time in the profiler, which ends as a tracer_time event. Spans do not nest. */
struct span {
    int64_t start_ns;
    int64_t start_cpu_ns;
    int64_t estimated_ns;
    enum cost cost;
    bool waits; /* Time off the CPU is part of its cost. */
};

/* For a few microseconds of work. */
struct span span_begin(void);

/* For work that is long enough to be preempted in. */
struct span span_begin_with_cpu(void);

/* For a wait for another thread. */
struct span span_begin_waiting(enum cost cost);

/* Returns a span of the same sort that begins where this one ends. */
struct span span_end(struct span span);

#endif
