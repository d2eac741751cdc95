/* Runs one of our sources in a graph, and aborts if its messages break a rule that a stock sink relies on. */
#ifndef PAUSETRACE_TESTS_UNIT_SUPPORT_SOURCE_GRAPH_H
#define PAUSETRACE_TESTS_UNIT_SUPPORT_SOURCE_GRAPH_H

#include <babeltrace2/babeltrace.h>
#include <glib.h>
#include <stdbool.h>
#include <stdint.h>

struct source_graph {
    /* Given. */
    const int64_t *windows; /* Begin and end times, or NULL. */
    size_t window_times;
    GString *events; /* Borrowed, or NULL. Gets a line for each: "TIME STREAM NAME pid=1 tid=2 FIELD=...". */
    GString *frames; /* Borrowed, or NULL. Gets "STREAM BEGIN-END" and " lost COUNT" for each packet. */

    /* Found. */
    const bt_trace *trace; /* Owned. NULL if there was no message. */
    uint64_t event_count;  /* Of perf's samples and switch records. */
    uint64_t lost_count;
    char *error; /* Owned: the first cause, if the graph failed. */
};

/* The classes without their plugin, as a fuzzer needs them. Borrowed. */
const bt_component_class_source *source_graph_perf_class(void);
const bt_component_class_source *source_graph_nettrace_class(void);

bool source_graph_run(struct source_graph *graph, const bt_component_class_source *source, const char *path);
void source_graph_finish(struct source_graph *graph);

/* From the trace's environment. A number must be there, and a text that is not is "". */
int64_t source_graph_number(const struct source_graph *graph, const char *name);
const char *source_graph_text(const struct source_graph *graph, const char *name);

/* A path to a file in memory that holds these bytes, until the next call. */
const char *source_graph_store(const void *bytes, size_t size);

#endif
