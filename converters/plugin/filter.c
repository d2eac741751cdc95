#include "converters/plugin/filter.h"

#include "converters/plugin/mip.h"
#include "converters/plugin/parameters.h"

struct filter {
    const struct filter_class *class;
    void *settings;                   /* Owned. */
    bt_self_component_port_input *in; /* Borrowed. */
};

struct filter_iterator {
    const struct filter_class *class;
    void *state;                   /* Owned. */
    bt_message_iterator *upstream; /* Owned; NULL once it has ended. */
    struct message_queue out;
};

bt_component_class_initialize_method_status filter_initialize(bt_self_component_filter *self,
                                                              const struct filter_class *class,
                                                              const void *settings, size_t settings_size)
{
    struct filter *filter = g_new(struct filter, 1);

    *filter = (struct filter){class, g_memdup2(settings, settings_size), NULL};
    must_succeed(bt_self_component_filter_add_input_port(self, "in", NULL, &filter->in));
    must_succeed(bt_self_component_filter_add_output_port(self, "out", NULL, NULL));
    bt_self_component_set_data(bt_self_component_filter_as_self_component(self), filter);
    return BT_COMPONENT_CLASS_INITIALIZE_METHOD_STATUS_OK;
}

void filter_finalize(bt_self_component_filter *self)
{
    struct filter *filter = bt_self_component_get_data(bt_self_component_filter_as_self_component(self));

    g_free(filter->settings);
    g_free(filter);
}

bt_message_iterator_class_initialize_method_status
filter_iterator_initialize(bt_self_message_iterator *self,
                           G_GNUC_UNUSED bt_self_message_iterator_configuration *configuration,
                           G_GNUC_UNUSED bt_self_component_port_output *port)
{
    bt_self_component *component = bt_self_message_iterator_borrow_component(self);
    const struct filter *filter = bt_self_component_get_data(component);
    bt_message_iterator *upstream = NULL;

    if (!bt_port_is_connected(
            bt_port_input_as_port_const(bt_self_component_port_input_as_port_input(filter->in)))) {
        component_fail(component, "nothing is connected to the port 'in'");
        return BT_MESSAGE_ITERATOR_CLASS_INITIALIZE_METHOD_STATUS_ERROR;
    }
    if (bt_message_iterator_create_from_message_iterator(self, filter->in, &upstream) != 0)
        return BT_MESSAGE_ITERATOR_CLASS_INITIALIZE_METHOD_STATUS_ERROR;

    struct filter_iterator *iterator = g_new(struct filter_iterator, 1);
    *iterator =
        (struct filter_iterator){filter->class, filter->class->create(self, filter->settings), upstream, {0}};
    bt_self_message_iterator_set_data(self, iterator);
    return BT_MESSAGE_ITERATOR_CLASS_INITIALIZE_METHOD_STATUS_OK;
}

void filter_iterator_finalize(bt_self_message_iterator *self)
{
    struct filter_iterator *iterator = bt_self_message_iterator_get_data(self);

    message_queue_finish(&iterator->out);
    iterator->class->destroy(iterator->state);
    bt_message_iterator_put_ref(iterator->upstream);
    g_free(iterator);
}

bt_message_iterator_class_next_method_status filter_iterator_next(bt_self_message_iterator *self,
                                                                  bt_message_array_const messages,
                                                                  uint64_t capacity, uint64_t *count)
{
    struct filter_iterator *iterator = bt_self_message_iterator_get_data(self);
    const struct filter_class *class = iterator->class;

    while (!(*count = message_queue_pop(&iterator->out, messages, capacity))) {
        if (!iterator->upstream)
            return BT_MESSAGE_ITERATOR_CLASS_NEXT_METHOD_STATUS_END;
        if (bt_self_message_iterator_is_interrupted(self))
            return BT_MESSAGE_ITERATOR_CLASS_NEXT_METHOD_STATUS_AGAIN;

        bt_message_array_const batch;
        uint64_t length = 0;
        bt_message_iterator_next_status status =
            bt_message_iterator_next(iterator->upstream, &batch, &length);
        /* At a torn event, source.ctf.fs leaves an error behind whatever status it returns. */
        if (class->outlives_upstream)
            bt_current_thread_clear_error();
        if (status == BT_MESSAGE_ITERATOR_NEXT_STATUS_OK) {
            for (uint64_t i = 0; i < length; i++)
                class->take(iterator->state, batch[i], &iterator->out);
        } else if (status == BT_MESSAGE_ITERATOR_NEXT_STATUS_END ||
                   (status < 0 && class->outlives_upstream)) {
            class->end(iterator->state, &iterator->out);
            BT_MESSAGE_ITERATOR_PUT_REF_AND_RESET(iterator->upstream);
        } else {
            return (bt_message_iterator_class_next_method_status)status;
        }
    }
    return BT_MESSAGE_ITERATOR_CLASS_NEXT_METHOD_STATUS_OK;
}

bt_component_class_get_supported_mip_versions_method_status
filter_get_mip_versions(G_GNUC_UNUSED bt_self_component_class_filter *self,
                        G_GNUC_UNUSED const bt_value *parameters, G_GNUC_UNUSED void *data,
                        G_GNUC_UNUSED bt_logging_level level, bt_integer_range_set_unsigned *versions)
{
    return mip_add_supported_versions(versions);
}
