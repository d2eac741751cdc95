/* The flight recorder: the tracers keep their events in rings, which are saved only after a long pause or
 * stall. */
#ifndef PAUSETRACE_CLI_RECORD_FLIGHT_H
#define PAUSETRACE_CLI_RECORD_FLIGHT_H

#include "cli/record/metrics_file.h"

/* Each number is -1 unless it was given. */
struct flight_limits {
    int64_t slower_than_ns;
    int64_t before_ns;
    int64_t max_captures;
    int64_t max_bytes;
    struct metrics_options metrics;
};

#define FLIGHT_LIMITS_UNSET ((struct flight_limits){-1, -1, -1, -1, {NULL, NULL}})

/* Checks that the limits make sense, and if there is a `slower_than_ns`, fills in the others. */
bool flight_complete(struct flight_limits *limits, const struct settings *settings, GError **error);

/* Saves captures in the folder `output`, or in a new one if that is NULL. Returns the exit status. */
int flight_record(const struct settings *settings, const struct flight_limits *limits, const char *output);

#endif
