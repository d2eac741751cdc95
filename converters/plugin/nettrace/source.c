/* source.pausetrace.nettrace. docs/inputs.md describes its parameters and its trace. */
#include "converters/plugin/source.h"

#include "converters/base/list.h"
#include "converters/nettrace/reader.h"
#include "converters/plugin/api/recognise.h"
#include "converters/plugin/api/source_hooks.h"
#include "converters/plugin/components.h"
#include "converters/plugin/nettrace/trace.h"
#include "converters/plugin/parameters.h"
#include "converters/plugin/query.h"
#include "converters/plugin/warnings.h"

/* An event this large has thousands of fields. Sent alone, it is still in the CPU's cache when it is read. */
#define LARGE_EVENT_BYTES 8192

/* An event for each of the file's processes comes first, and then the file's own. */
struct reading {
    struct nettrace_source *source; /* Borrowed. */
    struct nettrace_reader *reader; /* Owned, as is the next. */
    GString *text;
    guint processes_read;
    const struct nettrace_event *event; /* Borrowed: the last that was read. NULL if that was a process. */
};

static void destroy(void *data)
{
    struct nettrace_source *source = data;

    nettrace_trace_finish(source);
    nettrace_file_close(source->file);
    g_free(source);
}

static void *create_reader(void *data, GError **error)
{
    struct nettrace_source *source = data;
    struct nettrace_reader *reader = nettrace_reader_create(source->file, source->wanted, error);
    if (!reader)
        return NULL;

    struct reading *reading = g_new(struct reading, 1);
    *reading = (struct reading){.source = source, .reader = reader, .text = g_string_new(NULL)};
    return reading;
}

static void destroy_reader(void *reader)
{
    struct reading *reading = reader;

    nettrace_reader_destroy(reading->reader);
    g_string_free(reading->text, TRUE);
    g_free(reading);
}

static bool read_event(void *reader, struct source_event *event, GError **error)
{
    struct reading *reading = reader;
    const struct nettrace_file *file = reading->source->file;

    if (reading->processes_read < file->processes->len) {
        reading->processes_read++;
        *event = (struct source_event){.time_ns = (uint64_t)file->first_ns};
        return true;
    }
    reading->event = nettrace_reader_next(reading->reader, error);
    if (!reading->event)
        return false;
    *event = (struct source_event){.time_ns = (uint64_t)reading->event->time_ns,
                                   .ends_batch = reading->event->size >= LARGE_EVENT_BYTES};
    return true;
}

static bt_message *create_message(void *reader, bt_self_message_iterator *iterator, bt_packet *packet)
{
    const struct reading *reading = reader;
    struct nettrace_source *source = reading->source;

    if (reading->event)
        return nettrace_trace_create_event(source, iterator, packet, reading->event, reading->text);
    return nettrace_trace_create_process(source, iterator, packet,
                                         source->file->processes->pdata[reading->processes_read - 1]);
}

static GArray *plan_packets(const struct nettrace_file *file)
{
    GArray *streams = NULL;
    struct planned_stream *stream = LIST_ADD(streams, struct planned_stream);

    stream->begin_ns = (uint64_t)file->first_ns;
    stream->end_ns = (uint64_t)file->last_ns;
    stream->losses_end_late = true;
    LIST_EACH(const struct nettrace_loss, loss, file->losses)
        *LIST_ADD(stream->losses, struct planned_loss) =
            (struct planned_loss){(uint64_t)loss->begin_ns, (uint64_t)loss->end_ns, loss->count};
    return packet_plan_create(streams);
}

static bool open_input(struct nettrace_source *source, const bt_value *parameters,
                       const struct source_hooks *hooks, GError **error)
{
    const char *path = NULL;
    const struct parameter table[] = {
        {"inputs", PARAMETER_ONE_PATH, &path, NULL},
        {"clock-offset-ns", PARAMETER_INTEGER, &source->clock_offset_ns, NULL},
        {"pauses-only", PARAMETER_BOOL, &source->pauses_only, NULL},
        {"quiet", PARAMETER_BOOL, &source->quiet, NULL},
        {0},
    };

    if (!parameters_parse(parameters, table, error) ||
        !source_check_parameters(path, "app.nettrace", source->clock_offset_ns, error))
        return false;
    source->file =
        nettrace_file_open(path, hooks ? hooks->progress : NULL, hooks ? hooks->data : NULL, error);
    if (source->file && !bt_value_map_has_entry(parameters, "clock-offset-ns"))
        source->clock_offset_ns = source->file->header.clock_offset_ns;
    return source->file;
}

bt_component_class_initialize_method_status
nettrace_source_initialize(bt_self_component_source *self,
                           G_GNUC_UNUSED bt_self_component_source_configuration *configuration,
                           const bt_value *parameters, void *hooks)
{
    static const struct source_class class = {destroy, create_reader, destroy_reader, read_event,
                                              create_message};
    bt_self_component *component = bt_self_component_source_as_self_component(self);
    struct nettrace_source *source = g_new0(struct nettrace_source, 1);
    g_autoptr(GError) error = NULL;

    if (!open_input(source, parameters, hooks, &error)) {
        component_fail(component, "%s", error->message);
        g_free(source);
        return BT_COMPONENT_CLASS_INITIALIZE_METHOD_STATUS_ERROR;
    }
    for (guint i = 0; !source->quiet && i < source->file->warnings->len; i++)
        warning_print(source->file->warnings->pdata[i]);
    return source_initialize(self, &class, source, nettrace_trace_init(source, component),
                             plan_packets(source->file));
}

bool nettrace_source_recognises(const char *path)
{
    return nettrace_recognise(path);
}

static double weigh(const char *path, G_GNUC_UNUSED bool is_named)
{
    return nettrace_recognise(path) ? QUERY_RECOGNISED : 0;
}

static bool find_range(const bt_value *parameters, struct query_range *range, GError **error)
{
    struct nettrace_source source = {0};

    if (!open_input(&source, parameters, NULL, error))
        return false;
    *range = (struct query_range){source.file->first_ns + source.clock_offset_ns,
                                  source.file->last_ns + source.clock_offset_ns};
    nettrace_file_close(source.file);
    return true;
}

bt_component_class_query_method_status
nettrace_source_query(bt_self_component_class_source *self, G_GNUC_UNUSED bt_private_query_executor *executor,
                      const char *object, const bt_value *parameters, G_GNUC_UNUSED void *data,
                      const bt_value **result)
{
    return query_answer(self, &(struct query_class){weigh, find_range}, object, parameters, result);
}
