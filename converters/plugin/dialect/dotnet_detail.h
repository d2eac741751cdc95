/*
 * The runtime's events about the inside of a GC. Their fields are put back into the bytes that the runtime
 * fired, so that tp/gc_records decodes them just as it does for the profiler. Each expects the version in
 * raw[3].
 */
#ifndef PAUSETRACE_PLUGIN_DIALECT_DOTNET_DETAIL_H
#define PAUSETRACE_PLUGIN_DIALECT_DOTNET_DETAIL_H

#include "converters/plugin/dialect/dialect.h"

/* The GC that the process is in, or UNKNOWN. */
int64_t dotnet_running_gc(struct dialect_state *state, int64_t process);

void dotnet_finish_detail(struct dialect_state *state, const bt_field *payload, struct decoded *decoded);

/* LTTng takes few fields to an event, so the runtime sends the rest of a long one in a second. */
void dotnet_finish_detail_rest(struct dialect_state *state, const bt_field *payload, struct decoded *decoded);

#endif
