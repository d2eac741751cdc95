/*
 * Every message that is not an event, in order. CTF can only say that events were lost between the end of one
 * packet and the end of the next, so each loss gets a packet of exactly its own span.
 */
#ifndef PAUSETRACE_PLUGIN_PERF_PACKET_PLAN_H
#define PAUSETRACE_PLUGIN_PERF_PACKET_PLAN_H

#include "converters/perf/coverage.h"

enum mark_kind {
    MARK_STREAM_BEGINNING,
    MARK_PACKET_BEGINNING,
    MARK_PACKET_END,
    MARK_LOSS,
    MARK_STREAM_END,
};

struct mark {
    enum mark_kind kind;
    guint stream;
    uint64_t time_ns;
    bool after_events;            /* It follows the events of that same time. */
    const struct perf_loss *loss; /* Borrowed; of MARK_LOSS. */
};

/* A list of struct mark. */
GArray *perf_schedule_create(const struct perf_coverage *coverage);

static inline bool mark_precedes(const struct mark *mark, uint64_t event_ns)
{
    return mark->time_ns < event_ns || (mark->time_ns == event_ns && !mark->after_events);
}

#endif
