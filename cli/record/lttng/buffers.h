/* Shares the limit on LTTng's memory between the channels, each of which has a ring buffer for each CPU. */
#ifndef PAUSETRACE_CLI_RECORD_LTTNG_BUFFERS_H
#define PAUSETRACE_CLI_RECORD_LTTNG_BUFFERS_H

#include <stdint.h>

#include "converters/base/error.h"

enum channel {
    CHANNEL_PAUSES,
    CHANNEL_RANGES,
    CHANNEL_KERNEL,
    CHANNEL_COUNT,
};

/* LTTng takes only powers of two for both. */
struct ring {
    int64_t packet_bytes;
    int64_t packets; /* 0 for a channel that is not used. */
};

struct buffer_needs {
    int64_t limit_bytes;
    int64_t cpus;
    bool ranges;
    bool kernel;
    bool thrifty; /* Take no more than packed ranges need, even if the limit allows it. */
};

/* The limit if the user gives none. It grows with the machine, so that a ring outlasts a long pause. */
int64_t buffers_default_bytes(int64_t online_cpus, int64_t possible_cpus);

/* Fails, naming the least that would do, if the limit is too small. */
bool buffers_share(const struct buffer_needs *needs, struct ring rings[CHANNEL_COUNT], GError **error);

/* What the rings take in all, with the spare packet that LTTng may add to each. */
int64_t buffers_total_bytes(const struct ring rings[CHANNEL_COUNT], int64_t cpus);

#endif
