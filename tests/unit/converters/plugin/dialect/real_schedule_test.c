/* A real kernel's events, once decoded, must agree with each other: a thread next runs where it was last
 * sent. */
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>

#include <cmocka.h>

#include "cli/installation.h"
#include "converters/plugin/dialect/decoder.h"
#include "converters/plugin/fields.h"

/* The fixture's machine had just booted. */
#define TIDS 1024

struct tally {
    struct decoder *decoder;
    int64_t sent_to[TIDS]; /* One more than the CPU, or 0. */
    int arrived;
    int astray;
    int signals;
};

static void take_event(struct tally *tally, const bt_event *event)
{
    const bt_field *context = bt_packet_borrow_context_field_const(bt_event_borrow_packet_const(event));
    int64_t cpu = field_integer(field_member(context, "cpu_id"));
    struct decoded decoded;
    const struct sched_event *sched = &decoded.sched;

    decoder_decode(tally->decoder, event, 0, cpu, &decoded);
    tally->signals += decoded.kind == DECODED_SCHED && sched->type == SCHED_SIGNAL;
    if (decoded.kind == DECODED_SCHED && sched->type == SCHED_MIGRATE) {
        assert_in_range(sched->tid, 1, TIDS - 1);
        assert_int_not_equal(sched->from_cpu, sched->to_cpu);
        tally->sent_to[sched->tid] = sched->to_cpu + 1;
    } else if (decoded.kind == DECODED_SCHED && sched->type == SCHED_SWITCH) {
        assert_in_range(sched->next_tid, 0, TIDS - 1);
        if (tally->sent_to[sched->next_tid])
            ++*(tally->sent_to[sched->next_tid] == cpu + 1 ? &tally->arrived : &tally->astray);
        tally->sent_to[sched->next_tid] = 0;
    }
}

static bt_graph_simple_sink_component_consume_func_status consume(bt_message_iterator *iterator, void *tally)
{
    bt_message_array_const messages;
    uint64_t count;

    if (bt_message_iterator_next(iterator, &messages, &count) != BT_MESSAGE_ITERATOR_NEXT_STATUS_OK)
        return BT_GRAPH_SIMPLE_SINK_COMPONENT_CONSUME_FUNC_STATUS_END;
    for (uint64_t i = 0; i < count; i++) {
        if (bt_message_get_type(messages[i]) == BT_MESSAGE_TYPE_EVENT)
            take_event(tally, bt_message_event_borrow_event_const(messages[i]));
        bt_message_put_ref(messages[i]);
    }
    return BT_GRAPH_SIMPLE_SINK_COMPONENT_CONSUME_FUNC_STATUS_OK;
}

static void read_perf_data(const char *path, struct tally *tally)
{
    g_autofree char *plugin_path = installation_plugin_path(NULL);
    const bt_plugin_set *plugins;
    const bt_component_source *from;
    const bt_component_sink *to;
    bt_graph *graph = bt_graph_create(bt_get_maximal_mip_version());
    bt_value *params = bt_value_map_create();
    bt_value *inputs;

    assert_int_equal(bt_plugin_find_all_from_file(plugin_path, BT_TRUE, &plugins), 0);
    const bt_component_class_source *source = bt_plugin_borrow_source_component_class_by_name_const(
        bt_plugin_set_borrow_plugin_by_index_const(plugins, 0), "perf");
    bt_value_map_insert_empty_array_entry(params, "inputs", &inputs);
    bt_value_array_append_string_element(inputs, path);
    assert_false(bt_graph_add_source_component(graph, source, "from", params, BT_LOGGING_LEVEL_NONE, &from) ||
                 bt_graph_add_simple_sink_component(graph, "to", NULL, consume, NULL, tally, &to) ||
                 bt_graph_connect_ports(graph, bt_component_source_borrow_output_port_by_index_const(from, 0),
                                        bt_component_sink_borrow_input_port_by_index_const(to, 0), NULL) ||
                 bt_graph_run(graph));
    decoder_destroy(g_steal_pointer(&tally->decoder));
    bt_value_put_ref(params);
    bt_graph_put_ref(graph);
    bt_plugin_set_put_ref(plugins);
}

static void a_thread_that_migrates_arrives(G_GNUC_UNUSED void **state)
{
    struct tally tally = {.decoder = decoder_create()};

    read_perf_data(FIXTURES "/demo/perf/perf.data", &tally);
    assert_int_equal(tally.astray, 0);
    assert_true(tally.arrived > 50);
    /* `perf script` shows this many of signal 34, with which the runtime stops threads. */
    assert_int_equal(tally.signals, 13);
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(a_thread_that_migrates_arrives)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
