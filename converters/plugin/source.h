/* What our sources share: the port `out`, and an iterator that puts events into streams and packets. */
#ifndef PAUSETRACE_PLUGIN_SOURCE_H
#define PAUSETRACE_PLUGIN_SOURCE_H

#include <babeltrace2/babeltrace.h>

#include "converters/plugin/packet_plan.h"

#define SOURCE_PORT "out"

/* What the iterator must know of an event to place it. */
struct source_event {
    uint64_t time_ns;
    guint stream;    /* Its index in the trace. */
    bool ends_batch; /* No message is to be made after it until it has been taken. */
};

/* `data` is the component's, and `reader` the state of one pass over its file. */
struct source_class {
    void (*destroy)(void *data);

    /* NULL, with the error set, if the file cannot be read again. */
    void *(*create_reader)(void *data, GError **error);
    void (*destroy_reader)(void *reader);

    /* Reads the next event, in time order. False at the end, and with the error set. */
    bool (*read)(void *reader, struct source_event *event, GError **error);

    /* The message of the event that was read last. The reference is the caller's. */
    bt_message *(*create_message)(void *reader, bt_self_message_iterator *iterator, bt_packet *packet);
};

/* Checks the parameters `inputs`, whose path is NULL if it was not given, and `clock-offset-ns`. */
bool source_check_parameters(const char *path, const char *example_path, int64_t clock_offset_ns,
                             GError **error);

/*
 * The end of a class's initialisation method. Takes the data, the reference to the trace, and the list of
 * packet_plan_create(). A packet's context, if it has one, is one integer, which is set to its stream's id.
 */
bt_component_class_initialize_method_status source_initialize(bt_self_component_source *self,
                                                              const struct source_class *class, void *data,
                                                              bt_trace *trace, GArray *marks);

/* The other methods, whole, but for that of query.h. */
void source_finalize(bt_self_component_source *self);
bt_message_iterator_class_initialize_method_status
source_iterator_initialize(bt_self_message_iterator *self,
                           bt_self_message_iterator_configuration *configuration,
                           bt_self_component_port_output *port);
void source_iterator_finalize(bt_self_message_iterator *self);
bt_message_iterator_class_next_method_status source_iterator_next(bt_self_message_iterator *self,
                                                                  bt_message_array_const messages,
                                                                  uint64_t capacity, uint64_t *count);
bt_message_iterator_class_seek_beginning_method_status
source_iterator_seek_beginning(bt_self_message_iterator *self);
bt_component_class_get_supported_mip_versions_method_status
source_get_mip_versions(bt_self_component_class_source *self, const bt_value *parameters, void *data,
                        bt_logging_level level, bt_integer_range_set_unsigned *versions);

#endif
