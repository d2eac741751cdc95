#include "converters/plugin/api/dialect_lookup.h"

#include <string.h>

static const struct dialect *const dialects[] = {
    &pausetrace_dialect, &dotnet_dialect,      &lttng_kernel_dialect,
    &perf_dialect,       &perf_switch_dialect, &bpf_dialect,
};

static bool names_match(const char *name, const char *listed)
{
    if (!g_str_has_prefix(name, listed))
        return false;

    const char *rest = name + strlen(listed);
    return !*rest || (g_str_has_prefix(rest, "_V") && g_ascii_isdigit(rest[2]) && !rest[3]);
}

static bool trace_declares(const bt_trace_class *trace_class, const char *name)
{
    for (uint64_t s = 0; s < bt_trace_class_get_stream_class_count(trace_class); s++) {
        const bt_stream_class *stream_class =
            bt_trace_class_borrow_stream_class_by_index_const(trace_class, s);
        for (uint64_t e = 0; e < bt_stream_class_get_event_class_count(stream_class); e++)
            if (!g_strcmp0(name, bt_event_class_get_name(
                                     bt_stream_class_borrow_event_class_by_index_const(stream_class, e))))
                return true;
    }
    return false;
}

const struct dialect_event *dialect_find(const struct dialect *dialect, const char *name)
{
    for (const struct dialect_event *event = dialect->events; event->name; event++)
        if (names_match(name, event->name))
            return event;
    return NULL;
}

const struct dialect_event *dialect_lookup(const bt_event_class *event_class, const struct dialect **dialect)
{
    const char *name = bt_event_class_get_name(event_class);
    const bt_trace_class *trace_class =
        bt_stream_class_borrow_trace_class_const(bt_event_class_borrow_stream_class_const(event_class));

    for (size_t i = 0; name && i < G_N_ELEMENTS(dialects); i++) {
        const struct dialect_event *event = dialect_find(dialects[i], name);
        if (!event)
            continue;
        *dialect = dialects[i];
        return dialects[i]->yields_to && trace_declares(trace_class, dialects[i]->yields_to) ? NULL : event;
    }
    return NULL;
}

const struct dialect *dialect_in_stream(const bt_stream_class *stream_class, enum decoded_kind kind, int type)
{
    for (uint64_t i = 0; i < bt_stream_class_get_event_class_count(stream_class); i++) {
        const struct dialect *dialect;
        const struct dialect_event *event =
            dialect_lookup(bt_stream_class_borrow_event_class_by_index_const(stream_class, i), &dialect);
        if (event && dialect->kind == kind && event->type == type)
            return dialect;
    }
    return NULL;
}

const struct dialect *dialect_in_trace(const bt_trace_class *trace_class, enum decoded_kind kind, int type)
{
    const struct dialect *dialect = NULL;

    for (uint64_t i = 0; !dialect && i < bt_trace_class_get_stream_class_count(trace_class); i++)
        dialect =
            dialect_in_stream(bt_trace_class_borrow_stream_class_by_index_const(trace_class, i), kind, type);
    return dialect;
}
