/* Starts the parts of inspect/, which look at the types and the code behind a GC, and writes their events. */
#ifndef PAUSETRACE_PROFILER_INSPECT_INSPECT_H
#define PAUSETRACE_PROFILER_INSPECT_INSPECT_H

#include "profiler/base/options.h"
#include "profiler/emit/emit.h"
#include "tp/pausetrace_inspect.h"

#define INSPECT_ENABLED(event) lttng_ust_tracepoint_enabled(pausetrace_inspect, event)
#define INSPECT_EMIT(event, ...) \
    lttng_ust_tracepoint(pausetrace_inspect, event, process_id(), this_tid(), __VA_ARGS__)

/* Before callbacks_init(). */
void inspect_init(const struct options *options);

/* Four times a second, on a thread that no GC waits for. */
void inspect_tick(void);

#endif
