/* Merges a file's records with the plan of its other messages. */
#include "converters/plugin/perf/source.h"

#include "converters/base/list.h"
#include "converters/perf/reader.h"
#include "converters/plugin/api/memory.h"
#include "converters/plugin/perf/packet_plan.h"
#include "converters/plugin/perf/payload.h"
#include "converters/plugin/perf/trace.h"

struct iterator {
    bt_self_message_iterator *self;   /* Borrowed. */
    const struct perf_source *source; /* Borrowed. */
    struct perf_reader *reader;       /* Owned. */
    GArray *marks;                    /* Owned struct mark. */
    guint next_mark;
    guint stream_count;
    bt_packet **packets;              /* Owned: each stream's open one, or NULL. */
    const struct perf_record *record; /* Borrowed: read, and not yet sent. */
    guint record_stream;
    GError *error; /* Owned: kept until the messages before it have been taken. */
};

static void start(struct iterator *iterator)
{
    iterator->reader = perf_reader_create(iterator->source->input.file);
    iterator->next_mark = 0;
    iterator->record = NULL;
}

static void stop(struct iterator *iterator)
{
    for (guint i = 0; i < iterator->stream_count; i++)
        BT_PACKET_PUT_REF_AND_RESET(iterator->packets[i]);
    perf_reader_destroy(iterator->reader);
    g_clear_error(&iterator->error);
}

bt_message_iterator_class_initialize_method_status
perf_iterator_initialize(bt_self_message_iterator *self,
                         bt_self_message_iterator_configuration *configuration,
                         bt_self_component_port_output *port G_GNUC_UNUSED)
{
    const struct perf_source *source =
        bt_self_component_get_data(bt_self_message_iterator_borrow_component(self));
    const struct perf_coverage *coverage = &source->input.file->coverage;
    struct iterator *iterator = g_new0(struct iterator, 1);

    iterator->self = self;
    iterator->source = source;
    iterator->marks = perf_schedule_create(coverage);
    iterator->stream_count = list_length(coverage->streams);
    iterator->packets = g_new0(bt_packet *, iterator->stream_count);
    start(iterator);
    bt_self_message_iterator_set_data(self, iterator);
    bt_self_message_iterator_configuration_set_can_seek_forward(configuration, BT_TRUE);
    return BT_MESSAGE_ITERATOR_CLASS_INITIALIZE_METHOD_STATUS_OK;
}

void perf_iterator_finalize(bt_self_message_iterator *self)
{
    struct iterator *iterator = bt_self_message_iterator_get_data(self);

    stop(iterator);
    list_clear(&iterator->marks);
    g_free(iterator->packets);
    g_free(iterator);
}

bt_message_iterator_class_seek_beginning_method_status
perf_iterator_seek_beginning(bt_self_message_iterator *self)
{
    struct iterator *iterator = bt_self_message_iterator_get_data(self);

    stop(iterator);
    start(iterator);
    return BT_MESSAGE_ITERATOR_CLASS_SEEK_BEGINNING_METHOD_STATUS_OK;
}

static bt_message *create_loss(struct iterator *iterator, bt_stream *stream, const struct perf_loss *loss)
{
    bt_message *message = must_exist(bt_message_discarded_events_create_with_default_clock_snapshots(
        iterator->self, stream, loss->span.begin_ns, loss->span.end_ns));

    if (loss->count)
        bt_message_discarded_events_set_count(message, loss->count);
    return message;
}

static bt_message *create_mark(struct iterator *iterator, const struct mark *mark)
{
    bt_stream *stream = bt_trace_borrow_stream_by_index(iterator->source->trace, mark->stream);
    GArray *streams = iterator->source->input.file->coverage.streams;
    bt_packet **packet = &iterator->packets[mark->stream];
    bt_message *message;

    switch (mark->kind) {
    case MARK_STREAM_BEGINNING:
        return bt_message_stream_beginning_create(iterator->self, stream);
    case MARK_PACKET_BEGINNING:
        *packet = perf_trace_create_packet(stream, LIST_AT(streams, struct perf_stream, mark->stream)->cpu);
        return bt_message_packet_beginning_create_with_default_clock_snapshot(iterator->self, *packet,
                                                                              mark->time_ns);
    case MARK_PACKET_END:
        message =
            bt_message_packet_end_create_with_default_clock_snapshot(iterator->self, *packet, mark->time_ns);
        BT_PACKET_PUT_REF_AND_RESET(*packet);
        return message;
    case MARK_LOSS:
        return create_loss(iterator, stream, mark->loss);
    default:
        return bt_message_stream_end_create(iterator->self, stream);
    }
}

static bt_message *create_event(struct iterator *iterator, const struct perf_record *record)
{
    bt_packet *packet = iterator->packets[iterator->record_stream];
    const bt_event_class *event_class = bt_stream_class_borrow_event_class_by_index(
        bt_stream_borrow_class(bt_packet_borrow_stream(packet)), perf_payload_class_index(record));
    bt_message *message = must_exist(bt_message_event_create_with_packet_and_default_clock_snapshot(
        iterator->self, event_class, packet, record->time_ns));

    perf_payload_fill(bt_message_event_borrow_event(message), record);
    return message;
}

/* NULL at the end, and after an error. */
static bt_message *create_next(struct iterator *iterator)
{
    if (iterator->error || iterator->next_mark == list_length(iterator->marks))
        return NULL;
    if (!iterator->record &&
        !perf_reader_next(iterator->reader, &iterator->record, &iterator->record_stream, &iterator->error))
        return NULL;

    const struct mark *mark = LIST_AT(iterator->marks, struct mark, iterator->next_mark);
    if (iterator->record && !mark_precedes(mark, iterator->record->time_ns))
        return create_event(iterator, g_steal_pointer(&iterator->record));
    iterator->next_mark++;
    return must_exist(create_mark(iterator, mark));
}

bt_message_iterator_class_next_method_status perf_iterator_next(bt_self_message_iterator *self,
                                                                bt_message_array_const messages,
                                                                uint64_t capacity, uint64_t *count)
{
    struct iterator *iterator = bt_self_message_iterator_get_data(self);
    uint64_t made = 0;

    for (const bt_message *message; made < capacity && (message = create_next(iterator));)
        messages[made++] = message;
    *count = made;
    if (made)
        return BT_MESSAGE_ITERATOR_CLASS_NEXT_METHOD_STATUS_OK;
    if (!iterator->error)
        return BT_MESSAGE_ITERATOR_CLASS_NEXT_METHOD_STATUS_END;
    BT_CURRENT_THREAD_ERROR_APPEND_CAUSE_FROM_MESSAGE_ITERATOR(self, "%s", iterator->error->message);
    return BT_MESSAGE_ITERATOR_CLASS_NEXT_METHOD_STATUS_ERROR;
}
