/* What our filters share: the ports `in` and `out`, and an iterator that turns messages into messages. */
#ifndef PAUSETRACE_PLUGIN_FILTER_H
#define PAUSETRACE_PLUGIN_FILTER_H

#include <stdbool.h>

#include "converters/plugin/message_queue.h"

struct filter_class {
    /* Returns the state of one iterator. `settings` is what filter_initialize() was given. */
    void *(*create)(bt_self_message_iterator *iterator, const void *settings);
    void (*destroy)(void *state);

    /* Takes the reference to an upstream message. */
    void (*take)(void *state, const bt_message *message, struct message_queue *out);
    void (*end)(void *state, struct message_queue *out);

    bool outlives_upstream; /* A failure upstream counts as its end. */
};

/* The body of a class's initialisation method. Keeps a copy of the settings. */
bt_component_class_initialize_method_status filter_initialize(bt_self_component_filter *self,
                                                              const struct filter_class *class,
                                                              const void *settings, size_t settings_size);

/* The other methods, whole. */
void filter_finalize(bt_self_component_filter *self);
bt_message_iterator_class_initialize_method_status
filter_iterator_initialize(bt_self_message_iterator *self,
                           bt_self_message_iterator_configuration *configuration,
                           bt_self_component_port_output *port);
void filter_iterator_finalize(bt_self_message_iterator *self);
bt_message_iterator_class_next_method_status filter_iterator_next(bt_self_message_iterator *self,
                                                                  bt_message_array_const messages,
                                                                  uint64_t capacity, uint64_t *count);
bt_component_class_get_supported_mip_versions_method_status
filter_get_mip_versions(bt_self_component_class_filter *self, const bt_value *parameters, void *data,
                        bt_logging_level level, bt_integer_range_set_unsigned *versions);

#endif
