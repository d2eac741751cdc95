#include "converters/plugin/correlate/intake.h"

#include <inttypes.h>

#include "converters/plugin/api/dialect_lookup.h"
#include "converters/plugin/api/trace_facts.h"
#include "converters/plugin/dialect/decoder.h"
#include "converters/plugin/fields.h"
#include "converters/plugin/timing.h"
#include "converters/plugin/warnings.h"

struct intake_trace {
    const bt_trace *trace; /* Owned. */
    struct input *input;   /* Borrowed from the analysis. */
    bool counted;          /* Its source told the counts, and may skip events. */
    int64_t garbled;
};

struct intake_stream {
    const bt_stream *stream; /* Borrowed until its end. */
    struct intake_trace *trace;
    bool has_switches;
    bool covers; /* Its extent is the scheduler trace's, on its CPU. */
    bool has_suspensions;
    int64_t cpu;
    struct span covered; /* Raw; it starts at FOREVER until the stream's first time is known. */
};

struct intake {
    uint64_t mip_version;
    struct analysis *analysis;
    struct decoder *decoder;
    GPtrArray *traces;   /* Owned struct intake_trace. */
    GHashTable *streams; /* To owned struct intake_stream. */
    struct intake_stream *last_stream;
    int64_t now_ns;
};

static void destroy_trace(void *data)
{
    bt_trace_put_ref(((struct intake_trace *)data)->trace);
    g_free(data);
}

struct intake *intake_create(bt_self_component *self, struct analysis *analysis)
{
    struct intake *intake = g_new(struct intake, 1);

    *intake = (struct intake){
        .mip_version = bt_self_component_get_graph_mip_version(self),
        .analysis = analysis,
        .decoder = decoder_create(),
        .traces = g_ptr_array_new_with_free_func(destroy_trace),
        .streams = g_hash_table_new_full(NULL, NULL, NULL, g_free),
        .now_ns = -FOREVER,
    };
    return intake;
}

void intake_destroy(struct intake *intake)
{
    if (!intake)
        return;
    decoder_destroy(intake->decoder);
    g_hash_table_unref(intake->streams);
    g_ptr_array_unref(intake->traces);
    g_free(intake);
}

static struct intake_trace *reach_trace(struct intake *intake, const bt_stream *stream)
{
    const bt_trace *trace = bt_stream_borrow_trace_const(stream);

    for (guint i = 0; i < intake->traces->len; i++)
        if (((struct intake_trace *)intake->traces->pdata[i])->trace == trace)
            return intake->traces->pdata[i];

    struct trace_facts facts;
    trace_facts_read(intake->mip_version, stream, &facts);
    bt_trace_get_ref(trace);

    struct intake_trace *known = g_new(struct intake_trace, 1);
    *known = (struct intake_trace){trace, analysis_add_input(intake->analysis, &facts),
                                   trace_integer(trace, "event_count") != UNKNOWN, 0};
    if (known->counted) {
        known->input->counts.events = trace_integer(trace, "event_count");
        known->input->counts.switches = trace_integer(trace, "switch_count");
        known->input->counts.lost = trace_integer(trace, "lost_count");
    }
    g_ptr_array_add(intake->traces, known);
    return known;
}

static struct intake_stream *reach_stream(struct intake *intake, const bt_stream *stream)
{
    if (intake->last_stream && intake->last_stream->stream == stream)
        return intake->last_stream;

    struct intake_stream *known = g_hash_table_lookup(intake->streams, stream);
    if (!known) {
        const bt_stream_class *class = bt_stream_borrow_class_const(stream);
        struct intake_trace *trace = reach_trace(intake, stream);
        known = g_new(struct intake_stream, 1);
        *known = (struct intake_stream){
            .stream = stream,
            .trace = trace,
            .has_switches =
                trace->input->kernel_trace.log && dialect_in_stream(class, DECODED_SCHED, SCHED_SWITCH),
            .has_suspensions = dialect_in_stream(class, DECODED_RUNTIME, RUNTIME_SUSPEND_END),
            .cpu = UNKNOWN,
            .covered = {FOREVER, FOREVER},
        };
        /* Beside the streams of whole CPUs, one of no CPU holds only strays. */
        known->covers =
            known->has_switches && (!trace->input->facts.system_wide ||
                                    bt_stream_class_borrow_packet_context_field_class_const(class));
        if (known->covers)
            trace->input->kernel_trace.log->unstarted++;
        g_hash_table_insert(intake->streams, (void *)stream, known);
    }
    return intake->last_stream = known;
}

static void reach_time(struct intake_stream *stream, int64_t time_ns)
{
    struct sched_log *log = stream->trace->input->kernel_trace.log;

    if (stream->covered.start_ns == FOREVER) {
        stream->covered.start_ns = time_ns;
        if (stream->covers) {
            log->unstarted--;
            sched_log_cover(log, stream->cpu, (struct span){time_ns, FOREVER});
        }
    }
    stream->covered.end_ns = time_ns;
}

static void end_stream(struct intake *intake, struct intake_stream *stream)
{
    struct sched_log *log = stream->trace->input->kernel_trace.log;

    if (stream->covers && stream->covered.start_ns == FOREVER)
        log->unstarted--;
    else if (stream->covers)
        sched_log_cover(log, stream->cpu, stream->covered);
    intake->last_stream = NULL;
    g_hash_table_remove(intake->streams, stream->stream);
}

static void add_count(int64_t *total, bt_property_availability availability, uint64_t count)
{
    if (availability == BT_PROPERTY_AVAILABILITY_NOT_AVAILABLE || count > (uint64_t)(FOREVER - *total))
        *total = UNKNOWN;
    else if (*total != UNKNOWN)
        *total += (int64_t)count;
}

static void take_loss(struct intake_stream *stream, const bt_message *message, struct span span)
{
    struct input *input = stream->trace->input;
    uint64_t count = 0;

    if (bt_message_get_type(message) == BT_MESSAGE_TYPE_DISCARDED_PACKETS) {
        bt_property_availability availability = bt_message_discarded_packets_get_count(message, &count);
        add_count(&input->counts.lost_packets, availability, count);
    } else if (!stream->trace->counted) {
        bt_property_availability availability = bt_message_discarded_events_get_count(message, &count);
        add_count(&input->counts.lost, availability, count);
    }
    if (stream->has_switches)
        sched_log_lose(input->kernel_trace.log, stream->cpu, span);
    if (stream->has_suspensions)
        analysis_lose_runtime_events(input, span);
}

static void take_event(struct intake *intake, struct intake_stream *stream, const bt_message *message,
                       int64_t time_ns, struct decoded *decoded)
{
    struct input *input = stream->trace->input;

    decoder_decode(intake->decoder, bt_message_event_borrow_event_const(message), time_ns, stream->cpu,
                   decoded);
    if (decoded->kind == DECODED_RUNTIME) {
        analysis_add_runtime_event(intake->analysis, input, &decoded->runtime);
    } else if (decoded->kind == DECODED_SCHED) {
        analysis_add_sched_event(intake->analysis, input, &decoded->sched);
        input->counts.switches += !stream->trace->counted && decoded->sched.type == SCHED_SWITCH;
    } else if (decoded->kind == DECODED_GARBLED) {
        stream->trace->garbled++;
        if (stream->has_suspensions)
            analysis_lose_runtime_events(input, (struct span){time_ns, time_ns + 1});
    }
}

int64_t intake_take(struct intake *intake, const bt_message *message, struct decoded *decoded)
{
    bt_message_type type = bt_message_get_type(message);
    const bt_stream *source = timing_stream_of(message);
    struct span span;
    bool timed = timing_of(message, &span);

    decoded->kind = DECODED_NOTHING;
    if (timed && span.start_ns > intake->now_ns)
        analysis_advance(intake->analysis, intake->now_ns = span.start_ns);
    if (!source)
        return intake->now_ns;

    struct intake_stream *stream = reach_stream(intake, source);
    int64_t offset_ns = stream->trace->input->facts.epoch_offset_ns;
    /* A loss that does not say when it was could be anywhere from the stream's last sign of life. */
    span = timed ? (struct span){span.start_ns - offset_ns, span.end_ns - offset_ns}
                 : (struct span){stream->covered.start_ns == FOREVER ? 0 : stream->covered.end_ns, FOREVER};

    if (type == BT_MESSAGE_TYPE_PACKET_BEGINNING)
        stream->cpu = packet_cpu(bt_message_packet_beginning_borrow_packet_const(message));
    if (type == BT_MESSAGE_TYPE_DISCARDED_EVENTS || type == BT_MESSAGE_TYPE_DISCARDED_PACKETS)
        take_loss(stream, message, span);
    else if (timed)
        reach_time(stream, span.start_ns);

    if (type == BT_MESSAGE_TYPE_STREAM_END) {
        end_stream(intake, stream);
    } else if (type == BT_MESSAGE_TYPE_EVENT) {
        stream->trace->input->counts.events += !stream->trace->counted;
        if (timed)
            take_event(intake, stream, message, span.start_ns, decoded);
    }
    return intake->now_ns;
}

void intake_summarise(const struct intake *intake, struct report *report)
{
    for (guint i = 0; i < intake->traces->len; i++) {
        const struct intake_trace *trace = intake->traces->pdata[i];

        warnings_load(trace->trace, report);
        if (trace->garbled)
            report_warn(report,
                        "%s has %" PRId64
                        " damaged event%s about moved or surviving objects, which %s skipped",
                        trace->input->facts.path, trace->garbled, trace->garbled == 1 ? "" : "s",
                        trace->garbled == 1 ? "was" : "were");
    }
    analysis_summarise(intake->analysis, report);
}
