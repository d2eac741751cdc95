/* sink.pausetrace.report: gathers the events of filter.pausetrace.correlate, and writes the report. */
#include "converters/analysis/model/slowest.h"
#include "converters/output/output.h"
#include "converters/plugin/api/hooks.h"
#include "converters/plugin/components.h"
#include "converters/plugin/record_fields.h"
#include "converters/plugin/sinks/sink.h"

struct report_sink {
    struct output_options output;
    const char *path;
    struct report *report;      /* Owned. */
    struct report *destination; /* Borrowed: if not NULL, the report is added to it and not written. */
    bool summarised;
    struct slowest slowest;
    GArray *detailed; /* guint: the pauses that may have to give their detail up */
};

static void destroy(void *state)
{
    struct report_sink *sink = state;

    report_destroy(sink->report);
    slowest_finish(&sink->slowest);
    list_clear(&sink->detailed);
    g_free(sink);
}

/* The filter gives detail to a pause that is among the slowest so far. Later ones push it out. */
static void limit_detail(struct report_sink *sink, const struct pause *added)
{
    if (!pause_has_detail(added) || pause_find_gc(added, sink->output.gc) || sink->slowest.count == INT64_MAX)
        return;
    slowest_admit(&sink->slowest, added->duration_ns);
    *LIST_ADD(sink->detailed, guint) = sink->report->pauses->len - 1;

    for (guint i = sink->detailed->len; i-- > 0;) {
        struct pause *pause = LIST_AT(sink->report->pauses, struct pause, *LIST_AT(sink->detailed, guint, i));
        if (!slowest_holds(&sink->slowest, pause->duration_ns)) {
            pause_drop_detail(pause);
            g_array_remove_index_fast(sink->detailed, i);
        }
    }
}

static void take_summary(struct report_sink *sink, const bt_field *payload)
{
    GArray *pauses = g_steal_pointer(&sink->report->pauses);

    schema_finish(&report_summary_schema, sink->report);
    record_read(&report_summary_schema, payload, sink->report);
    sink->report->pauses = pauses;
    sink->summarised = true;
}

static bool take(void *state, const bt_message *message, G_GNUC_UNUSED GError **error)
{
    struct report_sink *sink = state;

    if (bt_message_get_type(message) != BT_MESSAGE_TYPE_EVENT)
        return true;

    const bt_event *event = bt_message_event_borrow_event_const(message);
    const char *name = bt_event_class_get_name(bt_event_borrow_class_const(event));
    if (!g_strcmp0(name, PAUSE_EVENT)) {
        struct pause *pause = LIST_ADD(sink->report->pauses, struct pause);
        record_read(&pause_schema, bt_event_borrow_payload_field_const(event), pause);
        limit_detail(sink, pause);
    } else if (!g_strcmp0(name, SUMMARY_EVENT)) {
        take_summary(sink, bt_event_borrow_payload_field_const(event));
    }
    return true;
}

/* The events may have come from a file, and the writers rely on what pause.h promises. */
static bool is_sound(const struct report *report)
{
    LIST_EACH(const char *, warning, report->warnings)
        if (!*warning)
            return false;
    LIST_EACH(const struct stall, stall, report->stalls)
        if (stall->process < 0 || stall->process >= list_length(report->processes) || stall->duration_ns < 0)
            return false;
    LIST_EACH(const struct site, site, report->sites)
        if (site->process < 0 || site->process >= list_length(report->processes))
            return false;
    LIST_EACH(const struct pause, pause, report->pauses) {
        int64_t rest_ns = pause->duration_ns;
        for (enum part part = PART_GC; part < PART_COUNT; part++) {
            if (pause->parts_ns[part] < 0 || pause->parts_ns[part] > rest_ns)
                return false;
            rest_ns -= pause->parts_ns[part];
        }
        if (rest_ns || pause->process < 0 || pause->process >= list_length(report->processes))
            return false;
    }
    return true;
}

static bool end(void *state, GError **error)
{
    struct report_sink *sink = state;
    struct pause_filter filter = PAUSE_FILTER_ALL;

    if (!sink->summarised)
        return FAIL(error, "the input has no " SUMMARY_EVENT
                           " event: put filter.pausetrace.correlate before this sink");
    if (!is_sound(sink->report))
        return FAIL(error,
                    "the " PAUSE_EVENT " events do not add up, or are of another analysis than the summary");
    if (sink->destination) {
        report_merge(sink->destination, g_steal_pointer(&sink->report));
        return true;
    }
    filter.gc = sink->output.gc;
    report_conclude(sink->report);
    report_filter(sink->report, &filter);
    return output_write(sink->report, &sink->output, sink->path, error);
}

bt_component_class_initialize_method_status
report_sink_initialize(bt_self_component_sink *self,
                       G_GNUC_UNUSED bt_self_component_sink_configuration *configuration,
                       const bt_value *parameters, void *data)
{
    static const struct sink_class class = {take, end, destroy};
    struct report_sink *sink = g_new(struct report_sink, 1);
    const struct parameter table[] = {
        {"format", PARAMETER_CHOICE, &sink->output.format, output_format_names},
        {"path", PARAMETER_STRING, &sink->path, NULL},
        {"gc", PARAMETER_INTEGER, &sink->output.gc, NULL},
        {"top", PARAMETER_INTEGER, &sink->output.top, NULL},
        {"detail", PARAMETER_INTEGER, &sink->slowest.count, NULL},
        {0},
    };

    *sink = (struct report_sink){
        .output = {.format = OUTPUT_TEXT, .gc = UNKNOWN, .top = UNKNOWN},
        .report = report_create(),
        .destination = data ? ((const struct graph_hooks *)data)->report : NULL,
        .slowest = {.count = INT64_MAX},
    };
    return sink_initialize(self, &class, sink, parameters, table);
}
