#include "converters/plugin/message_queue.h"

#include "converters/base/list.h"

struct entry {
    const bt_message *message; /* Owned. */
    int64_t time_ns;
};

void message_queue_finish(struct message_queue *queue)
{
    for (; queue->first < list_length(queue->entries); queue->first++)
        bt_message_put_ref(LIST_AT(queue->entries, struct entry, queue->first)->message);
    list_clear(&queue->entries);
}

void message_queue_push(struct message_queue *queue, const bt_message *message, int64_t time_ns)
{
    if (queue->first > list_length(queue->entries) / 2) {
        g_array_remove_range(queue->entries, 0, queue->first);
        queue->first = 0;
    }
    *LIST_ADD(queue->entries, struct entry) = (struct entry){message, time_ns};
}

void message_queue_move(struct message_queue *queue, int64_t time_ns, struct message_queue *to)
{
    for (; queue->first < list_length(queue->entries); queue->first++) {
        const struct entry *entry = LIST_AT(queue->entries, struct entry, queue->first);
        if (entry->time_ns > time_ns)
            break;
        message_queue_push(to, entry->message, entry->time_ns);
    }
}

uint64_t message_queue_pop(struct message_queue *queue, const bt_message **messages, uint64_t capacity)
{
    uint64_t count = 0;

    while (count < capacity && queue->first < list_length(queue->entries))
        messages[count++] = LIST_AT(queue->entries, struct entry, queue->first++)->message;
    return count;
}
