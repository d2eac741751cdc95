#include "tests/unit/support/perf_case.h"

#include "cli/installation.h"

static const bt_component_class_source *source_class(void)
{
    static const bt_plugin_set *plugins;

    if (!plugins) {
        g_autofree char *path = installation_plugin_path(NULL);
        assert_non_null(path);
        assert_int_equal(bt_plugin_find_all_from_file(path, BT_TRUE, &plugins), 0);
    }
    return bt_plugin_borrow_source_component_class_by_name_const(
        bt_plugin_set_borrow_plugin_by_index_const(plugins, 0), "perf");
}

int perf_case_set_up(void **state)
{
    struct perf_case *c = g_new0(struct perf_case, 1);

    c->graph.events = g_string_new(NULL);
    c->graph.frames = g_string_new(NULL);
    *state = c;
    return 0;
}

int perf_case_tear_down(void **state)
{
    struct perf_case *c = *state;

    source_graph_finish(&c->graph);
    g_string_free(c->graph.events, TRUE);
    g_string_free(c->graph.frames, TRUE);
    g_free(c);
    return 0;
}

bool perf_case_read(struct perf_case *c, const void *bytes, size_t size)
{
    source_graph_finish(&c->graph);
    g_string_truncate(c->graph.events, 0);
    g_string_truncate(c->graph.frames, 0);
    c->graph.event_count = c->graph.lost_count = 0;
    return source_graph_run(&c->graph, source_class(), source_graph_store(bytes, size));
}

void perf_case_read_written(struct perf_case *c)
{
    g_autoptr(GByteArray) bytes = perf_writer_finish(&c->writer);

    if (!perf_case_read(c, bytes->data, bytes->len))
        fail_msg("%s", c->graph.error);
}
