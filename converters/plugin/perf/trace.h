/* The trace that stands for a recording: its clock, its environment and its streams. */
#ifndef PAUSETRACE_PLUGIN_PERF_TRACE_H
#define PAUSETRACE_PLUGIN_PERF_TRACE_H

#include "converters/plugin/perf/input.h"

/* The component's data. The trace's streams are in the order of those of the file's coverage. */
struct perf_source {
    struct perf_input input;
    bt_trace *trace; /* Owned. */
};

bt_trace *perf_trace_create(bt_self_component *self, const struct perf_input *input);

/* A packet with its context filled in. */
bt_packet *perf_trace_create_packet(bt_stream *stream, int32_t cpu);

#endif
