#include "converters/plugin/correlate/intake.h"

#include <inttypes.h>

#include "converters/plugin/api/dialect_lookup.h"
#include "converters/plugin/api/trace_facts.h"
#include "converters/plugin/dialect/decoder.h"
#include "converters/plugin/fields.h"
#include "converters/plugin/timing.h"

struct fed_trace {
    const bt_trace *trace; /* Owned. */
    struct input *input;   /* Borrowed from the analysis. */
    bool counted;          /* Its source told the counts, and may skip events. */
    int64_t garbled;
};

struct fed_stream {
    const bt_stream *stream; /* Borrowed until its end. */
    struct fed_trace *trace;
    bool has_switches;
    bool covers; /* Its extent is the scheduler trace's, on its CPU. */
    bool has_suspensions;
    int64_t cpu;
    struct span covered; /* Raw; it starts at FOREVER until the stream's first time is known. */
};

struct feed {
    uint64_t mip_version;
    struct analysis *analysis;
    struct decoder *decoder;
    GPtrArray *traces;   /* Owned struct fed_trace. */
    GHashTable *streams; /* To owned struct fed_stream. */
    struct fed_stream *last_stream;
    int64_t now_ns;
};

static void destroy_trace(void *data)
{
    bt_trace_put_ref(((struct fed_trace *)data)->trace);
    g_free(data);
}

struct feed *feed_create(bt_self_component *self, struct analysis *analysis)
{
    struct feed *feed = g_new(struct feed, 1);

    *feed = (struct feed){
        .mip_version = bt_self_component_get_graph_mip_version(self),
        .analysis = analysis,
        .decoder = decoder_create(),
        .traces = g_ptr_array_new_with_free_func(destroy_trace),
        .streams = g_hash_table_new_full(NULL, NULL, NULL, g_free),
        .now_ns = -FOREVER,
    };
    return feed;
}

void feed_destroy(struct feed *feed)
{
    if (!feed)
        return;
    decoder_destroy(feed->decoder);
    g_hash_table_unref(feed->streams);
    g_ptr_array_unref(feed->traces);
    g_free(feed);
}

static struct fed_trace *reach_trace(struct feed *feed, const bt_stream *stream)
{
    const bt_trace *trace = bt_stream_borrow_trace_const(stream);

    for (guint i = 0; i < feed->traces->len; i++)
        if (((struct fed_trace *)feed->traces->pdata[i])->trace == trace)
            return feed->traces->pdata[i];

    struct trace_facts facts;
    trace_facts_read(feed->mip_version, stream, &facts);
    bt_trace_get_ref(trace);

    struct fed_trace *fed = g_new(struct fed_trace, 1);
    *fed = (struct fed_trace){trace, analysis_add_input(feed->analysis, &facts),
                              trace_integer(trace, "event_count") != UNKNOWN, 0};
    if (fed->counted) {
        fed->input->counts.events = trace_integer(trace, "event_count");
        fed->input->counts.switches = trace_integer(trace, "switch_count");
        fed->input->counts.lost = trace_integer(trace, "lost_count");
    }
    g_ptr_array_add(feed->traces, fed);
    return fed;
}

static struct fed_stream *reach_stream(struct feed *feed, const bt_stream *stream)
{
    if (feed->last_stream && feed->last_stream->stream == stream)
        return feed->last_stream;

    struct fed_stream *fed = g_hash_table_lookup(feed->streams, stream);
    if (!fed) {
        const bt_stream_class *class = bt_stream_borrow_class_const(stream);
        struct fed_trace *trace = reach_trace(feed, stream);
        fed = g_new(struct fed_stream, 1);
        *fed = (struct fed_stream){
            .stream = stream,
            .trace = trace,
            .has_switches =
                trace->input->witness.log && dialect_in_stream(class, DECODED_SCHED, SCHED_SWITCH),
            .has_suspensions = dialect_in_stream(class, DECODED_RUNTIME, RUNTIME_SUSPEND_END),
            .cpu = UNKNOWN,
            .covered = {FOREVER, FOREVER},
        };
        /* Beside the streams of whole CPUs, one of no CPU holds only strays. */
        fed->covers = fed->has_switches && (!trace->input->facts.system_wide ||
                                            bt_stream_class_borrow_packet_context_field_class_const(class));
        if (fed->covers)
            trace->input->witness.log->unstarted++;
        g_hash_table_insert(feed->streams, (void *)stream, fed);
    }
    return feed->last_stream = fed;
}

static void reach_time(struct fed_stream *stream, int64_t time_ns)
{
    struct sched_log *log = stream->trace->input->witness.log;

    if (stream->covered.start_ns == FOREVER) {
        stream->covered.start_ns = time_ns;
        if (stream->covers) {
            log->unstarted--;
            sched_log_cover(log, stream->cpu, (struct span){time_ns, FOREVER});
        }
    }
    stream->covered.end_ns = time_ns;
}

static void end_stream(struct feed *feed, struct fed_stream *stream)
{
    struct sched_log *log = stream->trace->input->witness.log;

    if (stream->covers && stream->covered.start_ns == FOREVER)
        log->unstarted--;
    else if (stream->covers)
        sched_log_cover(log, stream->cpu, stream->covered);
    feed->last_stream = NULL;
    g_hash_table_remove(feed->streams, stream->stream);
}

static void add_count(int64_t *total, bt_property_availability availability, uint64_t count)
{
    if (availability == BT_PROPERTY_AVAILABILITY_NOT_AVAILABLE || count > (uint64_t)(FOREVER - *total))
        *total = UNKNOWN;
    else if (*total != UNKNOWN)
        *total += (int64_t)count;
}

static void take_loss(struct fed_stream *stream, const bt_message *message, struct span span)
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
        sched_log_lose(input->witness.log, stream->cpu, span);
    if (stream->has_suspensions)
        analysis_lose_runtime_events(input, span);
}

static void take_event(struct feed *feed, struct fed_stream *stream, const bt_message *message,
                       int64_t time_ns, struct decoded *decoded)
{
    struct input *input = stream->trace->input;

    decoder_decode(feed->decoder, bt_message_event_borrow_event_const(message), time_ns, stream->cpu,
                   decoded);
    if (decoded->kind == DECODED_RUNTIME) {
        analysis_add_runtime_event(feed->analysis, input, &decoded->runtime);
    } else if (decoded->kind == DECODED_SCHED) {
        analysis_add_sched_event(feed->analysis, input, &decoded->sched);
        input->counts.switches += !stream->trace->counted && decoded->sched.type == SCHED_SWITCH;
    } else if (decoded->kind == DECODED_GARBLED) {
        stream->trace->garbled++;
        if (stream->has_suspensions)
            analysis_lose_runtime_events(input, (struct span){time_ns, time_ns + 1});
    }
}

int64_t feed_take(struct feed *feed, const bt_message *message, struct decoded *decoded)
{
    bt_message_type type = bt_message_get_type(message);
    const bt_stream *source = timing_stream_of(message);
    struct span span;
    bool timed = timing_of(message, &span);

    decoded->kind = DECODED_NOTHING;
    if (timed && span.start_ns > feed->now_ns)
        analysis_advance(feed->analysis, feed->now_ns = span.start_ns);
    if (!source)
        return feed->now_ns;

    struct fed_stream *stream = reach_stream(feed, source);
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
        end_stream(feed, stream);
    } else if (type == BT_MESSAGE_TYPE_EVENT) {
        stream->trace->input->counts.events += !stream->trace->counted;
        if (timed)
            take_event(feed, stream, message, span.start_ns, decoded);
    }
    return feed->now_ns;
}

void feed_summarise(const struct feed *feed, struct report *report)
{
    for (guint i = 0; i < feed->traces->len; i++) {
        const struct fed_trace *trace = feed->traces->pdata[i];
        const char *warnings = trace_string(trace->trace, "warnings");
        g_auto(GStrv) lines = g_strsplit(warnings ? warnings : "", "\n", -1);

        for (char **line = lines; *line; line++)
            if (**line)
                report_warn(report, "%s", *line);
        if (trace->garbled)
            report_warn(report, "%s has events of ranges that do not decode (%" PRId64 "), and were skipped",
                        trace->input->facts.path, trace->garbled);
    }
    analysis_summarise(feed->analysis, report);
}
