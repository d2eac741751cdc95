#include "converters/plugin/perf/trace.h"

#include "converters/base/list.h"
#include "converters/plugin/api/memory.h"
#include "converters/plugin/classes.h"
#include "converters/plugin/mip.h"
#include "converters/plugin/perf/payload.h"
#include "converters/plugin/warnings.h"

static bt_clock_class *create_clock_class(bt_self_component *self, const struct perf_input *input)
{
    bt_clock_class *clock = classes_create_clock(self, input->clock_offset_ns);
    bool monotonic = input->file->monotonic;

    mip_name_shared_clock(self, clock, monotonic ? "monotonic" : "perf_clock");
    if (monotonic)
        bt_clock_class_set_origin_is_unix_epoch(clock, BT_TRUE);
    else
        mip_set_own_origin(self, clock);
    return clock;
}

static void add_cpu_context(bt_trace_class *trace_class, bt_stream_class *stream_class)
{
    bt_field_class *context = must_exist(bt_field_class_structure_create(trace_class));

    classes_add_member(context, "cpu_id",
                       classes_create_integer(trace_class, (struct integer_form){.bytes = 4}));
    must_succeed(bt_stream_class_set_packet_context_field_class(stream_class, context));
    bt_field_class_put_ref(context);
}

static bt_stream_class *create_stream_class(bt_self_component *self, bt_trace_class *trace_class,
                                            bt_clock_class *clock, const struct perf_file *file, int32_t cpu)
{
    bt_stream_class *stream_class = must_exist(bt_stream_class_create(trace_class));

    bt_stream_class_set_default_clock_class(stream_class, clock);
    bt_stream_class_set_supports_packets(stream_class, BT_TRUE, BT_TRUE, BT_TRUE);
    bt_stream_class_set_supports_discarded_events(stream_class, BT_TRUE, BT_TRUE);
    bt_stream_class_set_assigns_automatic_stream_id(stream_class, BT_FALSE);
    if (cpu != PERF_NO_CPU)
        add_cpu_context(trace_class, stream_class);
    perf_payload_add_classes(self, stream_class, &file->header.events);
    return stream_class;
}

static void add_streams(bt_self_component *self, bt_trace *trace, const struct perf_input *input)
{
    bt_clock_class *clock = create_clock_class(self, input);
    bt_stream_class *classes[2] = {NULL, NULL}; /* Without a CPU, and with one. */

    LIST_EACH(struct perf_stream, each, input->file->coverage.streams) {
        bool has_cpu = each->cpu != PERF_NO_CPU;
        if (!classes[has_cpu])
            classes[has_cpu] =
                create_stream_class(self, bt_trace_borrow_class(trace), clock, input->file, each->cpu);
        bt_stream *stream =
            must_exist(bt_stream_create_with_id(classes[has_cpu], trace, has_cpu ? (uint64_t)each->cpu : 0));
        g_autofree char *name = has_cpu ? g_strdup_printf("cpu%d", each->cpu) : g_strdup("no-cpu");
        must_succeed(bt_stream_set_name(stream, name));
        bt_stream_put_ref(stream);
    }
    bt_stream_class_put_ref(classes[0]);
    bt_stream_class_put_ref(classes[1]);
    bt_clock_class_put_ref(clock);
}

static void set_environment(bt_trace *trace, const struct perf_file *file)
{
    g_autofree char *path = g_utf8_make_valid(file->path, -1);
    const char *const texts[][2] = {
        {"tracer_name", "perf"},
        {"domain", "kernel"},
        {"path", path},
        {"hostname", file->header.hostname},
        {"kernel_release", file->header.kernel_release},
    };
    const struct {
        const char *name;
        uint64_t value;
    } numbers[] = {
        {"monotonic", file->monotonic},
        {"system_wide", file->system_wide},
        {"event_count", file->event_count},
        {"switch_count", file->switch_count},
        {"lost_count", file->coverage.lost_count},
        {"has_sched_switch", file->has_sched_switch},
        {"has_wakeups", file->has_wakeups},
        {"has_signals", file->has_signals},
        {"has_interrupts", file->has_interrupts},
        {"first_ns", file->coverage.span.begin_ns},
        {"last_ns", file->coverage.span.end_ns},
    };

    for (size_t i = 0; i < G_N_ELEMENTS(texts); i++)
        if (texts[i][1])
            must_succeed(bt_trace_set_environment_entry_string(trace, texts[i][0], texts[i][1]));
    warnings_store(trace, file->warnings);
    for (size_t i = 0; i < G_N_ELEMENTS(numbers); i++)
        must_succeed(
            bt_trace_set_environment_entry_integer(trace, numbers[i].name, (int64_t)numbers[i].value));
}

bt_trace *perf_trace_create(bt_self_component *self, const struct perf_input *input)
{
    bt_trace_class *trace_class = must_exist(bt_trace_class_create(self));
    bt_trace *trace = must_exist(bt_trace_create(trace_class));

    bt_trace_class_put_ref(trace_class);
    must_succeed(bt_trace_set_name(trace, "perf"));
    set_environment(trace, input->file);
    add_streams(self, trace, input);
    return trace;
}
