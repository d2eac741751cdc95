/* The times of babeltrace2's messages. This is the one place that converts between its clocks and ours. */
#ifndef PAUSETRACE_PLUGIN_TIMING_H
#define PAUSETRACE_PLUGIN_TIMING_H

#include <babeltrace2/babeltrace.h>

#include "converters/base/span.h"

/* What to add to the clock's raw nanoseconds to get those since its origin. 0 for NULL. */
int64_t timing_offset_ns(const bt_clock_class *clock_class);

/*
 * When a message takes place, in nanoseconds since its clock's origin: one instant, or for discarded
 * events and packets the span of the loss. False if the message does not say.
 */
bool timing_of(const bt_message *message, struct span *span);

/* NULL for a message that belongs to no stream. */
const bt_stream *timing_stream_of(const bt_message *message);

#endif
