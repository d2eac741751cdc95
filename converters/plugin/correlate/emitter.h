/* The filter's own trace: one stream of pauses, and one of expanded ranges for each CPU. */
#ifndef PAUSETRACE_PLUGIN_CORRELATE_EMITTER_H
#define PAUSETRACE_PLUGIN_CORRELATE_EMITTER_H

#include <babeltrace2/babeltrace.h>

#include "converters/analysis/model/events.h"
#include "converters/analysis/model/report.h"
#include "converters/plugin/message_queue.h"

struct emitter;

struct emitter *emitter_create(bt_self_message_iterator *iterator, bool detail);
void emitter_destroy(struct emitter *emitter);

/* Our clock copies that of the input, so that raw values can be compared. Offer each stream's.
 * A provisional one is used only if there is no other. */
void emitter_offer_clock(struct emitter *emitter, const bt_clock_class *clock_class, bool provisional);

/* Each adds messages to the queue, at a wall-clock time that must not go back for that kind. */
void emitter_add_ranges(struct emitter *emitter, const struct runtime_event *event, int64_t time_ns,
                        struct message_queue *queue);
void emitter_add_pause(struct emitter *emitter, const struct pause *pause, int64_t time_ns,
                       struct message_queue *queue);

/* Adds the summary of the report, and ends the streams. */
void emitter_end(struct emitter *emitter, const struct report *report, int64_t time_ns,
                 struct message_queue *queue);

#endif
