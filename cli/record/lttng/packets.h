/* Looks at the packets of LTTng's stream files, by their headers alone. */
#ifndef PAUSETRACE_CLI_RECORD_LTTNG_PACKETS_H
#define PAUSETRACE_CLI_RECORD_LTTNG_PACKETS_H

#include <stdbool.h>
#include <stdint.h>

/* Whether any stream below the folder, of a channel with this name, has an event. */
bool packets_have_events(const char *folder, const char *channel);

/*
 * Drops the packets that end before this CLOCK_MONOTONIC time from each stream below the folder, but its
 * last.
 */
void packets_drop_before(const char *folder, int64_t time_ns);

#endif
