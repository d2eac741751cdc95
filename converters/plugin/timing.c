#include "converters/plugin/timing.h"

/* The year 2116: later times are cut to it, so that sums of a time and an offset cannot overflow. */
#define LATEST_NS (FOREVER - 1)

int64_t timing_offset_ns(const bt_clock_class *clock_class)
{
    int64_t offset_ns = 0;

    if (clock_class && bt_clock_class_cycles_to_ns_from_origin(clock_class, 0, &offset_ns) != 0)
        bt_current_thread_clear_error();
    return CLAMP(offset_ns, -LATEST_NS, LATEST_NS);
}

static int64_t since_origin_ns(const bt_clock_snapshot *snapshot)
{
    int64_t ns;

    if (bt_clock_snapshot_get_ns_from_origin(snapshot, &ns) != 0) {
        bt_current_thread_clear_error();
        return LATEST_NS;
    }
    return CLAMP(ns, -LATEST_NS, LATEST_NS);
}

static bool set_span(struct span *span, const bt_clock_snapshot *start, const bt_clock_snapshot *end)
{
    span->start_ns = since_origin_ns(start);
    span->end_ns = end ? since_origin_ns(end) : span->start_ns;
    return true;
}

const bt_stream *timing_stream_of(const bt_message *message)
{
    switch (bt_message_get_type(message)) {
    case BT_MESSAGE_TYPE_EVENT:
        return bt_event_borrow_stream_const(bt_message_event_borrow_event_const(message));
    case BT_MESSAGE_TYPE_STREAM_BEGINNING:
        return bt_message_stream_beginning_borrow_stream_const(message);
    case BT_MESSAGE_TYPE_STREAM_END:
        return bt_message_stream_end_borrow_stream_const(message);
    case BT_MESSAGE_TYPE_PACKET_BEGINNING:
        return bt_packet_borrow_stream_const(bt_message_packet_beginning_borrow_packet_const(message));
    case BT_MESSAGE_TYPE_PACKET_END:
        return bt_packet_borrow_stream_const(bt_message_packet_end_borrow_packet_const(message));
    case BT_MESSAGE_TYPE_DISCARDED_EVENTS:
        return bt_message_discarded_events_borrow_stream_const(message);
    case BT_MESSAGE_TYPE_DISCARDED_PACKETS:
        return bt_message_discarded_packets_borrow_stream_const(message);
    default:
        return NULL;
    }
}

bool timing_of(const bt_message *message, struct span *span)
{
    bt_message_type type = bt_message_get_type(message);

    if (type == BT_MESSAGE_TYPE_EVENT)
        return bt_message_event_borrow_stream_class_default_clock_class_const(message) &&
               set_span(span, bt_message_event_borrow_default_clock_snapshot_const(message), NULL);
    if (type == BT_MESSAGE_TYPE_MESSAGE_ITERATOR_INACTIVITY)
        return set_span(span, bt_message_message_iterator_inactivity_borrow_clock_snapshot_const(message),
                        NULL);

    const bt_stream_class *class = bt_stream_borrow_class_const(timing_stream_of(message));
    switch (type) {
    case BT_MESSAGE_TYPE_PACKET_BEGINNING:
        return bt_stream_class_packets_have_beginning_default_clock_snapshot(class) &&
               set_span(span, bt_message_packet_beginning_borrow_default_clock_snapshot_const(message), NULL);
    case BT_MESSAGE_TYPE_PACKET_END:
        return bt_stream_class_packets_have_end_default_clock_snapshot(class) &&
               set_span(span, bt_message_packet_end_borrow_default_clock_snapshot_const(message), NULL);
    case BT_MESSAGE_TYPE_DISCARDED_EVENTS:
        return bt_stream_class_discarded_events_have_default_clock_snapshots(class) &&
               set_span(span,
                        bt_message_discarded_events_borrow_beginning_default_clock_snapshot_const(message),
                        bt_message_discarded_events_borrow_end_default_clock_snapshot_const(message));
    case BT_MESSAGE_TYPE_DISCARDED_PACKETS:
        return bt_stream_class_discarded_packets_have_default_clock_snapshots(class) &&
               set_span(span,
                        bt_message_discarded_packets_borrow_beginning_default_clock_snapshot_const(message),
                        bt_message_discarded_packets_borrow_end_default_clock_snapshot_const(message));
    default:
        return false;
    }
}
