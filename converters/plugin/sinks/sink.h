/* What our sinks share: the port `in`, and the loop over its messages. */
#ifndef PAUSETRACE_PLUGIN_SINKS_SINK_H
#define PAUSETRACE_PLUGIN_SINKS_SINK_H

#include "converters/plugin/parameters.h"

struct sink_class {
    /* Each returns false, with the error set, to fail the graph. The message is borrowed. */
    bool (*take)(void *state, const bt_message *message, GError **error);
    bool (*end)(void *state, GError **error);
    void (*destroy)(void *state);
};

/* The body of a class's initialisation method. Takes the state, and reads the parameters into it. */
bt_component_class_initialize_method_status sink_initialize(bt_self_component_sink *self,
                                                            const struct sink_class *class, void *state,
                                                            const bt_value *given,
                                                            const struct parameter *table);

/* The other methods, whole. */
void sink_finalize(bt_self_component_sink *self);
bt_component_class_sink_graph_is_configured_method_status
sink_graph_is_configured(bt_self_component_sink *self);
bt_component_class_sink_consume_method_status sink_consume(bt_self_component_sink *self);
bt_component_class_get_supported_mip_versions_method_status
sink_get_mip_versions(bt_self_component_class_sink *self, const bt_value *parameters, void *data,
                      bt_logging_level level, bt_integer_range_set_unsigned *versions);

#endif
