/* Sends a nettrace file's events in packets. Each loss has one of its own, as sink.ctf.fs needs. */
#include "converters/plugin/nettrace/source.h"

#include "converters/base/list.h"
#include "converters/nettrace/reader.h"
#include "converters/plugin/api/memory.h"
#include "converters/plugin/nettrace/trace.h"

/* An event this large has thousands of fields. Sent alone, it is still in the CPU's cache when it is read. */
#define LARGE_EVENT_BYTES 8192

enum state {
    BEFORE_STREAM,
    BEFORE_LOSS,
    BEFORE_PACKET,
    IN_PACKET,
    AFTER_PACKETS,
    AFTER_STREAM,
};

struct iterator {
    bt_self_message_iterator *self; /* Borrowed, as is the next. */
    struct nettrace_source *source;
    struct nettrace_reader *reader; /* Owned, as are the next two. */
    bt_packet *packet;
    GString *text;
    enum state state;
    guint packet_number; /* The odd ones are those of the losses. */
    guint next_process;
    bool ends_batch;
    const struct nettrace_event *event; /* Borrowed: read, and not yet sent. */
    GError *error;                      /* Owned: kept until the messages before it have been taken. */
};

static void start(struct iterator *iterator, bt_self_message_iterator *self)
{
    struct nettrace_source *source =
        bt_self_component_get_data(bt_self_message_iterator_borrow_component(self));

    *iterator = (struct iterator){.self = self, .source = source, .text = g_string_new(NULL)};
    iterator->reader = nettrace_reader_create(source->file, source->wanted, &iterator->error);
}

static void stop(struct iterator *iterator)
{
    bt_packet_put_ref(iterator->packet);
    nettrace_reader_destroy(iterator->reader);
    g_string_free(iterator->text, TRUE);
    g_clear_error(&iterator->error);
}

bt_message_iterator_class_initialize_method_status
nettrace_iterator_initialize(bt_self_message_iterator *self,
                             bt_self_message_iterator_configuration *configuration,
                             bt_self_component_port_output *port G_GNUC_UNUSED)
{
    struct iterator *iterator = g_new(struct iterator, 1);

    start(iterator, self);
    bt_self_message_iterator_set_data(self, iterator);
    bt_self_message_iterator_configuration_set_can_seek_forward(configuration, BT_TRUE);
    return BT_MESSAGE_ITERATOR_CLASS_INITIALIZE_METHOD_STATUS_OK;
}

void nettrace_iterator_finalize(bt_self_message_iterator *self)
{
    struct iterator *iterator = bt_self_message_iterator_get_data(self);

    stop(iterator);
    g_free(iterator);
}

bt_message_iterator_class_seek_beginning_method_status
nettrace_iterator_seek_beginning(bt_self_message_iterator *self)
{
    struct iterator *iterator = bt_self_message_iterator_get_data(self);

    stop(iterator);
    start(iterator, self);
    return BT_MESSAGE_ITERATOR_CLASS_SEEK_BEGINNING_METHOD_STATUS_OK;
}

/* When a packet begins, which is when the one before it ends. */
static uint64_t boundary_ns(const struct nettrace_file *file, guint packet_number)
{
    if (packet_number == 0 || packet_number > 2 * list_length(file->losses))
        return (uint64_t)(packet_number ? file->last_ns : file->first_ns);

    const struct nettrace_loss *loss = LIST_AT(file->losses, struct nettrace_loss, (packet_number - 1) / 2);
    return (uint64_t)(packet_number % 2 ? loss->begin_ns : loss->end_ns);
}

static bt_message *create_loss(const struct iterator *iterator)
{
    const struct nettrace_loss *loss =
        LIST_AT(iterator->source->file->losses, struct nettrace_loss, iterator->packet_number / 2);
    bt_message *message = must_exist(bt_message_discarded_events_create_with_default_clock_snapshots(
        iterator->self, iterator->source->stream, (uint64_t)loss->begin_ns, (uint64_t)loss->end_ns));

    if (loss->count)
        bt_message_discarded_events_set_count(message, loss->count);
    return message;
}

/* An event, or the end of the packet. NULL after an error. */
static bt_message *continue_packet(struct iterator *iterator)
{
    struct nettrace_source *source = iterator->source;
    const struct nettrace_file *file = source->file;
    uint64_t end_ns = boundary_ns(file, iterator->packet_number + 1);

    if (iterator->next_process < file->processes->len)
        return nettrace_trace_create_process(source, iterator->self, iterator->packet,
                                             file->processes->pdata[iterator->next_process++]);
    if (!iterator->event)
        iterator->event = nettrace_reader_next(iterator->reader, &iterator->error);
    if (iterator->error)
        return NULL;
    if (iterator->event && (uint64_t)iterator->event->time_ns <= end_ns) {
        iterator->ends_batch = iterator->event->size >= LARGE_EVENT_BYTES;
        return nettrace_trace_create_event(source, iterator->self, iterator->packet,
                                           g_steal_pointer(&iterator->event), iterator->text);
    }

    bt_message *message = must_exist(
        bt_message_packet_end_create_with_default_clock_snapshot(iterator->self, iterator->packet, end_ns));
    BT_PACKET_PUT_REF_AND_RESET(iterator->packet);
    if (++iterator->packet_number > 2 * list_length(file->losses))
        iterator->state = AFTER_PACKETS;
    else
        iterator->state = iterator->packet_number % 2 ? BEFORE_LOSS : BEFORE_PACKET;
    return message;
}

/* NULL at the end, and after an error. */
static bt_message *create_next(struct iterator *iterator)
{
    bt_stream *stream = iterator->source->stream;

    switch (iterator->error ? AFTER_STREAM : iterator->state) {
    case BEFORE_STREAM:
        iterator->state = BEFORE_PACKET;
        return must_exist(bt_message_stream_beginning_create(iterator->self, stream));
    case BEFORE_LOSS:
        iterator->state = BEFORE_PACKET;
        return create_loss(iterator);
    case BEFORE_PACKET:
        iterator->state = IN_PACKET;
        iterator->packet = must_exist(bt_packet_create(stream));
        return must_exist(bt_message_packet_beginning_create_with_default_clock_snapshot(
            iterator->self, iterator->packet, boundary_ns(iterator->source->file, iterator->packet_number)));
    case IN_PACKET:
        return continue_packet(iterator);
    case AFTER_PACKETS:
        iterator->state = AFTER_STREAM;
        return must_exist(bt_message_stream_end_create(iterator->self, stream));
    default:
        return NULL;
    }
}

bt_message_iterator_class_next_method_status nettrace_iterator_next(bt_self_message_iterator *self,
                                                                    bt_message_array_const messages,
                                                                    uint64_t capacity, uint64_t *count)
{
    struct iterator *iterator = bt_self_message_iterator_get_data(self);
    uint64_t made = 0;

    iterator->ends_batch = false;
    for (const bt_message *message;
         made < capacity && !iterator->ends_batch && (message = create_next(iterator));)
        messages[made++] = message;
    *count = made;
    if (made)
        return BT_MESSAGE_ITERATOR_CLASS_NEXT_METHOD_STATUS_OK;
    if (!iterator->error)
        return BT_MESSAGE_ITERATOR_CLASS_NEXT_METHOD_STATUS_END;
    BT_CURRENT_THREAD_ERROR_APPEND_CAUSE_FROM_MESSAGE_ITERATOR(self, "%s", iterator->error->message);
    return BT_MESSAGE_ITERATOR_CLASS_NEXT_METHOD_STATUS_ERROR;
}
