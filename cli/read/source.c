#include "cli/read/source.h"

#include "converters/plugin/api/dialect_lookup.h"
#include "converters/plugin/api/memory.h"
#include "converters/plugin/api/trace_facts.h"

struct source *source_create(const struct format *format, const char *path, const char *capture)
{
    struct source *source = g_new(struct source, 1);

    *source = (struct source){
        .format = format,
        .paths = g_ptr_array_new_with_free_func(g_free),
        .capture = g_strdup(capture),
        .repairs = g_ptr_array_new_with_free_func((GDestroyNotify)repair_destroy),
    };
    g_ptr_array_add(source->paths, g_strdup(path));
    return source;
}

void source_destroy(struct source *source)
{
    if (!source)
        return;
    g_ptr_array_unref(source->paths);
    g_ptr_array_unref(source->repairs);
    list_clear(&source->ports);
    g_free(source->capture);
    g_free(source);
}

const char *source_path(const struct source *source)
{
    return source->paths->pdata[0];
}

bt_value *source_create_parameters(const struct source *source)
{
    g_autoptr(GPtrArray) inputs = g_ptr_array_new();
    bt_value *parameters = parameters_create();

    for (guint i = 0; i < source->paths->len; i++) {
        char *path = source->paths->pdata[i];
        for (guint r = 0; r < source->repairs->len; r++) {
            const struct repair *repair = source->repairs->pdata[r];
            if (g_str_equal(repair->original, source->paths->pdata[i]))
                path = repair->folder;
        }
        g_ptr_array_add(inputs, path);
    }
    parameters_set_strings(parameters, "inputs", inputs);
    if (!source->format->needs_salvage)
        parameters_set_bool(parameters, "quiet", true);
    return parameters;
}

struct probe {
    struct source *source;
    struct source_port *port;
    uint64_t mip_version;
};

static bool is_cut(const struct source *source, const char *stream_name)
{
    for (guint i = 0; stream_name && i < source->repairs->len; i++)
        if (repair_has_cut(source->repairs->pdata[i], stream_name))
            return true;
    return false;
}

static void learn_from(const struct probe *probe, const bt_stream *stream)
{
    struct source *source = probe->source;
    const bt_stream_class *class = bt_stream_borrow_class_const(stream);
    const bt_clock_class *clock = bt_stream_class_borrow_default_clock_class_const(class);

    if (!source->probed)
        trace_facts_read(probe->mip_version, stream, &source->facts);
    source->probed = true;
    source->from_epoch = clock && bt_clock_class_origin_is_unix_epoch(clock);
    probe->port->has_suspensions = dialect_in_stream(class, DECODED_RUNTIME, RUNTIME_SUSPEND_END);
    probe->port->cut = is_cut(source, bt_stream_get_name(stream));
    source->has_suspensions |= probe->port->has_suspensions;
}

/* A stream that fails at once is left for the real run, which warns of it. */
static bt_graph_simple_sink_component_consume_func_status probe_port(bt_message_iterator *iterator,
                                                                     void *data)
{
    bt_message_array_const messages;
    uint64_t count = 0;

    if (bt_message_iterator_next(iterator, &messages, &count) != BT_MESSAGE_ITERATOR_NEXT_STATUS_OK)
        count = 0;
    bt_current_thread_clear_error();
    for (uint64_t i = 0; i < count; i++) {
        if (i == 0 && bt_message_get_type(messages[i]) == BT_MESSAGE_TYPE_STREAM_BEGINNING)
            learn_from(data, bt_message_stream_beginning_borrow_stream_const(messages[i]));
        bt_message_put_ref(messages[i]);
    }
    return BT_GRAPH_SIMPLE_SINK_COMPONENT_CONSUME_FUNC_STATUS_END;
}

bool source_probe(struct source *source, GError **error)
{
    g_autoptr(bt_value) parameters = source_create_parameters(source);
    struct graph graph = {0};
    const struct node *node = graph_add(&graph, source->format->component, parameters, NULL);

    graph_build(&graph);

    guint count = (guint)graph_output_count(&graph, node);
    struct probe *probes = g_new0(struct probe, count + 1);
    list_clear(&source->ports);
    source->ports = g_array_set_size(g_array_new(FALSE, TRUE, sizeof(struct source_port)), count);
    for (guint i = 0; i < count; i++) {
        g_autofree char *name = g_strdup_printf("probe-%u", i);
        const bt_component_sink *sink = NULL;
        probes[i] = (struct probe){source, LIST_AT(source->ports, struct source_port, i), graph.mip_version};
        must_succeed(
            bt_graph_add_simple_sink_component(graph.graph, name, NULL, probe_port, NULL, &probes[i], &sink));
        graph_connect(&graph, node, i,
                      &(struct node){.component = bt_component_sink_as_component_const(sink)});
    }

    bool ok = (!count && !graph.error) || graph_run(&graph, error);
    graph_finish(&graph);
    g_free(probes);
    return ok;
}
