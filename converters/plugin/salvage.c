/*
 * filter.pausetrace.salvage: keeps one damaged stream from failing a whole graph.
 *
 * It goes between a port of source.ctf.fs and the muxer. When the source fails, it ends the stream
 * properly, and says that events were discarded from then on.
 */
#include "converters/plugin/api/hooks.h"
#include "converters/plugin/components.h"
#include "converters/plugin/filter.h"
#include "converters/plugin/parameters.h"
#include "converters/plugin/timing.h"
#include "converters/plugin/warnings.h"

/* How long a loss that has no end is said to last: about a year. */
#define ENDLESS_LOSS_NS (UINT64_C(1) << 55)

struct settings {
    bool cut;
    struct graph_hooks hooks;
};

struct salvage {
    bt_self_message_iterator *iterator;
    const struct settings *settings; /* Borrowed. */
    const bt_stream *stream;         /* Owned while it is open, as is the next. */
    const bt_packet *packet;
    const bt_message *last_timed; /* Owned: the last event, or edge of a packet, that has a time. */
};

static void *create(bt_self_message_iterator *iterator, const void *settings)
{
    struct salvage *salvage = g_new0(struct salvage, 1);

    salvage->iterator = iterator;
    salvage->settings = settings;
    return salvage;
}

static void destroy(void *state)
{
    struct salvage *salvage = state;

    bt_message_put_ref(salvage->last_timed);
    bt_packet_put_ref(salvage->packet);
    bt_stream_put_ref(salvage->stream);
    g_free(salvage);
}

static uint64_t last_cycles(const struct salvage *salvage)
{
    const bt_message *message = salvage->last_timed;

    if (!message)
        return 0;
    if (bt_message_get_type(message) == BT_MESSAGE_TYPE_EVENT)
        return bt_clock_snapshot_get_value(bt_message_event_borrow_default_clock_snapshot_const(message));
    if (bt_message_get_type(message) == BT_MESSAGE_TYPE_PACKET_END)
        return bt_clock_snapshot_get_value(
            bt_message_packet_end_borrow_default_clock_snapshot_const(message));
    return bt_clock_snapshot_get_value(
        bt_message_packet_beginning_borrow_default_clock_snapshot_const(message));
}

static void warn(const struct salvage *salvage)
{
    const char *name = bt_stream_get_name(salvage->stream);
    g_autofree char *text = g_strdup_printf("%s is damaged or cut short: it was read as far as it is whole",
                                            name ? name : "a stream");

    if (salvage->settings->hooks.report)
        report_warn(salvage->settings->hooks.report, "%s", text);
    else
        warning_print(text);
}

static void break_off(struct salvage *salvage, struct message_queue *out)
{
    bt_self_message_iterator *iterator = salvage->iterator;
    const bt_stream_class *class = bt_stream_borrow_class_const(salvage->stream);
    uint64_t cycles = last_cycles(salvage);

    warn(salvage);
    if (salvage->packet && bt_stream_class_packets_have_end_default_clock_snapshot(class))
        message_queue_push(out,
                           must_exist(bt_message_packet_end_create_with_default_clock_snapshot(
                               iterator, salvage->packet, cycles)),
                           0);
    else if (salvage->packet)
        message_queue_push(out, must_exist(bt_message_packet_end_create(iterator, salvage->packet)), 0);
    if (bt_stream_class_discarded_events_have_default_clock_snapshots(class))
        message_queue_push(out,
                           must_exist(bt_message_discarded_events_create_with_default_clock_snapshots(
                               iterator, salvage->stream, cycles, MAX(cycles, cycles + ENDLESS_LOSS_NS))),
                           0);
    message_queue_push(out, must_exist(bt_message_stream_end_create(iterator, salvage->stream)), 0);
    BT_PACKET_PUT_REF_AND_RESET(salvage->packet);
    BT_STREAM_PUT_REF_AND_RESET(salvage->stream);
}

/* Damage that still decodes shows as time that runs backwards, which the muxer would refuse. */
static bool keeps_time(struct salvage *salvage, const bt_message *message)
{
    bt_message_type type = bt_message_get_type(message);
    struct span span;
    struct span last;

    if (!timing_of(message, &span))
        return true;
    if (salvage->last_timed && timing_of(salvage->last_timed, &last) && span.start_ns < last.start_ns)
        return false;
    if (type == BT_MESSAGE_TYPE_EVENT || type == BT_MESSAGE_TYPE_PACKET_BEGINNING ||
        type == BT_MESSAGE_TYPE_PACKET_END) {
        bt_message_get_ref(message);
        bt_message_put_ref(salvage->last_timed);
        salvage->last_timed = message;
    }
    return true;
}

static void take(void *state, const bt_message *message, struct message_queue *out)
{
    struct salvage *salvage = state;
    bt_message_type type = bt_message_get_type(message);

    if (type == BT_MESSAGE_TYPE_STREAM_BEGINNING) {
        bt_stream_put_ref(salvage->stream);
        bt_stream_get_ref(salvage->stream = bt_message_stream_beginning_borrow_stream_const(message));
    }
    if (salvage->stream &&
        (!keeps_time(salvage, message) || (type == BT_MESSAGE_TYPE_STREAM_END && salvage->settings->cut)))
        break_off(salvage, out);
    if (!salvage->stream) {
        bt_message_put_ref(message);
        return;
    }

    if (type == BT_MESSAGE_TYPE_PACKET_BEGINNING)
        bt_packet_get_ref(salvage->packet = bt_message_packet_beginning_borrow_packet_const(message));
    else if (type == BT_MESSAGE_TYPE_PACKET_END)
        BT_PACKET_PUT_REF_AND_RESET(salvage->packet);
    else if (type == BT_MESSAGE_TYPE_STREAM_END)
        BT_STREAM_PUT_REF_AND_RESET(salvage->stream);
    message_queue_push(out, message, 0);
}

/* A stream that is still open when the source stops was not read to its end. */
static void end(void *state, struct message_queue *out)
{
    struct salvage *salvage = state;

    if (salvage->stream)
        break_off(salvage, out);
}

bt_component_class_initialize_method_status
salvage_initialize(bt_self_component_filter *self,
                   G_GNUC_UNUSED bt_self_component_filter_configuration *configuration,
                   const bt_value *parameters, void *data)
{
    static const struct filter_class class = {create, destroy, take, end, true};
    struct settings settings = {0};
    const struct parameter table[] = {{"cut", PARAMETER_BOOL, &settings.cut, NULL}, {0}};

    if (!parameters_read(bt_self_component_filter_as_self_component(self), parameters, table))
        return BT_COMPONENT_CLASS_INITIALIZE_METHOD_STATUS_ERROR;
    if (data)
        settings.hooks = *(const struct graph_hooks *)data;
    return filter_initialize(self, &class, &settings, sizeof settings);
}
