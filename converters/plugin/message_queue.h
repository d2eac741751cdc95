/* Messages on their way out of a filter, first in, first out. */
#ifndef PAUSETRACE_PLUGIN_MESSAGE_QUEUE_H
#define PAUSETRACE_PLUGIN_MESSAGE_QUEUE_H

#include <babeltrace2/babeltrace.h>
#include <glib.h>

/* Zeroed, it is empty. */
struct message_queue {
    GArray *entries; /* Those before `first` have left. */
    guint first;
};

void message_queue_finish(struct message_queue *queue);

/* Takes the reference. Times must not go back. */
void message_queue_push(struct message_queue *queue, const bt_message *message, int64_t time_ns);

/* Moves the messages of up to that time, inclusive, to another queue. */
void message_queue_move(struct message_queue *queue, int64_t time_ns, struct message_queue *to);

/* Hands over at most `capacity` messages, and returns how many. */
uint64_t message_queue_pop(struct message_queue *queue, const bt_message **messages, uint64_t capacity);

#endif
