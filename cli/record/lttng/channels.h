/* What a recording's LTTng session records. These run inside daemon_call(). */
#ifndef PAUSETRACE_CLI_RECORD_LTTNG_CHANNELS_H
#define PAUSETRACE_CLI_RECORD_LTTNG_CHANNELS_H

#include <sys/types.h>

#include "cli/record/lttng/buffers.h"
#include "tp/suspend_signal.h"

#define PAUSES_CHANNEL "pauses"

/*
 * The signal that the runtime stops a thread with: SIGRTMIN of glibc or musl. Both tracers read this
 * filter.
 */
#define SUSPEND_SIGNAL_FILTER "sig == " G_STRINGIFY(GLIBC_SIGRTMIN) " || sig == " G_STRINGIFY(MUSL_SIGRTMIN)

/* Pointers are borrowed. */
struct channel_plan {
    struct ring rings[CHANNEL_COUNT];
    bool overwrite; /* Keep the newest events, for snapshots. */
    bool per_range;
    bool interrupts;
    const char *filter;             /* Accepts the events of this recording's processes. */
    pid_t only_pid;                 /* If not 0, no process with another id even runs the filter. */
    const char *const *tracepoints; /* Those that the kernel tracer has, if its channel is used. */
};

bool channels_enable(const char *session, const struct channel_plan *plan, GError **error);

/* Limits the session to this process, and those that were admitted before. */
bool channels_admit(const char *session, pid_t pid, GError **error);

/* The events that all channels have dropped so far. */
int64_t channels_lost_events(const char *session);

#endif
