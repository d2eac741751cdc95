#include "converters/plugin/packet_plan.h"

#include "converters/base/list.h"

static void add(GArray **marks, struct mark *at, enum mark_kind kind)
{
    at->kind = kind;
    *LIST_ADD(*marks, struct mark) = *at;
}

/* Never moves back: once the events of a time have passed, all else at that time follows them. */
static void move_before_events(struct mark *at, uint64_t time_ns)
{
    at->after_events = at->after_events && at->time_ns == time_ns;
    at->time_ns = time_ns;
}

static void move_after_events(struct mark *at, uint64_t time_ns)
{
    at->after_events = true;
    at->time_ns = time_ns;
}

static void add_packets(GArray **marks, const struct planned_stream *stream, guint index)
{
    struct mark at = {.stream = index};

    if (stream->has_untimed) {
        add(marks, &at, MARK_PACKET_BEGINNING);
        move_after_events(&at, 0);
        add(marks, &at, MARK_PACKET_END);
    }
    move_before_events(&at, stream->begin_ns);
    add(marks, &at, MARK_PACKET_BEGINNING);
    LIST_EACH(const struct planned_loss, loss, stream->losses) {
        at.loss = *loss;
        move_after_events(&at, loss->begin_ns);
        add(marks, &at, MARK_PACKET_END);
        add(marks, &at, MARK_LOSS);
        add(marks, &at, MARK_PACKET_BEGINNING);
        if (stream->losses_end_late)
            move_after_events(&at, loss->end_ns);
        else
            move_before_events(&at, loss->end_ns);
        add(marks, &at, MARK_PACKET_END);
        add(marks, &at, MARK_PACKET_BEGINNING);
    }
    move_after_events(&at, stream->end_ns);
    add(marks, &at, MARK_PACKET_END);
    /* At once: only this tells a reader that the CPU is no longer covered, and not just quiet. */
    add(marks, &at, MARK_STREAM_END);
}

static gint compare_marks(gconstpointer left, gconstpointer right)
{
    const struct mark *a = left;
    const struct mark *b = right;

    return a->time_ns != b->time_ns ? COMPARE(a->time_ns, b->time_ns)
                                    : COMPARE(a->after_events, b->after_events);
}

GArray *packet_plan_create(GArray *streams)
{
    GArray *marks = NULL;
    guint count = list_length(streams);

    for (guint i = 0; i < count; i++)
        add(&marks, &(struct mark){.stream = i}, MARK_STREAM_BEGINNING);
    for (guint i = 0; i < count; i++) {
        struct planned_stream *stream = LIST_AT(streams, struct planned_stream, i);
        add_packets(&marks, stream, i);
        list_clear(&stream->losses);
    }
    list_clear(&streams);
    list_sort(marks, compare_marks); /* GLib's sort is stable. */
    return marks;
}
