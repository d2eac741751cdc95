#include "profiler/emit/emit.h"

#include "tp/pausetrace_packed.h"

#define PACKED_ENABLED(event) lttng_ust_tracepoint_enabled(pausetrace_packed, event)

bool ranges_wanted(void)
{
    return ENABLED(gc_end) || ENABLED(moved_range) || ENABLED(surviving_range) ||
           PACKED_ENABLED(moved_ranges) || PACKED_ENABLED(surviving_ranges);
}

struct span span_begin(void)
{
    return (struct span){ENABLED(tracer_time) ? clock_ns(CLOCK_MONOTONIC) : 0, TP_UNKNOWN};
}

struct span span_begin_with_cpu(void)
{
    struct span span = span_begin();

    if (span.start_ns)
        span.start_cpu_ns = clock_ns(CLOCK_THREAD_CPUTIME_ID);
    return span;
}

void span_end(struct span span)
{
    if (!span.start_ns)
        return;
    int64_t cpu_ns =
        span.start_cpu_ns == TP_UNKNOWN ? TP_UNKNOWN : clock_ns(CLOCK_THREAD_CPUTIME_ID) - span.start_cpu_ns;
    int64_t duration_ns = clock_ns(CLOCK_MONOTONIC) - span.start_ns;
    EMIT(tracer_time, (uint64_t)duration_ns, cpu_ns < duration_ns ? cpu_ns : duration_ns);
}
