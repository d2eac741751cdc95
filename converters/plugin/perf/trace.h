/* The trace that stands for a recording: its clock, its environment and its streams. */
#ifndef PAUSETRACE_PLUGIN_PERF_TRACE_H
#define PAUSETRACE_PLUGIN_PERF_TRACE_H

#include "converters/plugin/perf/input.h"

/* Its streams are in the order of those of the file's coverage. One that is of a CPU has that as its id. */
bt_trace *perf_trace_create(bt_self_component *self, const struct perf_input *input);

#endif
