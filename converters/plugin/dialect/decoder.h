/* Turns babeltrace2's events into the analysis's, by the dialects' tables. */
#ifndef PAUSETRACE_PLUGIN_DIALECT_DECODER_H
#define PAUSETRACE_PLUGIN_DIALECT_DECODER_H

#include "converters/plugin/dialect/dialect.h"

struct decoder;

struct decoder *decoder_create(void);
void decoder_destroy(struct decoder *decoder);

/* `time_ns` is raw. The result borrows from the event and the decoder until the next call. */
void decoder_decode(struct decoder *decoder, const bt_event *event, int64_t time_ns, int64_t cpu,
                    struct decoded *decoded);

#endif
