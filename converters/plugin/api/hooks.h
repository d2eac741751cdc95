/* What a program that builds its own graph may give our filters and sinks as their initialisation data. */
#ifndef PAUSETRACE_PLUGIN_API_HOOKS_H
#define PAUSETRACE_PLUGIN_API_HOOKS_H

#include "converters/analysis/model/report.h"

struct graph_hooks {
    /*
     * Borrowed. sink.pausetrace.report adds its report to this and writes nothing, and
     * filter.pausetrace.salvage puts its warnings here and not on stderr.
     */
    struct report *report;

    /* filter.pausetrace.correlate calls this now and then, with the wall-clock time reached. May be NULL. */
    void (*progress)(void *data, int64_t epoch_ns);
    void *data;
};

#endif
