/* Runs the graph of one group: its sources, the muxer, filter.pausetrace.correlate and a sink. */
#ifndef PAUSETRACE_CLI_READ_PIPELINE_H
#define PAUSETRACE_CLI_READ_PIPELINE_H

#include "cli/read/groups.h"
#include "cli/read/progress.h"

enum pipeline_scope {
    PIPELINE_EVERYTHING,
    PIPELINE_RUNTIME, /* No scheduler trace. */
    PIPELINE_PAUSES,  /* Only the streams that tell of suspensions. */
};

/* All is borrowed. */
struct pipeline {
    const struct group *group;
    enum pipeline_scope scope;
    const GArray *windows;     /* Or NULL. int64_t pairs: perf's events elsewhere may be skipped. */
    const bt_value *correlate; /* The filter's parameters, or NULL to leave it out. */
    const char *sink;
    const bt_value *sink_parameters;
    struct report *report;     /* Takes the warnings, and the findings of sink.pausetrace.report. */
    struct progress *progress; /* Or NULL. */
    bool every_event;          /* Even those that the analysis has no use for. */
};

bool pipeline_run(const struct pipeline *pipeline, GError **error);

/* Finds the group's pauses quickly, with no explanation or ranges, and adds them to the report. */
bool pipeline_find_pauses(const struct group *group, struct report *report, struct progress *progress,
                          GError **error);

/* The stretches of time that the report's pauses take, with their restarts, as `windows` above. */
GArray *pipeline_windows(const struct report *report);

#endif
