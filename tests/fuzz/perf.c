/* Fuzzes the perf source, from a file's bytes to babeltrace's messages. */
#include "converters/plugin/perf/source.h"
#include "tests/unit/support/perf_graph.h"

#include <string.h>

static const bt_component_class_source *source_class(void)
{
    static bt_component_class_source *class;

    if (class)
        return class;
    bt_message_iterator_class *iterator = bt_message_iterator_class_create(perf_iterator_next);
    bt_message_iterator_class_set_initialize_method(iterator, perf_iterator_initialize);
    bt_message_iterator_class_set_finalize_method(iterator, perf_iterator_finalize);
    class = bt_component_class_source_create("perf", iterator);
    bt_component_class_source_set_initialize_method(class, perf_source_initialize);
    bt_component_class_source_set_finalize_method(class, perf_source_finalize);
    bt_message_iterator_class_put_ref(iterator);
    return class;
}

static void check_windows(const char *path, const struct perf_graph *whole)
{
    int64_t first = perf_graph_number(whole, "first_ns");
    int64_t fifth = (perf_graph_number(whole, "last_ns") - first) / 5;
    const int64_t windows[] = {first + fifth, first + 2 * fifth, first + 3 * fifth, first + 4 * fifth};
    struct perf_graph part = {.windows = windows, .window_times = G_N_ELEMENTS(windows)};

    g_assert_true(perf_graph_run(&part, source_class(), path));
    g_assert_cmpuint(part.event_count, <=, whole->event_count);
    g_assert_cmpuint(part.lost_count, ==, whole->lost_count);
    g_assert_cmpint(perf_graph_number(&part, "event_count"), ==, perf_graph_number(whole, "event_count"));
    perf_graph_finish(&part);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    const char *path = perf_graph_store(data, size);
    struct perf_graph whole = {0};

    if (perf_graph_run(&whole, source_class(), path)) {
        g_assert_cmpint((int64_t)whole.event_count, ==, perf_graph_number(&whole, "event_count"));
        check_windows(path, &whole);
    } else {
        /* A file is refused when it is opened, or not at all. */
        g_assert_null(whole.trace);
        g_assert_null(strstr(whole.error, "changed while"));
    }
    perf_graph_finish(&whole);
    return 0;
}
