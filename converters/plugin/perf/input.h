/* The recording that the source's parameters name, and its clock. */
#ifndef PAUSETRACE_PLUGIN_PERF_INPUT_H
#define PAUSETRACE_PLUGIN_PERF_INPUT_H

#include "converters/perf/file.h"
#include "converters/plugin/api/source_hooks.h"

#include <babeltrace2/babeltrace.h>

struct perf_input {
    struct perf_file *file;  /* Owned. */
    int64_t clock_offset_ns; /* To the Unix epoch if the file is monotonic, and otherwise 0. */
    bool quiet;
};

/* Checks the parameters and scans the file. `hooks` may be NULL. */
bool perf_input_init(struct perf_input *input, const bt_value *params, const struct source_hooks *hooks,
                     GError **error);
void perf_input_finish(struct perf_input *input);

#endif
