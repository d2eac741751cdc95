/* source.pausetrace.perf: the methods of the class. docs/inputs.md describes its parameters and its trace. */
#ifndef PAUSETRACE_PLUGIN_PERF_SOURCE_H
#define PAUSETRACE_PLUGIN_PERF_SOURCE_H

#include <babeltrace2/babeltrace.h>

#define PERF_SOURCE_PORT "out"

/* `hooks` is NULL or a struct source_hooks. */
bt_component_class_initialize_method_status
perf_source_initialize(bt_self_component_source *self, bt_self_component_source_configuration *configuration,
                       const bt_value *params, void *hooks);
void perf_source_finalize(bt_self_component_source *self);

bt_component_class_query_method_status perf_source_query(bt_self_component_class_source *class,
                                                         bt_private_query_executor *executor,
                                                         const char *object, const bt_value *params,
                                                         void *data, const bt_value **result);

bt_message_iterator_class_initialize_method_status
perf_iterator_initialize(bt_self_message_iterator *self,
                         bt_self_message_iterator_configuration *configuration,
                         bt_self_component_port_output *port);
void perf_iterator_finalize(bt_self_message_iterator *self);
bt_message_iterator_class_next_method_status perf_iterator_next(bt_self_message_iterator *self,
                                                                bt_message_array_const messages,
                                                                uint64_t capacity, uint64_t *count);
bt_message_iterator_class_seek_beginning_method_status
perf_iterator_seek_beginning(bt_self_message_iterator *self);

#endif
