#include "converters/plugin/correlate/emitter.h"

#include "converters/analysis/kernel/sched_log.h"
#include "converters/plugin/api/memory.h"
#include "converters/plugin/classes.h"
#include "converters/plugin/mip.h"
#include "converters/plugin/record_fields.h"
#include "converters/plugin/timing.h"

enum event_kind {
    EVENT_MOVED = RANGE_MOVED,
    EVENT_SURVIVING = RANGE_SURVIVING,
    EVENT_PAUSE,
    EVENT_SUMMARY,
    EVENT_KINDS,
};

struct range_field {
    const char *name;
    bool is_hex;
};

/* As in tp/pausetrace.h. */
static const struct range_field *const range_fields[] = {
    [RANGE_MOVED] = (const struct range_field[]){{"process", true},
                                                 {"tid", false},
                                                 {"gc", false},
                                                 {"old_start", true},
                                                 {"new_start", true},
                                                 {"length", false},
                                                 {"clamped", false},
                                                 {0}},
    [RANGE_SURVIVING] = (const struct range_field[]){{"process", true},
                                                     {"tid", false},
                                                     {"gc", false},
                                                     {"start", true},
                                                     {"length", false},
                                                     {"clamped", false},
                                                     {0}},
};

struct emitter {
    bt_self_message_iterator *iterator;
    bool detail;
    int64_t offset_ns; /* FOREVER until a clock is offered. */
    bool from_epoch;
    bool provisional;                     /* The offset is only that of a trace that the recorder wrote. */
    bt_trace *trace;                      /* Owned; NULL until the first message. */
    bt_event_class *classes[EVENT_KINDS]; /* Borrowed from the trace. */
    GPtrArray *packets; /* Owned, or NULL: the open packet of the pauses, and then of each CPU's ranges. */
};

struct emitter *emitter_create(bt_self_message_iterator *iterator, bool detail)
{
    struct emitter *emitter = g_new(struct emitter, 1);

    *emitter = (struct emitter){
        .iterator = iterator,
        .detail = detail,
        .offset_ns = FOREVER,
        .packets = g_ptr_array_new_with_free_func((GDestroyNotify)bt_packet_put_ref),
    };
    return emitter;
}

void emitter_destroy(struct emitter *emitter)
{
    if (!emitter)
        return;
    g_ptr_array_unref(emitter->packets);
    bt_trace_put_ref(emitter->trace);
    g_free(emitter);
}

void emitter_offer_clock(struct emitter *emitter, const bt_clock_class *clock_class, bool provisional)
{
    if (emitter->trace || !clock_class || (provisional && emitter->offset_ns != FOREVER))
        return;
    if (emitter->provisional)
        emitter->offset_ns = FOREVER;
    emitter->provisional = provisional;
    emitter->offset_ns = MIN(emitter->offset_ns, timing_offset_ns(clock_class));
    emitter->from_epoch = bt_clock_class_origin_is_unix_epoch(clock_class);
}

static bt_field_class *create_unsigned_structure(bt_trace_class *trace_class,
                                                 const struct range_field *fields)
{
    bt_field_class *structure = must_exist(bt_field_class_structure_create(trace_class));

    for (; fields->name; fields++)
        classes_add_member(
            structure, fields->name,
            classes_create_integer(trace_class, (struct integer_form){.is_hex = fields->is_hex}));
    return structure;
}

/* The result is borrowed from the trace class. */
static bt_stream_class *add_stream_class(bt_trace_class *trace_class, bt_clock_class *clock_class)
{
    bt_stream_class *stream_class = must_exist(bt_stream_class_create(trace_class));

    must_succeed((int)bt_stream_class_set_default_clock_class(stream_class, clock_class));
    bt_stream_class_set_supports_packets(stream_class, BT_TRUE, BT_TRUE, BT_TRUE);
    bt_stream_class_put_ref(stream_class);
    return stream_class;
}

static bt_clock_class *create_clock_class(struct emitter *emitter, bt_self_component *self)
{
    if (emitter->offset_ns == FOREVER)
        emitter->offset_ns = 0;

    bt_clock_class *clock_class = classes_create_clock(self, emitter->offset_ns);
    mip_name_shared_clock(self, clock_class, "monotonic");
    bt_clock_class_set_origin_is_unix_epoch(clock_class, emitter->from_epoch);
    return clock_class;
}

static void create_trace(struct emitter *emitter)
{
    bt_self_component *self = bt_self_message_iterator_borrow_component(emitter->iterator);
    bt_trace_class *trace_class = must_exist(bt_trace_class_create(self));
    bt_clock_class *clock_class = create_clock_class(emitter, self);
    bt_stream_class *pauses = add_stream_class(trace_class, clock_class);
    bt_stream_class *ranges = add_stream_class(trace_class, clock_class);
    bt_field_class *context =
        create_unsigned_structure(trace_class, (const struct range_field[]){{"cpu_id", false}, {0}});

    must_succeed(bt_stream_class_set_packet_context_field_class(ranges, context));
    emitter->classes[EVENT_MOVED] = classes_add_event(
        ranges, "pausetrace:moved_range", create_unsigned_structure(trace_class, range_fields[RANGE_MOVED]));
    emitter->classes[EVENT_SURVIVING] =
        classes_add_event(ranges, "pausetrace:surviving_range",
                          create_unsigned_structure(trace_class, range_fields[RANGE_SURVIVING]));
    emitter->classes[EVENT_PAUSE] = classes_add_event(
        pauses, PAUSE_EVENT, record_create_class(self, trace_class, &pause_schema, emitter->detail));
    emitter->classes[EVENT_SUMMARY] = classes_add_event(
        pauses, SUMMARY_EVENT, record_create_class(self, trace_class, &report_summary_schema, false));

    emitter->trace = must_exist(bt_trace_create(trace_class));
    must_succeed(bt_trace_set_name(emitter->trace, "pausetrace"));
    must_succeed(bt_trace_set_environment_entry_string(emitter->trace, "tracer_name", "pausetrace"));
    bt_field_class_put_ref(context);
    bt_clock_class_put_ref(clock_class);
    bt_trace_class_put_ref(trace_class);
}

static uint64_t cycles_at(const struct emitter *emitter, int64_t time_ns)
{
    return (uint64_t)MAX(time_ns - emitter->offset_ns, 0);
}

/* `cpu` is UNKNOWN for the stream of pauses. */
static bt_packet *open_packet(struct emitter *emitter, enum event_kind kind, int64_t cpu, int64_t time_ns,
                              struct message_queue *queue)
{
    guint index = (guint)(cpu + 1);

    if (index < emitter->packets->len && emitter->packets->pdata[index])
        return emitter->packets->pdata[index];
    if (!emitter->trace)
        create_trace(emitter);

    bt_stream *stream = must_exist(
        bt_stream_create(bt_event_class_borrow_stream_class(emitter->classes[kind]), emitter->trace));
    g_autofree char *name = cpu == UNKNOWN ? g_strdup("pauses") : g_strdup_printf("ranges_%d", (int)cpu);
    must_succeed(bt_stream_set_name(stream, name));

    bt_packet *packet = must_exist(bt_packet_create(stream));
    if (cpu != UNKNOWN)
        bt_field_integer_unsigned_set_value(
            bt_field_structure_borrow_member_field_by_index(bt_packet_borrow_context_field(packet), 0),
            (uint64_t)cpu);
    message_queue_push(queue, must_exist(bt_message_stream_beginning_create(emitter->iterator, stream)),
                       time_ns);
    message_queue_push(queue,
                       must_exist(bt_message_packet_beginning_create_with_default_clock_snapshot(
                           emitter->iterator, packet, cycles_at(emitter, time_ns))),
                       time_ns);
    bt_stream_put_ref(stream);

    g_ptr_array_set_size(emitter->packets, (gint)MAX(emitter->packets->len, index + 1));
    return emitter->packets->pdata[index] = packet;
}

/* Returns the payload, to be filled. */
static bt_field *add_event(struct emitter *emitter, enum event_kind kind, int64_t cpu, int64_t time_ns,
                           struct message_queue *queue)
{
    bt_packet *packet = open_packet(emitter, kind, cpu, time_ns, queue);
    bt_message *message = must_exist(bt_message_event_create_with_packet_and_default_clock_snapshot(
        emitter->iterator, emitter->classes[kind], packet, cycles_at(emitter, time_ns)));

    message_queue_push(queue, message, time_ns);
    return bt_event_borrow_payload_field(bt_message_event_borrow_event(message));
}

void emitter_add_ranges(struct emitter *emitter, const struct runtime_event *event, int64_t time_ns,
                        struct message_queue *queue)
{
    const struct range_batch *batch = &event->ranges;
    int64_t cpu = CLAMP(event->cpu, 0, MAX_CPUS - 1);

    for (const struct range *range = batch->ranges; range < batch->ranges + batch->count; range++) {
        bt_field *payload = add_event(emitter, (enum event_kind)batch->kind, cpu, time_ns, queue);
        uint64_t values[7] = {(uint64_t)event->process, (uint64_t)event->tid, (uint64_t)event->gc,
                              range->old_start};
        uint64_t count = 4;

        if (batch->kind == RANGE_MOVED)
            values[count++] = range->new_start;
        values[count++] = range->length;
        values[count++] = batch->legacy && range->length == UINT32_MAX;
        for (uint64_t i = 0; i < count; i++)
            bt_field_integer_unsigned_set_value(bt_field_structure_borrow_member_field_by_index(payload, i),
                                                values[i]);
    }
}

void emitter_add_pause(struct emitter *emitter, const struct pause *pause, int64_t time_ns,
                       struct message_queue *queue)
{
    record_write(&pause_schema, pause, emitter->detail,
                 add_event(emitter, EVENT_PAUSE, UNKNOWN, time_ns, queue));
}

void emitter_end(struct emitter *emitter, const struct report *report, int64_t time_ns,
                 struct message_queue *queue)
{
    record_write(&report_summary_schema, report, false,
                 add_event(emitter, EVENT_SUMMARY, UNKNOWN, time_ns, queue));
    for (guint i = 0; i < emitter->packets->len; i++) {
        const bt_packet *packet = emitter->packets->pdata[i];
        if (!packet)
            continue;
        message_queue_push(queue,
                           must_exist(bt_message_packet_end_create_with_default_clock_snapshot(
                               emitter->iterator, packet, cycles_at(emitter, time_ns))),
                           time_ns);
        message_queue_push(queue,
                           must_exist(bt_message_stream_end_create(emitter->iterator,
                                                                   bt_packet_borrow_stream_const(packet))),
                           time_ns);
    }
}
