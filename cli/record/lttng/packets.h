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

/* From when on no stream of a snapshot has been overwritten; 0 if none has at all. */
int64_t packets_whole_since(const char *folder);

/*
 * The earliest time from which the streams below the folders, but for one channel's, hold at most so many
 * bytes; 0 if all of them fit. `folders` ends with NULL.
 */
int64_t packets_fit_since(const char *const *folders, const char *but_channel, int64_t bytes);

#endif
