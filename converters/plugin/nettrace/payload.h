/* Turns a nettrace event's layout into field classes, and its payload into fields. */
#ifndef PAUSETRACE_PLUGIN_NETTRACE_PAYLOAD_H
#define PAUSETRACE_PLUGIN_NETTRACE_PAYLOAD_H

#include <babeltrace2/babeltrace.h>

#include "converters/nettrace/parser.h"

bt_field_class *nettrace_payload_create_class(bt_self_component *self, bt_trace_class *trace_class,
                                              const struct nettrace_field *layout);

/* False if the payload is too short. Bytes after the last field are a newer version's. `text` is room to work
 * in. */
bool nettrace_payload_fill(bt_field *payload, const struct nettrace_field *layout,
                           const struct nettrace_event *event, GString *text);

#endif
