#include "converters/plugin/perf/packet_plan.h"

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

static void add_packets(GArray **marks, const struct perf_coverage *coverage, guint index)
{
    const struct perf_stream *stream = LIST_AT(coverage->streams, struct perf_stream, index);
    struct mark at = {.stream = index};

    if (stream->cpu == PERF_NO_CPU && coverage->has_untimed) {
        add(marks, &at, MARK_PACKET_BEGINNING);
        move_after_events(&at, 0);
        add(marks, &at, MARK_PACKET_END);
    }
    move_before_events(&at, stream->span.begin_ns);
    add(marks, &at, MARK_PACKET_BEGINNING);
    LIST_EACH(struct perf_loss, loss, stream->losses) {
        at.loss = loss;
        move_after_events(&at, loss->span.begin_ns);
        add(marks, &at, MARK_PACKET_END);
        add(marks, &at, MARK_LOSS);
        add(marks, &at, MARK_PACKET_BEGINNING);
        move_before_events(&at, loss->span.end_ns);
        add(marks, &at, MARK_PACKET_END);
        add(marks, &at, MARK_PACKET_BEGINNING);
    }
    move_after_events(&at, stream->span.end_ns);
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

GArray *perf_schedule_create(const struct perf_coverage *coverage)
{
    GArray *marks = NULL;
    guint count = list_length(coverage->streams);

    for (guint i = 0; i < count; i++)
        add(&marks, &(struct mark){.stream = i}, MARK_STREAM_BEGINNING);
    for (guint i = 0; i < count; i++)
        add_packets(&marks, coverage, i);
    list_sort(marks, compare_marks); /* GLib's sort is stable. */
    return marks;
}
