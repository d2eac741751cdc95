#include "converters/plugin/sinks/sink.h"

#include "converters/plugin/mip.h"

struct sink {
    const struct sink_class *class;
    void *state;                      /* Owned. */
    bt_self_component_port_input *in; /* Borrowed. */
    bt_message_iterator *upstream;    /* Owned. */
};

static struct sink *sink_of(bt_self_component_sink *self)
{
    return bt_self_component_get_data(bt_self_component_sink_as_self_component(self));
}

bt_component_class_initialize_method_status sink_initialize(bt_self_component_sink *self,
                                                            const struct sink_class *class, void *state,
                                                            const bt_value *given,
                                                            const struct parameter *table)
{
    bt_self_component *component = bt_self_component_sink_as_self_component(self);

    if (!parameters_read(component, given, table)) {
        class->destroy(state);
        return BT_COMPONENT_CLASS_INITIALIZE_METHOD_STATUS_ERROR;
    }

    struct sink *sink = g_new(struct sink, 1);
    *sink = (struct sink){class, state, NULL, NULL};
    must_succeed(bt_self_component_sink_add_input_port(self, "in", NULL, &sink->in));
    bt_self_component_set_data(component, sink);
    return BT_COMPONENT_CLASS_INITIALIZE_METHOD_STATUS_OK;
}

void sink_finalize(bt_self_component_sink *self)
{
    struct sink *sink = sink_of(self);

    sink->class->destroy(sink->state);
    bt_message_iterator_put_ref(sink->upstream);
    g_free(sink);
}

bt_component_class_sink_graph_is_configured_method_status
sink_graph_is_configured(bt_self_component_sink *self)
{
    struct sink *sink = sink_of(self);

    if (!bt_port_is_connected(
            bt_port_input_as_port_const(bt_self_component_port_input_as_port_input(sink->in))))
        component_fail(bt_self_component_sink_as_self_component(self),
                       "nothing is connected to the port 'in'");
    else if (bt_message_iterator_create_from_sink_component(self, sink->in, &sink->upstream) == 0)
        return BT_COMPONENT_CLASS_SINK_GRAPH_IS_CONFIGURED_METHOD_STATUS_OK;
    return BT_COMPONENT_CLASS_SINK_GRAPH_IS_CONFIGURED_METHOD_STATUS_ERROR;
}

bt_component_class_sink_consume_method_status sink_consume(bt_self_component_sink *self)
{
    struct sink *sink = sink_of(self);
    g_autoptr(GError) error = NULL;
    bt_message_array_const messages;
    uint64_t count = 0;
    bt_message_iterator_next_status status = bt_message_iterator_next(sink->upstream, &messages, &count);

    for (uint64_t i = 0; status == BT_MESSAGE_ITERATOR_NEXT_STATUS_OK && i < count; i++) {
        if (!error)
            sink->class->take(sink->state, messages[i], &error);
        bt_message_put_ref(messages[i]);
    }
    if (status == BT_MESSAGE_ITERATOR_NEXT_STATUS_END)
        sink->class->end(sink->state, &error);
    if (!error)
        return (bt_component_class_sink_consume_method_status)status;
    component_fail(bt_self_component_sink_as_self_component(self), "%s", error->message);
    return BT_COMPONENT_CLASS_SINK_CONSUME_METHOD_STATUS_ERROR;
}

bt_component_class_get_supported_mip_versions_method_status
sink_get_mip_versions(G_GNUC_UNUSED bt_self_component_class_sink *self,
                      G_GNUC_UNUSED const bt_value *parameters, G_GNUC_UNUSED void *data,
                      G_GNUC_UNUSED bt_logging_level level, bt_integer_range_set_unsigned *versions)
{
    return mip_add_supported_versions(versions);
}
