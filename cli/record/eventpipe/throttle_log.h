/*
 * How long a process's cgroup had been throttled at each moment. A pause is heard of only after it, so the
 * counters are read all the time, and its ends are looked up later.
 */
#ifndef PAUSETRACE_CLI_RECORD_EVENTPIPE_THROTTLE_LOG_H
#define PAUSETRACE_CLI_RECORD_EVENTPIPE_THROTTLE_LOG_H

#include <glib.h>

#include "converters/base/span.h"
#include "tp/throttle_totals.h"

/* Begins as zeroes. */
struct throttle_log {
    GArray *steps; /* Owned: the readings that differed from the one before. */
    int64_t read_ns;
};

void throttle_log_finish(struct throttle_log *log);

/* The counters were read between those two times. */
void throttle_log_add(struct throttle_log *log, struct span reading,
                      const struct tp_cgroup_counters *counters);

/*
 * The counters at the start of a pause and at its end. Throttling that the readings cannot place inside it is
 * left out, and if that could matter, `all_seen` is 0. False if the log does not cover the pause.
 */
bool throttle_log_find(const struct throttle_log *log, struct span pause, struct tp_cgroup_counters ends[2]);

#endif
