#include "converters/plugin/api/trace_facts.h"

#include "converters/base/name.h"
#include "converters/plugin/api/dialect_lookup.h"
#include "converters/plugin/mip.h"
#include "converters/plugin/timing.h"

int64_t trace_integer(const bt_trace *trace, const char *name)
{
    const bt_value *value = bt_trace_borrow_environment_entry_value_by_name_const(trace, name);

    return value && bt_value_is_signed_integer(value) ? bt_value_integer_signed_get(value) : UNKNOWN;
}

const char *trace_string(const bt_trace *trace, const char *name)
{
    const bt_value *value = bt_trace_borrow_environment_entry_value_by_name_const(trace, name);

    return value && bt_value_is_string(value) ? bt_value_string_get(value) : NULL;
}

static const char *either(const char *first, const char *second)
{
    return first ? first : second;
}

static const char *kind_of(const char *tracer)
{
    static const char *const kinds[][2] = {
        {"lttng-ust", "lttng-ust"}, {"lttng-modules", "lttng-kernel"}, {"perf", "perf"},
        {"pausetrace-bpf", "bpf"},  {"pausetrace-host", "cgroups"},    {"eventpipe", "nettrace"},
    };

    for (size_t i = 0; i < G_N_ELEMENTS(kinds); i++)
        if (!g_strcmp0(tracer, kinds[i][0]))
            return g_intern_static_string(kinds[i][1]);
    return g_intern_static_string("ctf");
}

/* source.ctf.fs names each stream for its file. */
static const char *path_of(const bt_stream *stream)
{
    const bt_trace *trace = bt_stream_borrow_trace_const(stream);
    const char *name = bt_stream_get_name(stream);

    if (name && g_path_is_absolute(name)) {
        g_autofree char *folder = g_path_get_dirname(name);
        return name_intern(folder);
    }
    name = name_intern(either(trace_string(trace, "path"), bt_trace_get_name(trace)));
    return name ? name : g_intern_static_string("(unnamed trace)");
}

/* A nettrace and sink.ctf.fs have no class for an event that never came, so our sources say what was
 * recorded. */
static bool was_recorded(const bt_trace *trace, const char *entry, enum decoded_kind kind, int type)
{
    return trace_integer(trace, entry) == 1 ||
           dialect_in_trace(bt_trace_borrow_class_const(trace), kind, type);
}

static enum evidence evidence_of(const bt_trace *trace)
{
    const struct dialect *dialect =
        dialect_in_trace(bt_trace_borrow_class_const(trace), DECODED_SCHED, SCHED_SWITCH);

    if (!dialect || trace_integer(trace, "switch_count") == 0)
        return EVIDENCE_NONE;
    if (dialect == &bpf_dialect)
        return EVIDENCE_BPF;
    return dialect == &lttng_kernel_dialect ? EVIDENCE_LTTNG : EVIDENCE_PERF;
}

void trace_facts_read(uint64_t mip_version, const bt_stream *stream, struct trace_facts *facts)
{
    const bt_trace *trace = bt_stream_borrow_trace_const(stream);
    const bt_clock_class *clock =
        bt_stream_class_borrow_default_clock_class_const(bt_stream_borrow_class_const(stream));
    const char *tracer = trace_string(trace, "tracer_name");

    /* LTTng uses the boot id as its clock's UUID. Other tracers' UUIDs mean nothing. */
    g_autofree char *boot_id =
        clock && tracer && g_str_has_prefix(tracer, "lttng") ? mip_clock_uuid(mip_version, clock) : NULL;
    *facts = (struct trace_facts){
        .path = path_of(stream),
        .kind = kind_of(tracer),
        .host = name_intern(either(trace_string(trace, "hostname"), trace_string(trace, "host"))),
        .boot_id = name_intern(boot_id),
        .epoch_offset_ns = timing_offset_ns(clock),
        .evidence = evidence_of(trace),
        .monotonic = trace_integer(trace, "monotonic") != 0,
        .system_wide = trace_integer(trace, "system_wide") != 0,
        .has_wakeups = was_recorded(trace, "has_wakeups", DECODED_SCHED, SCHED_WAKE),
        .has_signals = was_recorded(trace, "has_signals", DECODED_SCHED, SCHED_SIGNAL),
        .has_interrupts = trace_integer(trace, "interrupts_on") != 0 &&
                          was_recorded(trace, "has_interrupts", DECODED_SCHED, SCHED_INTERRUPT_ENTRY),
        .has_throttles = trace_integer(trace, "has_throttles") == 1,
        .has_stacks = evidence_of(trace) == EVIDENCE_BPF,
        .windowed = evidence_of(trace) == EVIDENCE_BPF,
        .has_gc_detail = was_recorded(trace, "has_gc_detail", DECODED_RUNTIME, RUNTIME_GC_MARK),
        .has_stalls = was_recorded(trace, "has_stalls", DECODED_RUNTIME, RUNTIME_STALL_END),
    };
}
