/*
 * The methods that each component class has of its own. The rest are in source.h, filter.h and sinks/sink.h.
 * docs/plugin.md lists the classes.
 */
#ifndef PAUSETRACE_PLUGIN_COMPONENTS_H
#define PAUSETRACE_PLUGIN_COMPONENTS_H

#include <babeltrace2/babeltrace.h>

/* `hooks` is NULL or a struct source_hooks. */
typedef bt_component_class_initialize_method_status
source_initializer(bt_self_component_source *self, bt_self_component_source_configuration *configuration,
                   const bt_value *parameters, void *hooks);

typedef bt_component_class_query_method_status source_query(bt_self_component_class_source *self,
                                                            bt_private_query_executor *executor,
                                                            const char *object, const bt_value *parameters,
                                                            void *data, const bt_value **result);

typedef bt_component_class_initialize_method_status
filter_initializer(bt_self_component_filter *self, bt_self_component_filter_configuration *configuration,
                   const bt_value *parameters, void *data);

typedef bt_component_class_initialize_method_status
sink_initializer(bt_self_component_sink *self, bt_self_component_sink_configuration *configuration,
                 const bt_value *parameters, void *data);

source_initializer perf_source_initialize;
source_initializer nettrace_source_initialize;
source_query perf_source_query;
source_query nettrace_source_query;

filter_initializer correlate_initialize;
filter_initializer salvage_initialize;

sink_initializer report_sink_initialize;
sink_initializer timeline_sink_initialize;
sink_initializer follow_sink_initialize;

#endif
