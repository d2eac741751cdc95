/* Finds what the dialects make of a trace's event classes. */
#ifndef PAUSETRACE_PLUGIN_API_DIALECT_LOOKUP_H
#define PAUSETRACE_PLUGIN_API_DIALECT_LOOKUP_H

#include "converters/plugin/dialect/dialect.h"

/* What one dialect makes of the events of that name, or NULL. */
const struct dialect_event *dialect_find(const struct dialect *dialect, const char *name);

/* NULL if the analysis has no use for the class. Otherwise sets `dialect` too. */
const struct dialect_event *dialect_lookup(const bt_event_class *event_class, const struct dialect **dialect);

/* The dialect in which a stream can have events of that kind and type, or NULL. */
const struct dialect *dialect_in_stream(const bt_stream_class *stream_class, enum decoded_kind kind,
                                        int type);

/* The same for any stream of a trace. */
const struct dialect *dialect_in_trace(const bt_trace_class *trace_class, enum decoded_kind kind, int type);

#endif
