/* The initialisation methods of the filters and sinks. docs/plugin.md lists their parameters. */
#ifndef PAUSETRACE_PLUGIN_COMPONENTS_H
#define PAUSETRACE_PLUGIN_COMPONENTS_H

#include <babeltrace2/babeltrace.h>

typedef bt_component_class_initialize_method_status
filter_initializer(bt_self_component_filter *self, bt_self_component_filter_configuration *configuration,
                   const bt_value *parameters, void *data);

typedef bt_component_class_initialize_method_status
sink_initializer(bt_self_component_sink *self, bt_self_component_sink_configuration *configuration,
                 const bt_value *parameters, void *data);

filter_initializer correlate_initialize;
filter_initializer salvage_initialize;

sink_initializer report_sink_initialize;
sink_initializer timeline_sink_initialize;
sink_initializer follow_sink_initialize;

#endif
