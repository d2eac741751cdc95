/* The payloads of perf's records: their field classes, and their values. */
#ifndef PAUSETRACE_PLUGIN_PERF_PAYLOAD_H
#define PAUSETRACE_PLUGIN_PERF_PAYLOAD_H

#include "converters/perf/record.h"

#include <babeltrace2/babeltrace.h>

/* Adds the common context and an event class for each of the file's events and each kind of side record. */
void perf_payload_add_classes(bt_self_component *self, bt_stream_class *stream_class,
                              const struct perf_events *events);

/* The index, in such a stream class, of a record's event class. */
uint64_t perf_payload_class_index(const struct perf_record *record);

void perf_payload_fill(bt_event *event, const struct perf_record *record);

#endif
