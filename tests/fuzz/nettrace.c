/*
 * Fuzzes the nettrace source, from a file's bytes to babeltrace's messages, and on through the analysis. The
 * same bytes then go through the recorder, as if a process had sent them.
 */
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

#include "cli/record/eventpipe/journal.h"
#include "cli/record/eventpipe/stream.h"
#include "converters/nettrace/file.h"
#include "converters/plugin/correlate/intake.h"
#include "tests/unit/support/source_graph.h"

struct consumer {
    bt_message_iterator *iterator;
    struct analysis *analysis;
    struct intake *intake;
};

static struct consumer *consumer_of(bt_self_component_sink *self)
{
    return bt_self_component_get_data(bt_self_component_sink_as_self_component(self));
}

static bt_component_class_initialize_method_status
initialize(bt_self_component_sink *self, G_GNUC_UNUSED bt_self_component_sink_configuration *configuration,
           G_GNUC_UNUSED const bt_value *parameters, void *data)
{
    struct consumer *consumer = data;

    consumer->intake = intake_create(bt_self_component_sink_as_self_component(self), consumer->analysis);
    bt_self_component_set_data(bt_self_component_sink_as_self_component(self), consumer);
    g_assert_false(bt_self_component_sink_add_input_port(self, "in", NULL, NULL));
    return BT_COMPONENT_CLASS_INITIALIZE_METHOD_STATUS_OK;
}

static bt_component_class_sink_consume_method_status consume(bt_self_component_sink *self)
{
    struct consumer *consumer = consumer_of(self);
    bt_message_array_const messages;
    uint64_t count;
    struct decoded decoded;

    if (!consumer->iterator)
        g_assert_false(bt_message_iterator_create_from_sink_component(
            self, bt_self_component_sink_borrow_input_port_by_index(self, 0), &consumer->iterator));

    bool more =
        bt_message_iterator_next(consumer->iterator, &messages, &count) == BT_MESSAGE_ITERATOR_NEXT_STATUS_OK;
    for (uint64_t i = 0; more && i < count; i++) {
        intake_take(consumer->intake, messages[i], &decoded);
        bt_message_put_ref(messages[i]);
    }
    if (!more)
        analysis_advance(consumer->analysis, FOREVER);
    for (struct pause pause; analysis_take_pause(consumer->analysis, &pause);)
        pause_finish(&pause);
    return more ? BT_COMPONENT_CLASS_SINK_CONSUME_METHOD_STATUS_OK
                : BT_COMPONENT_CLASS_SINK_CONSUME_METHOD_STATUS_END;
}

static void analyse(const char *path)
{
    struct consumer consumer = {.analysis =
                                    analysis_create(&(struct analysis_options){EVIDENCE_LTTNG, 1, UNKNOWN})};
    bt_component_class_sink *class = bt_component_class_sink_create("analysis", consume);
    bt_graph *graph = bt_graph_create(bt_get_maximal_mip_version());
    bt_value *parameters = bt_value_map_create();
    bt_value *inputs;
    const bt_component_source *from;
    const bt_component_sink *to;

    bt_component_class_sink_set_initialize_method(class, initialize);
    bt_value_map_insert_bool_entry(parameters, "quiet", BT_TRUE);
    bt_value_map_insert_bool_entry(parameters, "pauses-only", BT_TRUE);
    bt_value_map_insert_empty_array_entry(parameters, "inputs", &inputs);
    bt_value_array_append_string_element(inputs, path);
    g_assert_false(
        bt_graph_add_source_component(graph, source_graph_nettrace_class(), "from", parameters,
                                      BT_LOGGING_LEVEL_NONE, &from) ||
        bt_graph_add_sink_component_with_initialize_method_data(graph, class, "to", NULL, &consumer,
                                                                BT_LOGGING_LEVEL_NONE, &to) ||
        bt_graph_connect_ports(graph, bt_component_source_borrow_output_port_by_index_const(from, 0),
                               bt_component_sink_borrow_input_port_by_index_const(to, 0), NULL) ||
        bt_graph_run(graph));
    intake_destroy(consumer.intake);
    analysis_destroy(consumer.analysis);
    bt_message_iterator_put_ref(consumer.iterator);
    bt_graph_put_ref(graph);
    bt_component_class_sink_put_ref(class);
    bt_value_put_ref(parameters);
}

struct recorder {
    struct cursor unread;
    struct journal journal;
};

static size_t give_bytes(void *context, void *bytes, size_t size)
{
    struct cursor *unread = &((struct recorder *)context)->unread;

    size = MIN(size, unread->left);
    if (size)
        memcpy(bytes, cursor_take(unread, size), size);
    return size;
}

static int64_t begin(void *context, const struct nettrace_header *header)
{
    struct journal *journal = &((struct recorder *)context)->journal;

    journal_begin(journal, header, (struct eventpipe_extras){0}, 0);
    return -header->start_ns;
}

static void take(void *context, struct nettrace_record *record)
{
    journal_add(&((struct recorder *)context)->journal, record);
}

static void settle(void *context, int64_t until_ns)
{
    journal_settle(&((struct recorder *)context)->journal, until_ns);
}

/* Whatever the recorder was sent, what it writes must be whole. */
static void record(const uint8_t *data, size_t size)
{
    struct recorder recorder = {.unread = nettrace_cursor(data, size)};
    int fd = memfd_create("events", 0);
    g_autofree char *path = g_strdup_printf("/proc/self/fd/%d", fd);

    /* There is no process -1, so nothing is learnt from this machine. */
    journal_init(&recorder.journal, &(struct journal_plan){fd, 4096, -1, 0}, -1);
    stream_read(&(struct stream_reader){give_bytes, begin, take, settle, &recorder});

    bool begun = recorder.journal.file;
    journal_end(&recorder.journal);
    journal_finish(&recorder.journal);
    if (begun) {
        struct nettrace_file *file = nettrace_file_open(path, NULL, NULL, NULL);
        g_assert_true(file && file->warnings->len == 0);
        nettrace_file_close(file);
        analyse(path);
    }
    close(fd);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    const char *path = source_graph_store(data, size);
    struct source_graph whole = {0};

    /* A file is refused when it is opened, or not at all. */
    if (source_graph_run(&whole, source_graph_nettrace_class(), path))
        analyse(path);
    else
        g_assert_null(whole.trace);
    source_graph_finish(&whole);
    record(data, size);
    return 0;
}
