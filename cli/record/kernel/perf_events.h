/* Which kernel tracepoints perf records, and whether this user may. */
#ifndef PAUSETRACE_CLI_RECORD_KERNEL_PERF_EVENTS_H
#define PAUSETRACE_CLI_RECORD_KERNEL_PERF_EVENTS_H

#include "converters/base/error.h"

/* Where tracefs is mounted, or NULL. */
const char *perf_events_tracefs(void);

/* The value of kernel.perf_event_paranoid. */
int perf_events_paranoia(void);

/* Fails with the cause and the remedy. As root it lets perf mount tracefs if need be, and says so. */
bool perf_events_check(GError **error);

/* Adds the options that select each wanted event which this kernel has. */
void perf_events_add_options(GStrvBuilder *command, bool interrupts);

/* Copies the formats of those events to FOLDER/formats/SYSTEM/EVENT/format. */
bool perf_events_copy_formats(const char *folder, bool interrupts, GError **error);

#endif
