/* What a trace says about itself. */
#ifndef PAUSETRACE_PLUGIN_API_TRACE_FACTS_H
#define PAUSETRACE_PLUGIN_API_TRACE_FACTS_H

#include <babeltrace2/babeltrace.h>

#include "converters/analysis/model/events.h"

/* Describes the trace of a stream. */
void trace_facts_read(uint64_t mip_version, const bt_stream *stream, struct trace_facts *facts);

/* An entry of the trace's environment; UNKNOWN or NULL if it has none of that type. */
int64_t trace_integer(const bt_trace *trace, const char *name);
const char *trace_string(const bt_trace *trace, const char *name);

#endif
