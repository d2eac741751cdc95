/*
 * filter.pausetrace.correlate: passes its input on, and adds an event at the end of each pause.
 *
 * A pause can be explained only a little after it has ended, so the messages that follow its end are held
 * back until then.
 */
#include "converters/plugin/api/hooks.h"
#include "converters/plugin/api/trace_facts.h"
#include "converters/plugin/components.h"
#include "converters/plugin/correlate/emitter.h"
#include "converters/plugin/correlate/intake.h"
#include "converters/plugin/filter.h"
#include "converters/plugin/parameters.h"
#include "converters/plugin/record_fields.h"

#define MESSAGES_PER_PROGRESS 65536

struct settings {
    struct analysis_options analysis;
    bool expand;
    bool forward;
    struct graph_hooks hooks;
};

struct correlate {
    const struct settings *settings; /* Borrowed. */
    struct analysis *analysis;       /* Owned, as are the next two. */
    struct intake *intake;
    struct emitter *emitter;
    struct message_queue held;
    int64_t now_ns;      /* By the wall clock, as is the next. */
    int64_t released_ns; /* Nothing earlier may be added any more. */
    uint64_t messages;
};

static void *create(bt_self_message_iterator *iterator, const void *data)
{
    const struct settings *settings = data;
    struct correlate *correlate = g_new0(struct correlate, 1);

    correlate->settings = settings;
    correlate->analysis = analysis_create(&settings->analysis);
    correlate->intake =
        intake_create(bt_self_message_iterator_borrow_component(iterator), correlate->analysis);
    correlate->emitter =
        emitter_create(iterator, settings->analysis.detail_count || settings->analysis.detail_gc > 0);
    correlate->now_ns = correlate->released_ns = -FOREVER;
    return correlate;
}

static void destroy(void *state)
{
    struct correlate *correlate = state;

    message_queue_finish(&correlate->held);
    emitter_destroy(correlate->emitter);
    intake_destroy(correlate->intake);
    analysis_destroy(correlate->analysis);
    g_free(correlate);
}

static void release(struct correlate *correlate, struct message_queue *out)
{
    for (;;) {
        /* An unfinished pause is found out only after its last event has gone. */
        int64_t end_ns = MAX(analysis_next_end(correlate->analysis), correlate->released_ns);
        struct pause pause;

        message_queue_move(&correlate->held, end_ns, out);
        correlate->released_ns = MIN(end_ns, correlate->now_ns);
        if (!analysis_take_pause(correlate->analysis, &pause))
            return;
        emitter_add_pause(correlate->emitter, &pause, correlate->released_ns, out);
        pause_finish(&pause);
    }
}

/* A trace that has been through this filter before has its pauses and summary, which ours replace. */
static bool is_old_result(const bt_message *message)
{
    if (bt_message_get_type(message) != BT_MESSAGE_TYPE_EVENT)
        return false;

    const char *name =
        bt_event_class_get_name(bt_event_borrow_class_const(bt_message_event_borrow_event_const(message)));
    return !g_strcmp0(name, PAUSE_EVENT) || !g_strcmp0(name, SUMMARY_EVENT);
}

static void forward(struct correlate *correlate, const bt_message *message, const struct decoded *decoded)
{
    bool expand = correlate->settings->expand;

    if (expand && decoded->kind == DECODED_RUNTIME && decoded->bulk) {
        emitter_add_ranges(correlate->emitter, &decoded->runtime, correlate->now_ns, &correlate->held);
    } else if (!(expand && decoded->kind == DECODED_REPEAT) &&
               !(decoded->kind == DECODED_NOTHING && is_old_result(message))) {
        bt_message_get_ref(message);
        message_queue_push(&correlate->held, message, correlate->now_ns);
    }
}

/* The recorder's own traces estimate the wall clock a little differently, and our events keep to the
 * runtime's. */
static void offer_clock(struct correlate *correlate, const bt_message *message)
{
    const bt_stream *stream = bt_message_stream_beginning_borrow_stream_const(message);
    const char *tracer = trace_string(bt_stream_borrow_trace_const(stream), "tracer_name");

    emitter_offer_clock(correlate->emitter,
                        bt_message_stream_beginning_borrow_stream_class_default_clock_class_const(message),
                        tracer && g_str_has_prefix(tracer, "pausetrace-"));
}

static void take(void *state, const bt_message *message, struct message_queue *out)
{
    struct correlate *correlate = state;
    const struct graph_hooks *hooks = &correlate->settings->hooks;
    struct decoded decoded;

    if (bt_message_get_type(message) == BT_MESSAGE_TYPE_STREAM_BEGINNING)
        offer_clock(correlate, message);
    correlate->now_ns = intake_take(correlate->intake, message, &decoded);
    if (correlate->settings->forward)
        forward(correlate, message, &decoded);
    bt_message_put_ref(message);
    release(correlate, out);

    if (++correlate->messages % MESSAGES_PER_PROGRESS == 0 && hooks->progress)
        hooks->progress(hooks->data, correlate->now_ns);
}

static void end(void *state, struct message_queue *out)
{
    struct correlate *correlate = state;
    struct report *report = report_create();

    analysis_advance(correlate->analysis, FOREVER);
    release(correlate, out);
    intake_summarise(correlate->intake, report);
    emitter_end(correlate->emitter, report, correlate->now_ns, out);
    report_destroy(report);
}

bt_component_class_initialize_method_status
correlate_initialize(bt_self_component_filter *self,
                     G_GNUC_UNUSED bt_self_component_filter_configuration *configuration,
                     const bt_value *parameters, void *data)
{
    static const struct filter_class class = {create, destroy, take, end, false};
    struct settings settings = {{EVIDENCE_BPF, 0, UNKNOWN}, .expand = true, .forward = true};
    const struct parameter table[] = {
        {"expand", PARAMETER_BOOL, &settings.expand, NULL},
        {"forward", PARAMETER_BOOL, &settings.forward, NULL},
        {"evidence", PARAMETER_CHOICE, &settings.analysis.best_evidence, evidence_names},
        {"detail", PARAMETER_INTEGER, &settings.analysis.detail_count, NULL},
        {"detail-gc", PARAMETER_INTEGER, &settings.analysis.detail_gc, NULL},
        {0},
    };

    if (!parameters_read(bt_self_component_filter_as_self_component(self), parameters, table))
        return BT_COMPONENT_CLASS_INITIALIZE_METHOD_STATUS_ERROR;
    if (settings.analysis.detail_count < 0)
        settings.analysis.detail_count = INT64_MAX;
    if (data)
        settings.hooks = *(const struct graph_hooks *)data;
    return filter_initialize(self, &class, &settings, sizeof settings);
}
