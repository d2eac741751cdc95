/* Lets a test receive the profiler's events in its own process, with no session daemon. */
#ifndef PAUSETRACE_TESTS_UNIT_PROFILER_LISTEN_H
#define PAUSETRACE_TESTS_UNIT_PROFILER_LISTEN_H

#include "tp/pausetrace.h"
#include "tp/pausetrace_packed.h"

/* Enables an event as LTTng would. `probe` takes a void pointer, and then the event's LTTNG_UST_TP_ARGS. */
#define LISTEN(provider, event, probe)                                                       \
    do {                                                                                     \
        static struct lttng_ust_tracepoint_probe probes[2] = {{(void (*)(void))(probe), 0}}; \
        lttng_ust_tracepoint_##provider##___##event.probes = probes;                         \
        lttng_ust_tracepoint_##provider##___##event.state = 1;                               \
    } while (0)

#endif
