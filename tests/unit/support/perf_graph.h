/* Runs the perf source in a graph, and aborts if its messages break a rule that a stock sink relies on. */
#ifndef PAUSETRACE_TESTS_UNIT_SUPPORT_PERF_GRAPH_H
#define PAUSETRACE_TESTS_UNIT_SUPPORT_PERF_GRAPH_H

#include <babeltrace2/babeltrace.h>
#include <glib.h>
#include <stdbool.h>
#include <stdint.h>

struct perf_graph {
    /* Given. */
    const int64_t *windows; /* Begin and end times, or NULL. */
    size_t window_times;
    GString *events; /* Borrowed, or NULL. Gets a line for each: "TIME STREAM NAME pid=1 tid=2 FIELD=...". */
    GString *frames; /* Borrowed, or NULL. Gets "STREAM BEGIN-END" and " lost COUNT" for each packet. */

    /* Found. */
    const bt_trace *trace; /* Owned. NULL if there was no message. */
    uint64_t event_count;  /* Of samples and switch records. */
    uint64_t lost_count;
    char *error; /* Owned: the first cause, if the graph failed. */
};

bool perf_graph_run(struct perf_graph *graph, const bt_component_class_source *source, const char *path);
void perf_graph_finish(struct perf_graph *graph);

/* From the trace's environment: 0 or "" if absent. */
int64_t perf_graph_number(const struct perf_graph *graph, const char *name);
const char *perf_graph_text(const struct perf_graph *graph, const char *name);

/* A path to a file in memory that holds these bytes, until the next call. */
const char *perf_graph_store(const void *bytes, size_t size);

#endif
