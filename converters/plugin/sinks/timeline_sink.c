/* sink.pausetrace.timeline: prints events, a line each, or the ranges among them as CSV. */
#include <errno.h>
#include <inttypes.h>
#include <stdio.h>

#include "converters/base/duration.h"
#include "converters/plugin/components.h"
#include "converters/plugin/dialect/decoder.h"
#include "converters/plugin/fields.h"
#include "converters/plugin/record_fields.h"
#include "converters/plugin/sinks/field_text.h"
#include "converters/plugin/sinks/sink.h"
#include "converters/plugin/timing.h"

enum timeline_format {
    TIMELINE_TEXT,
    TIMELINE_CSV,
};

static const char *const format_names[] = {"text", "csv", NULL};

struct timeline_sink {
    enum timeline_format format;
    bool header;
    int64_t gc;
    GArray *windows;         /* Of int64_t, in pairs; NULL for all of time. */
    guint next_window;       /* The first that has not ended. */
    struct decoder *decoder; /* Owned, as is the next. */
    GString *line;
};

static void destroy(void *state)
{
    struct timeline_sink *sink = state;

    list_clear(&sink->windows);
    decoder_destroy(sink->decoder);
    g_string_free(sink->line, TRUE);
    g_free(sink);
}

static bool is_wanted(struct timeline_sink *sink, struct span span)
{
    if (!sink->windows)
        return true;
    for (; sink->next_window + 1 < sink->windows->len; sink->next_window += 2) {
        const int64_t *window = LIST_AT(sink->windows, int64_t, sink->next_window);
        if (span.start_ns < window[1])
            return span.end_ns >= window[0];
    }
    return false;
}

static void begin_line(GString *line, int64_t time_ns, int64_t cpu, const char *name)
{
    g_string_printf(line, "%" PRId64 ".%09" PRId64, time_ns / SECOND_NS, time_ns % SECOND_NS);
    if (cpu == UNKNOWN)
        g_string_append(line, "         ");
    else
        g_string_append_printf(line, "  cpu %-3" PRId64, cpu);
    g_string_append_c(line, ' ');
    field_text_append_name(line, name ? name : "(unnamed)");
}

static void write_ranges(const struct timeline_sink *sink, const struct runtime_event *event)
{
    const struct range_batch *batch = &event->ranges;

    g_string_truncate(sink->line, 0);
    for (const struct range *range = batch->ranges; range < batch->ranges + batch->count; range++)
        g_string_append_printf(sink->line,
                               "%" PRId64 ",0x%" PRIx64 ",%" PRId64 ",%" PRId64 ",%s,0x%" PRIx64 ",0x%" PRIx64
                               ",%" PRIu64 ",%d\n",
                               event->time_ns, (uint64_t)event->process, event->tid, event->gc,
                               batch->kind == RANGE_MOVED ? "moved" : "surviving", range->old_start,
                               range->new_start, range->length, batch->legacy && range->length == UINT32_MAX);
}

/* Leaves the line empty for an event that is not shown. */
static void describe_event(struct timeline_sink *sink, const bt_event *event, int64_t time_ns)
{
    const bt_stream_class *stream_class = bt_stream_borrow_class_const(bt_event_borrow_stream_const(event));
    int64_t cpu = packet_cpu(
        bt_stream_class_supports_packets(stream_class) ? bt_event_borrow_packet_const(event) : NULL);
    const char *name = bt_event_class_get_name(bt_event_borrow_class_const(event));
    struct decoded decoded;

    decoder_decode(sink->decoder, event, time_ns, cpu, &decoded);
    bool is_range = decoded.kind == DECODED_RUNTIME && decoded.runtime.type == RUNTIME_RANGES;
    if ((is_range && sink->gc != UNKNOWN && decoded.runtime.gc != sink->gc) ||
        !g_strcmp0(name, SUMMARY_EVENT))
        return;
    if (sink->format == TIMELINE_CSV) {
        if (is_range)
            write_ranges(sink, &decoded.runtime);
        return;
    }

    begin_line(sink->line, time_ns, cpu, name);
    /* The context says who was running, which the scheduler's own events leave no need for. */
    if (decoded.kind != DECODED_SCHED)
        field_text_append_members(sink->line, bt_event_borrow_common_context_field_const(event));
    field_text_append_members(sink->line, bt_event_borrow_payload_field_const(event));
    g_string_append_c(sink->line, '\n');
}

static void describe_loss(struct timeline_sink *sink, const bt_message *message, struct span span)
{
    bool of_events = bt_message_get_type(message) == BT_MESSAGE_TYPE_DISCARDED_EVENTS;
    const char *stream = bt_stream_get_name(timing_stream_of(message));
    g_autofree char *file = g_path_get_basename(stream ? stream : "(unnamed)");
    uint64_t count;

    begin_line(sink->line, span.start_ns, UNKNOWN, of_events ? "lost_events" : "lost_packets");
    if ((of_events
             ? bt_message_discarded_events_get_count(message, &count)
             : bt_message_discarded_packets_get_count(message, &count)) == BT_PROPERTY_AVAILABILITY_AVAILABLE)
        g_string_append_printf(sink->line, " count=%" PRIu64, count);
    g_string_append_printf(sink->line, " until_ns=%" PRId64 " stream=", span.end_ns);
    field_text_append_name(sink->line, file);
    g_string_append_c(sink->line, '\n');
}

static bool write_line(struct timeline_sink *sink, GError **error)
{
    if (sink->header && sink->format == TIMELINE_CSV)
        g_string_prepend(sink->line, "time_ns,process,tid,gc,kind,old_start,new_start,length,clamped\n");
    sink->header = false;
    if (fwrite(sink->line->str, 1, sink->line->len, stdout) != sink->line->len)
        return FAIL(error, "cannot write to stdout: %s", g_strerror(errno));
    g_string_truncate(sink->line, 0);
    return true;
}

static bool take(void *state, const bt_message *message, GError **error)
{
    struct timeline_sink *sink = state;
    bt_message_type type = bt_message_get_type(message);
    bool is_loss = type == BT_MESSAGE_TYPE_DISCARDED_EVENTS || type == BT_MESSAGE_TYPE_DISCARDED_PACKETS;
    struct span span;

    if ((type != BT_MESSAGE_TYPE_EVENT && !is_loss) || !timing_of(message, &span))
        return true;

    const bt_stream_class *class = bt_stream_borrow_class_const(timing_stream_of(message));
    int64_t offset_ns = timing_offset_ns(bt_stream_class_borrow_default_clock_class_const(class));
    span = (struct span){span.start_ns - offset_ns, span.end_ns - offset_ns};
    if (!is_wanted(sink, span))
        return true;
    if (!is_loss)
        describe_event(sink, bt_message_event_borrow_event_const(message), span.start_ns);
    else if (sink->format == TIMELINE_TEXT)
        describe_loss(sink, message, span);
    return write_line(sink, error);
}

static bool end(void *state, GError **error)
{
    if (!write_line(state, error))
        return false;
    return fflush(stdout) == 0 || FAIL(error, "cannot write to stdout: %s", g_strerror(errno));
}

bt_component_class_initialize_method_status
timeline_sink_initialize(bt_self_component_sink *self,
                         G_GNUC_UNUSED bt_self_component_sink_configuration *configuration,
                         const bt_value *parameters, G_GNUC_UNUSED void *data)
{
    static const struct sink_class class = {take, end, destroy};
    struct timeline_sink *sink = g_new(struct timeline_sink, 1);
    const struct parameter table[] = {
        {"format", PARAMETER_CHOICE, &sink->format, format_names},
        {"header", PARAMETER_BOOL, &sink->header, NULL},
        {"gc", PARAMETER_INTEGER, &sink->gc, NULL},
        {"windows", PARAMETER_INTEGERS, &sink->windows, NULL},
        {0},
    };

    *sink = (struct timeline_sink){
        .header = true, .gc = UNKNOWN, .decoder = decoder_create(), .line = g_string_new(NULL)};
    return sink_initialize(self, &class, sink, parameters, table);
}
