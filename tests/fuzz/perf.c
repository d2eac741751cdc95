/* Fuzzes the perf source, from a file's bytes to babeltrace's messages. */
#include "tests/unit/support/source_graph.h"

#include <string.h>

static void check_windows(const char *path, const struct source_graph *whole)
{
    int64_t first = source_graph_number(whole, "first_ns");
    int64_t fifth = (source_graph_number(whole, "last_ns") - first) / 5;
    const int64_t windows[] = {first + fifth, first + 2 * fifth, first + 3 * fifth, first + 4 * fifth};
    struct source_graph part = {.windows = windows, .window_times = G_N_ELEMENTS(windows)};

    g_assert_true(source_graph_run(&part, source_graph_perf_class(), path));
    g_assert_cmpuint(part.event_count, <=, whole->event_count);
    g_assert_cmpuint(part.lost_count, ==, whole->lost_count);
    g_assert_cmpint(source_graph_number(&part, "event_count"), ==, source_graph_number(whole, "event_count"));
    source_graph_finish(&part);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    const char *path = source_graph_store(data, size);
    struct source_graph whole = {0};

    if (source_graph_run(&whole, source_graph_perf_class(), path)) {
        g_assert_cmpint((int64_t)whole.event_count, ==, source_graph_number(&whole, "event_count"));
        check_windows(path, &whole);
    } else {
        /* A file is refused when it is opened, or not at all. */
        g_assert_null(whole.trace);
        g_assert_null(strstr(whole.error, "changed while"));
    }
    source_graph_finish(&whole);
    return 0;
}
