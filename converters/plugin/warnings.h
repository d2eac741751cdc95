/* How a component tells of damage that it reads past. */
#ifndef PAUSETRACE_PLUGIN_WARNINGS_H
#define PAUSETRACE_PLUGIN_WARNINGS_H

#include <babeltrace2/babeltrace.h>
#include <glib.h>

#include "converters/analysis/model/report.h"

/* One line on stderr, which is safe in a terminal whatever names the text holds. */
void warning_print(const char *text);

/* A source puts its warnings in its trace's environment, a line each. */
void warnings_store(bt_trace *trace, const GPtrArray *warnings);

/* Adds those of a trace to a report. */
void warnings_load(const bt_trace *trace, struct report *report);

#endif
