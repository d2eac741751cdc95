#include "tests/unit/support/source_graph.h"

#include <inttypes.h>
#include <sys/mman.h>
#include <unistd.h>

#include "converters/plugin/components.h"
#include "converters/plugin/source.h"

struct stream {
    bool in_packet;
    bool has_loss; /* The open packet, or the next. */
    uint64_t packet_begin_ns;
    uint64_t packet_end_ns;
    uint64_t loss_end_ns;
    uint64_t lost;
};

struct sink {
    struct source_graph *graph;
    GHashTable *streams; /* Owned struct stream, of those that have begun and not ended. */
    uint64_t now_ns;
};

static uint64_t advance(struct sink *sink, const bt_clock_snapshot *snapshot)
{
    g_assert_cmpuint(bt_clock_snapshot_get_value(snapshot), >=, sink->now_ns);
    return sink->now_ns = bt_clock_snapshot_get_value(snapshot);
}

static struct stream *find_stream(struct sink *sink, const bt_stream *stream, bool in_packet)
{
    struct stream *state = g_hash_table_lookup(sink->streams, stream);

    g_assert(state && state->in_packet == in_packet);
    return state;
}

static void print_field(GString *text, const bt_field *field)
{
    bt_field_class_type type = bt_field_get_class_type(field);

    if (type == BT_FIELD_CLASS_TYPE_SIGNED_INTEGER) {
        g_string_append_printf(text, "%" PRId64, bt_field_integer_signed_get_value(field));
    } else if (type == BT_FIELD_CLASS_TYPE_UNSIGNED_INTEGER) {
        g_string_append_printf(text, "%" PRIu64, bt_field_integer_unsigned_get_value(field));
    } else if (type == BT_FIELD_CLASS_TYPE_STRING) {
        g_string_append_printf(text, "'%s'", bt_field_string_get_value(field));
    } else {
        g_string_append_c(text, '[');
        for (uint64_t i = 0; i < bt_field_array_get_length(field); i++) {
            g_string_append(text, i ? "," : "");
            print_field(text, bt_field_array_borrow_element_field_by_index_const(field, i));
        }
        g_string_append_c(text, ']');
    }
}

static void print_members(GString *text, const bt_field *structure)
{
    const bt_field_class *class = bt_field_borrow_class_const(structure);

    for (uint64_t i = 0; i < bt_field_class_structure_get_member_count(class); i++) {
        g_string_append_printf(text, " %s=",
                               bt_field_class_structure_member_get_name(
                                   bt_field_class_structure_borrow_member_by_index_const(class, i)));
        print_field(text, bt_field_structure_borrow_member_field_by_index_const(structure, i));
    }
}

/* Told by its class's place and not its name, since a file may call its own events anything. */
static bool is_counted(const bt_event_class *class)
{
    uint64_t id = bt_event_class_get_id(class);

    return id < 1 || id > 3;
}

static void take_event(struct sink *sink, const bt_message *message)
{
    const bt_event *event = bt_message_event_borrow_event_const(message);
    const bt_event_class *class = bt_event_borrow_class_const(event);
    const bt_stream *stream = bt_event_borrow_stream_const(event);
    GString *text = sink->graph->events;

    find_stream(sink, stream, true);
    advance(sink, bt_message_event_borrow_default_clock_snapshot_const(message));
    sink->graph->event_count += is_counted(class);
    if (!text)
        return;
    g_string_append_printf(text, "%" PRIu64 " %s %s", sink->now_ns, bt_stream_get_name(stream),
                           bt_event_class_get_name(class));
    print_members(text, bt_event_borrow_common_context_field_const(event));
    print_members(text, bt_event_borrow_payload_field_const(event));
    g_string_append_c(text, '\n');
}

static void begin_packet(struct sink *sink, const bt_message *message)
{
    const bt_packet *packet = bt_message_packet_beginning_borrow_packet_const(message);
    struct stream *stream = find_stream(sink, bt_packet_borrow_stream_const(packet), false);

    stream->in_packet = true;
    stream->packet_begin_ns =
        advance(sink, bt_message_packet_beginning_borrow_default_clock_snapshot_const(message));
}

static void end_packet(struct sink *sink, const bt_message *message)
{
    const bt_stream *owner =
        bt_packet_borrow_stream_const(bt_message_packet_end_borrow_packet_const(message));
    struct stream *stream = find_stream(sink, owner, true);
    GString *text = sink->graph->frames;

    stream->packet_end_ns = advance(sink, bt_message_packet_end_borrow_default_clock_snapshot_const(message));
    g_assert(!stream->has_loss || stream->loss_end_ns == stream->packet_end_ns);
    if (text) {
        g_string_append_printf(text, "%s %" PRIu64 "-%" PRIu64, bt_stream_get_name(owner),
                               stream->packet_begin_ns, stream->packet_end_ns);
        if (stream->has_loss)
            g_string_append_printf(text, " lost %" PRIu64, stream->lost);
        g_string_append_c(text, '\n');
    }
    stream->in_packet = stream->has_loss = false;
}

static void take_loss(struct sink *sink, const bt_message *message)
{
    struct stream *stream =
        find_stream(sink, bt_message_discarded_events_borrow_stream_const(message), false);

    advance(sink, bt_message_discarded_events_borrow_beginning_default_clock_snapshot_const(message));
    g_assert(!stream->has_loss && sink->now_ns == stream->packet_end_ns);
    stream->has_loss = true;
    stream->loss_end_ns = bt_clock_snapshot_get_value(
        bt_message_discarded_events_borrow_end_default_clock_snapshot_const(message));
    if (bt_message_discarded_events_get_count(message, &stream->lost) != BT_PROPERTY_AVAILABILITY_AVAILABLE)
        stream->lost = 0;
    sink->graph->lost_count += stream->lost;
}

static void begin_stream(struct sink *sink, const bt_stream *stream)
{
    g_assert_true(g_hash_table_insert(sink->streams, (gpointer)stream, g_new0(struct stream, 1)));
    if (!sink->graph->trace)
        bt_trace_get_ref(sink->graph->trace = bt_stream_borrow_trace_const(stream));
}

/* The filter takes a stream that has not ended for one that still covers its CPU. */
static void end_stream(struct sink *sink, const bt_stream *stream)
{
    g_assert_cmpuint(find_stream(sink, stream, false)->packet_end_ns, ==, sink->now_ns);
    g_hash_table_remove(sink->streams, stream);
}

static void take_message(struct sink *sink, const bt_message *message)
{
    switch (bt_message_get_type(message)) {
    case BT_MESSAGE_TYPE_STREAM_BEGINNING:
        begin_stream(sink, bt_message_stream_beginning_borrow_stream_const(message));
        break;
    case BT_MESSAGE_TYPE_PACKET_BEGINNING:
        begin_packet(sink, message);
        break;
    case BT_MESSAGE_TYPE_EVENT:
        take_event(sink, message);
        break;
    case BT_MESSAGE_TYPE_PACKET_END:
        end_packet(sink, message);
        break;
    case BT_MESSAGE_TYPE_DISCARDED_EVENTS:
        take_loss(sink, message);
        break;
    default:
        g_assert(bt_message_get_type(message) == BT_MESSAGE_TYPE_STREAM_END);
        end_stream(sink, bt_message_stream_end_borrow_stream_const(message));
    }
}

static bt_graph_simple_sink_component_consume_func_status consume(bt_message_iterator *iterator, void *data)
{
    bt_message_array_const messages;
    uint64_t count;

    bt_message_iterator_next_status status = bt_message_iterator_next(iterator, &messages, &count);
    if (status != BT_MESSAGE_ITERATOR_NEXT_STATUS_OK)
        return status == BT_MESSAGE_ITERATOR_NEXT_STATUS_END
                   ? BT_GRAPH_SIMPLE_SINK_COMPONENT_CONSUME_FUNC_STATUS_END
                   : BT_GRAPH_SIMPLE_SINK_COMPONENT_CONSUME_FUNC_STATUS_ERROR;
    for (uint64_t i = 0; i < count; i++) {
        take_message(data, messages[i]);
        bt_message_put_ref(messages[i]);
    }
    return BT_GRAPH_SIMPLE_SINK_COMPONENT_CONSUME_FUNC_STATUS_OK;
}

static bt_component_class_source *create_class(const char *name, source_initializer *initialize)
{
    bt_message_iterator_class *iterator = bt_message_iterator_class_create(source_iterator_next);

    bt_message_iterator_class_set_initialize_method(iterator, source_iterator_initialize);
    bt_message_iterator_class_set_finalize_method(iterator, source_iterator_finalize);

    bt_component_class_source *class = bt_component_class_source_create(name, iterator);
    bt_component_class_source_set_initialize_method(class, initialize);
    bt_component_class_source_set_finalize_method(class, source_finalize);
    bt_message_iterator_class_put_ref(iterator);
    return class;
}

const bt_component_class_source *source_graph_perf_class(void)
{
    static bt_component_class_source *class;

    if (!class)
        class = create_class("perf", perf_source_initialize);
    return class;
}

const bt_component_class_source *source_graph_nettrace_class(void)
{
    static bt_component_class_source *class;

    if (!class)
        class = create_class("nettrace", nettrace_source_initialize);
    return class;
}

static bt_value *create_parameters(const struct source_graph *graph, const char *path)
{
    bt_value *params = bt_value_map_create();
    bt_value *list;

    bt_value_map_insert_bool_entry(params, "quiet", BT_TRUE);
    bt_value_map_insert_empty_array_entry(params, "inputs", &list);
    bt_value_array_append_string_element(list, path);
    if (graph->windows)
        bt_value_map_insert_empty_array_entry(params, "windows", &list);
    for (size_t i = 0; graph->windows && i < graph->window_times; i++)
        bt_value_array_append_signed_integer_element(list, graph->windows[i]);
    return params;
}

bool source_graph_run(struct source_graph *graph, const bt_component_class_source *source, const char *path)
{
    struct sink sink = {.graph = graph, .streams = g_hash_table_new_full(NULL, NULL, NULL, g_free)};
    bt_value *params = create_parameters(graph, path);
    bt_graph *inner = bt_graph_create(bt_get_maximal_mip_version());
    const bt_component_source *from;
    const bt_component_sink *to;

    bt_logging_set_global_level(BT_LOGGING_LEVEL_NONE);
    bool ran = !bt_graph_add_source_component(inner, source, "from", params, BT_LOGGING_LEVEL_NONE, &from) &&
               !bt_graph_add_simple_sink_component(inner, "to", NULL, consume, NULL, &sink, &to) &&
               !bt_graph_connect_ports(inner, bt_component_source_borrow_output_port_by_index_const(from, 0),
                                       bt_component_sink_borrow_input_port_by_index_const(to, 0), NULL) &&
               !bt_graph_run(inner);
    if (ran) {
        g_assert_cmpuint(g_hash_table_size(sink.streams), ==, 0);
    } else {
        const bt_error *error = bt_current_thread_take_error();
        graph->error = g_strdup(bt_error_cause_get_message(bt_error_borrow_cause_by_index(error, 0)));
        bt_error_release(error);
    }
    bt_graph_put_ref(inner);
    bt_value_put_ref(params);
    g_hash_table_unref(sink.streams);
    return ran;
}

void source_graph_finish(struct source_graph *graph)
{
    BT_TRACE_PUT_REF_AND_RESET(graph->trace);
    g_clear_pointer(&graph->error, g_free);
}

static const bt_value *environment(const struct source_graph *graph, const char *name)
{
    return graph->trace ? bt_trace_borrow_environment_entry_value_by_name_const(graph->trace, name) : NULL;
}

int64_t source_graph_number(const struct source_graph *graph, const char *name)
{
    const bt_value *value = environment(graph, name);

    g_assert(value);
    return bt_value_integer_signed_get(value);
}

const char *source_graph_text(const struct source_graph *graph, const char *name)
{
    const bt_value *value = environment(graph, name);

    return value ? bt_value_string_get(value) : "";
}

const char *source_graph_store(const void *bytes, size_t size)
{
    static int fd = -1;
    static char path[32];

    if (fd < 0)
        fd = memfd_create("input", MFD_CLOEXEC);
    g_assert_true(ftruncate(fd, (off_t)size) == 0 && pwrite(fd, bytes, size, 0) == (ssize_t)size);
    g_snprintf(path, sizeof path, "/proc/self/fd/%d", fd);
    return path;
}
