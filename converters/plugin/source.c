#include "converters/plugin/source.h"

#include "converters/base/error.h"
#include "converters/base/list.h"
#include "converters/plugin/api/memory.h"
#include "converters/plugin/mip.h"

/* The readers keep their times below this too, so the sum of the two cannot overflow. */
#define MAX_CLOCK_OFFSET_NS (INT64_C(1) << 62)

struct source {
    const struct source_class *class;
    void *data; /* Owned, as are the rest. */
    bt_trace *trace;
    GArray *marks; /* struct mark */
};

struct source_iterator {
    bt_self_message_iterator *self; /* Borrowed, as is the next. */
    const struct source *source;
    void *reader;        /* Owned; NULL if it could not be made. */
    bt_packet **packets; /* Owned: each stream's open one, or NULL. */
    guint next_mark;
    bool has_event; /* The next member is read, and not yet sent. */
    struct source_event event;
    GError *error; /* Owned: kept until the messages before it have been taken. */
};

bool source_check_parameters(const char *path, const char *example_path, int64_t clock_offset_ns,
                             GError **error)
{
    if (!path)
        return FAIL(error, "parameter 'inputs' is missing: give one path, as in inputs=[\"%s\"]",
                    example_path);
    if (clock_offset_ns >= MAX_CLOCK_OFFSET_NS || clock_offset_ns <= -MAX_CLOCK_OFFSET_NS)
        return FAIL(error, "parameter 'clock-offset-ns' must be between -2^62 and 2^62");
    return true;
}

bt_component_class_initialize_method_status source_initialize(bt_self_component_source *self,
                                                              const struct source_class *class, void *data,
                                                              bt_trace *trace, GArray *marks)
{
    struct source *source = g_new(struct source, 1);

    *source = (struct source){class, data, trace, marks};
    must_succeed(bt_self_component_source_add_output_port(self, SOURCE_PORT, NULL, NULL));
    bt_self_component_set_data(bt_self_component_source_as_self_component(self), source);
    return BT_COMPONENT_CLASS_INITIALIZE_METHOD_STATUS_OK;
}

void source_finalize(bt_self_component_source *self)
{
    struct source *source = bt_self_component_get_data(bt_self_component_source_as_self_component(self));

    list_clear(&source->marks);
    bt_trace_put_ref(source->trace);
    source->class->destroy(source->data);
    g_free(source);
}

static void start(struct source_iterator *iterator, bt_self_message_iterator *self)
{
    const struct source *source = bt_self_component_get_data(bt_self_message_iterator_borrow_component(self));

    *iterator = (struct source_iterator){
        .self = self,
        .source = source,
        .packets = g_new0(bt_packet *, bt_trace_get_stream_count(source->trace)),
    };
    iterator->reader = source->class->create_reader(source->data, &iterator->error);
}

static void stop(struct source_iterator *iterator)
{
    for (uint64_t i = 0; i < bt_trace_get_stream_count(iterator->source->trace); i++)
        bt_packet_put_ref(iterator->packets[i]);
    g_free(iterator->packets);
    if (iterator->reader)
        iterator->source->class->destroy_reader(iterator->reader);
    g_clear_error(&iterator->error);
}

bt_message_iterator_class_initialize_method_status
source_iterator_initialize(bt_self_message_iterator *self,
                           bt_self_message_iterator_configuration *configuration,
                           G_GNUC_UNUSED bt_self_component_port_output *port)
{
    struct source_iterator *iterator = g_new(struct source_iterator, 1);

    start(iterator, self);
    bt_self_message_iterator_set_data(self, iterator);
    bt_self_message_iterator_configuration_set_can_seek_forward(configuration, BT_TRUE);
    return BT_MESSAGE_ITERATOR_CLASS_INITIALIZE_METHOD_STATUS_OK;
}

void source_iterator_finalize(bt_self_message_iterator *self)
{
    struct source_iterator *iterator = bt_self_message_iterator_get_data(self);

    stop(iterator);
    g_free(iterator);
}

bt_message_iterator_class_seek_beginning_method_status
source_iterator_seek_beginning(bt_self_message_iterator *self)
{
    struct source_iterator *iterator = bt_self_message_iterator_get_data(self);

    stop(iterator);
    start(iterator, self);
    return BT_MESSAGE_ITERATOR_CLASS_SEEK_BEGINNING_METHOD_STATUS_OK;
}

static bt_packet *create_packet(bt_stream *stream)
{
    /* A packet for a stream that nobody holds makes babeltrace miscount its trace's references. */
    bt_stream_get_ref(stream);
    bt_packet *packet = must_exist(bt_packet_create(stream));
    bt_stream_put_ref(stream);

    bt_field *context = bt_packet_borrow_context_field(packet);
    if (context)
        bt_field_integer_unsigned_set_value(bt_field_structure_borrow_member_field_by_index(context, 0),
                                            bt_stream_get_id(stream));
    return packet;
}

static bt_message *create_loss(bt_self_message_iterator *self, bt_stream *stream, struct planned_loss loss)
{
    bt_message *message = must_exist(bt_message_discarded_events_create_with_default_clock_snapshots(
        self, stream, loss.begin_ns, loss.end_ns));

    if (loss.count)
        bt_message_discarded_events_set_count(message, loss.count);
    return message;
}

static bt_message *create_mark(struct source_iterator *iterator, const struct mark *mark)
{
    bt_self_message_iterator *self = iterator->self;
    bt_stream *stream = bt_trace_borrow_stream_by_index(iterator->source->trace, mark->stream);
    bt_packet **packet = &iterator->packets[mark->stream];
    bt_message *message;

    switch (mark->kind) {
    case MARK_STREAM_BEGINNING:
        return bt_message_stream_beginning_create(self, stream);
    case MARK_PACKET_BEGINNING:
        *packet = create_packet(stream);
        return bt_message_packet_beginning_create_with_default_clock_snapshot(self, *packet, mark->time_ns);
    case MARK_PACKET_END:
        message = bt_message_packet_end_create_with_default_clock_snapshot(self, *packet, mark->time_ns);
        BT_PACKET_PUT_REF_AND_RESET(*packet);
        return message;
    case MARK_LOSS:
        return create_loss(self, stream, mark->loss);
    default:
        return bt_message_stream_end_create(self, stream);
    }
}

/* The earlier of the next event and the next mark. NULL at the end, and after an error. */
static bt_message *create_next(struct source_iterator *iterator, bool *ends_batch)
{
    const struct source *source = iterator->source;

    if (iterator->error || iterator->next_mark == list_length(source->marks))
        return NULL;
    if (!iterator->has_event)
        iterator->has_event = source->class->read(iterator->reader, &iterator->event, &iterator->error);
    if (iterator->error)
        return NULL;

    const struct mark *mark = LIST_AT(source->marks, struct mark, iterator->next_mark);
    if (!iterator->has_event || mark_precedes(mark, iterator->event.time_ns)) {
        iterator->next_mark++;
        return must_exist(create_mark(iterator, mark));
    }
    iterator->has_event = false;
    *ends_batch = iterator->event.ends_batch;
    return source->class->create_message(iterator->reader, iterator->self,
                                         iterator->packets[iterator->event.stream]);
}

bt_message_iterator_class_next_method_status source_iterator_next(bt_self_message_iterator *self,
                                                                  bt_message_array_const messages,
                                                                  uint64_t capacity, uint64_t *count)
{
    struct source_iterator *iterator = bt_self_message_iterator_get_data(self);
    bool ends_batch = false;
    uint64_t made = 0;

    for (const bt_message *message;
         made < capacity && !ends_batch && (message = create_next(iterator, &ends_batch));)
        messages[made++] = message;
    *count = made;
    if (made)
        return BT_MESSAGE_ITERATOR_CLASS_NEXT_METHOD_STATUS_OK;
    if (!iterator->error)
        return BT_MESSAGE_ITERATOR_CLASS_NEXT_METHOD_STATUS_END;
    BT_CURRENT_THREAD_ERROR_APPEND_CAUSE_FROM_MESSAGE_ITERATOR(self, "%s", iterator->error->message);
    return BT_MESSAGE_ITERATOR_CLASS_NEXT_METHOD_STATUS_ERROR;
}

bt_component_class_get_supported_mip_versions_method_status
source_get_mip_versions(G_GNUC_UNUSED bt_self_component_class_source *self,
                        G_GNUC_UNUSED const bt_value *parameters, G_GNUC_UNUSED void *data,
                        G_GNUC_UNUSED bt_logging_level level, bt_integer_range_set_unsigned *versions)
{
    return mip_add_supported_versions(versions);
}
