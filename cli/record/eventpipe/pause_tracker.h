/* Follows a process's events in time order, for what must be known of its pauses before any analysis. */
#ifndef PAUSETRACE_CLI_RECORD_EVENTPIPE_PAUSE_TRACKER_H
#define PAUSETRACE_CLI_RECORD_EVENTPIPE_PAUSE_TRACKER_H

#include "converters/base/span.h"
#include "converters/nettrace/output.h"

/* The ids of a stall's events, of the runtime's private provider. */
enum private_event {
    ALLOCATION_WAIT_BEGIN = 23,
    ALLOCATION_WAIT_END = 24,
};

struct pause_tracker {
    GArray *waits;         /* Owned: the threads that have asked to suspend, or wait for a background GC. */
    int64_t open_start_ns; /* Of the pause in which all threads are stopped, or FOREVER. */
    int64_t last_end_ns;
    int64_t pauses;
    int64_t credit_ns;    /* What the runtime may still spend on events that come with joins. */
    bool joins_costly;    /* Once true, it stays so. */
    int64_t leaked_bytes; /* At most, by the runtime, if it has reported ranges all along. */
};

void pause_tracker_init(struct pause_tracker *tracker);
void pause_tracker_finish(struct pause_tracker *tracker);

enum tracked {
    TRACKED_OTHER,
    TRACKED_NEEDLESS,  /* It comes with joins, and no report uses it. */
    TRACKED_PAUSE_END, /* For these two, `ended` is set. */
    TRACKED_STALL_END,
};

enum tracked pause_tracker_take(struct pause_tracker *tracker, const struct nettrace_record *record,
                                struct span *ended);

/* When the oldest pause that has not ended began, of those that began after a time; or FOREVER. */
int64_t pause_tracker_open_since(const struct pause_tracker *tracker, int64_t after_ns);

#endif
