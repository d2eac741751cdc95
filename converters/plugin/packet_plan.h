/*
 * Every message of a source that is not an event, in order. CTF can only say that events were lost between
 * the end of one packet and the end of the next, so each loss gets a packet of exactly its own span.
 */
#ifndef PAUSETRACE_PLUGIN_PACKET_PLAN_H
#define PAUSETRACE_PLUGIN_PACKET_PLAN_H

#include <glib.h>
#include <stdbool.h>
#include <stdint.h>

enum mark_kind {
    MARK_STREAM_BEGINNING,
    MARK_PACKET_BEGINNING,
    MARK_PACKET_END,
    MARK_LOSS,
    MARK_STREAM_END,
};

struct planned_loss {
    uint64_t begin_ns;
    uint64_t end_ns;
    uint64_t count; /* 0 if it is not known. */
};

/* One message. */
struct mark {
    enum mark_kind kind;
    guint stream; /* Its index in the trace. */
    uint64_t time_ns;
    bool after_events;        /* It follows the events of that same time. */
    struct planned_loss loss; /* Of MARK_LOSS. */
};

struct planned_stream {
    uint64_t begin_ns; /* Both ends are included. */
    uint64_t end_ns;
    GArray *losses; /* Owned struct planned_loss: in order, inside those times, sharing at most their ends. */
    bool has_untimed;     /* It also has events at time 0, before it begins. */
    bool losses_end_late; /* Events at the very end of a loss go in its packet, not in the next. */
};

/* Takes a list of struct planned_stream, in the order of the trace's streams. Returns one of struct mark. */
GArray *packet_plan_create(GArray *streams);

static inline bool mark_precedes(const struct mark *mark, uint64_t event_ns)
{
    return mark->time_ns < event_ns || (mark->time_ns == event_ns && !mark->after_events);
}

#endif
