/* source.pausetrace.perf. docs/inputs.md describes its parameters and its trace. */
#include "converters/plugin/source.h"

#include "converters/base/list.h"
#include "converters/perf/reader.h"
#include "converters/plugin/components.h"
#include "converters/plugin/parameters.h"
#include "converters/plugin/perf/payload.h"
#include "converters/plugin/perf/trace.h"
#include "converters/plugin/warnings.h"

struct reading {
    struct perf_reader *reader;       /* Owned. */
    const struct perf_record *record; /* Borrowed: the last that was read. */
};

static void destroy(void *input)
{
    perf_input_finish(input);
    g_free(input);
}

static void *create_reader(void *data, G_GNUC_UNUSED GError **error)
{
    const struct perf_input *input = data;
    struct reading *reading = g_new0(struct reading, 1);

    reading->reader = perf_reader_create(input->file);
    return reading;
}

static void destroy_reader(void *reader)
{
    struct reading *reading = reader;

    perf_reader_destroy(reading->reader);
    g_free(reading);
}

static bool read_event(void *reader, struct source_event *event, GError **error)
{
    struct reading *reading = reader;
    guint stream;

    if (!perf_reader_next(reading->reader, &reading->record, &stream, error) || !reading->record)
        return false;
    *event = (struct source_event){.time_ns = reading->record->time_ns, .stream = stream};
    return true;
}

static bt_message *create_message(void *reader, bt_self_message_iterator *iterator, bt_packet *packet)
{
    const struct perf_record *record = ((const struct reading *)reader)->record;
    const bt_event_class *event_class = bt_stream_class_borrow_event_class_by_index(
        bt_stream_borrow_class(bt_packet_borrow_stream(packet)), perf_payload_class_index(record));
    bt_message *message = must_exist(bt_message_event_create_with_packet_and_default_clock_snapshot(
        iterator, event_class, packet, record->time_ns));

    perf_payload_fill(bt_message_event_borrow_event(message), record);
    return message;
}

static GArray *plan_packets(const struct perf_coverage *coverage)
{
    GArray *streams = NULL;

    LIST_EACH(const struct perf_stream, each, coverage->streams) {
        struct planned_stream *stream = LIST_ADD(streams, struct planned_stream);
        stream->begin_ns = each->span.begin_ns;
        stream->end_ns = each->span.end_ns;
        stream->has_untimed = each->cpu == PERF_NO_CPU && coverage->has_untimed;
        LIST_EACH(const struct perf_loss, loss, each->losses)
            *LIST_ADD(stream->losses, struct planned_loss) =
                (struct planned_loss){loss->span.begin_ns, loss->span.end_ns, loss->count};
    }
    return packet_plan_create(streams);
}

bt_component_class_initialize_method_status
perf_source_initialize(bt_self_component_source *self,
                       G_GNUC_UNUSED bt_self_component_source_configuration *configuration,
                       const bt_value *parameters, void *hooks)
{
    static const struct source_class class = {destroy, create_reader, destroy_reader, read_event,
                                              create_message};
    bt_self_component *component = bt_self_component_source_as_self_component(self);
    struct perf_input *input = g_new(struct perf_input, 1);
    g_autoptr(GError) error = NULL;

    if (!perf_input_init(input, parameters, hooks, &error)) {
        component_fail(component, "%s", error->message);
        g_free(input);
        return BT_COMPONENT_CLASS_INITIALIZE_METHOD_STATUS_ERROR;
    }
    for (guint i = 0; !input->quiet && i < input->file->warnings->len; i++)
        warning_print(input->file->warnings->pdata[i]);
    return source_initialize(self, &class, input, perf_trace_create(component, input),
                             plan_packets(&input->file->coverage));
}
