#include "profiler/emit/emit.h"

#include "tp/pausetrace_inspect.h"
#include "tp/pausetrace_packed.h"

/* A span that is longer than this, and was not meant to be, was preempted. */
#define BRIEF_NS (200 * NS_PER_US)

#define PACKED_ENABLED(event) lttng_ust_tracepoint_enabled(pausetrace_packed, event)

bool ranges_wanted(void)
{
    return ENABLED(gc_end) || ENABLED(moved_range) || ENABLED(surviving_range) ||
           PACKED_ENABLED(moved_ranges) || PACKED_ENABLED(surviving_ranges);
}

bool allocations_wanted(void)
{
    return process_samples_allocations() && lttng_ust_tracepoint_enabled(pausetrace_inspect, allocation);
}

struct span span_begin(void)
{
    return (struct span){.start_ns = clock_ns(CLOCK_MONOTONIC), .start_cpu_ns = TP_UNKNOWN};
}

struct span span_begin_with_cpu(void)
{
    struct span span = span_begin();

    if (ENABLED(tracer_time))
        span.start_cpu_ns = clock_ns(CLOCK_THREAD_CPUTIME_ID);
    return span;
}

struct span span_begin_waiting(enum cost cost)
{
    struct span span = span_begin_with_cpu();

    span.cost = cost;
    span.waits = true;
    return span;
}

struct span span_end(struct span span)
{
    bool with_cpu = span.start_cpu_ns != TP_UNKNOWN;
    struct span next = {.start_cpu_ns = with_cpu ? clock_ns(CLOCK_THREAD_CPUTIME_ID) : TP_UNKNOWN,
                        .cost = span.cost};

    next.start_ns = clock_ns(CLOCK_MONOTONIC);
    int64_t duration_ns = next.start_ns - span.start_ns;
    int64_t working_ns = with_cpu ? next.start_cpu_ns - span.start_cpu_ns : BRIEF_NS;

    if (working_ns > duration_ns)
        working_ns = duration_ns;
    EMIT(tracer_time, (uint64_t)duration_ns, with_cpu ? working_ns : TP_UNKNOWN, (uint64_t)span.estimated_ns);
    costs_add(span.cost, span.waits ? duration_ns : working_ns);
    return next;
}
