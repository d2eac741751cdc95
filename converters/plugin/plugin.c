/* Registers the component classes. */
#include "converters/plugin/components.h"
#include "converters/plugin/filter.h"
#include "converters/plugin/sinks/sink.h"
#include "converters/plugin/source.h"

#include <babeltrace2/babeltrace.h>

/* babeltrace 2.0's headers do not export the entry points themselves. */
#pragma GCC visibility push(default)
BT_PLUGIN_MODULE();
#pragma GCC visibility pop

BT_PLUGIN(pausetrace);
BT_PLUGIN_DESCRIPTION(
    "Read perf.data and .nettrace files, and explain the garbage collection pauses of .NET processes");
BT_PLUGIN_LICENSE("MIT");

#define SOURCE(name, description)                                                                            \
    BT_PLUGIN_SOURCE_COMPONENT_CLASS(name, source_iterator_next);                                            \
    BT_PLUGIN_SOURCE_COMPONENT_CLASS_DESCRIPTION(name, description);                                         \
    BT_PLUGIN_SOURCE_COMPONENT_CLASS_HELP(name, "See the manual page babeltrace2-source.pausetrace." #name   \
                                                "(7).");                                                     \
    BT_PLUGIN_SOURCE_COMPONENT_CLASS_GET_SUPPORTED_MIP_VERSIONS_METHOD(name, source_get_mip_versions);       \
    BT_PLUGIN_SOURCE_COMPONENT_CLASS_INITIALIZE_METHOD(name, name##_source_initialize);                      \
    BT_PLUGIN_SOURCE_COMPONENT_CLASS_FINALIZE_METHOD(name, source_finalize);                                 \
    BT_PLUGIN_SOURCE_COMPONENT_CLASS_QUERY_METHOD(name, name##_source_query);                                \
    BT_PLUGIN_SOURCE_COMPONENT_CLASS_MESSAGE_ITERATOR_CLASS_INITIALIZE_METHOD(name,                          \
                                                                              source_iterator_initialize);   \
    BT_PLUGIN_SOURCE_COMPONENT_CLASS_MESSAGE_ITERATOR_CLASS_FINALIZE_METHOD(name, source_iterator_finalize); \
    BT_PLUGIN_SOURCE_COMPONENT_CLASS_MESSAGE_ITERATOR_CLASS_SEEK_BEGINNING_METHODS(                          \
        name, source_iterator_seek_beginning, NULL)

#define FILTER(name, initialize, description)                                                              \
    BT_PLUGIN_FILTER_COMPONENT_CLASS(name, filter_iterator_next);                                          \
    BT_PLUGIN_FILTER_COMPONENT_CLASS_DESCRIPTION(name, description);                                       \
    BT_PLUGIN_FILTER_COMPONENT_CLASS_HELP(name, "See the manual page babeltrace2-filter.pausetrace." #name \
                                                "(7).");                                                   \
    BT_PLUGIN_FILTER_COMPONENT_CLASS_GET_SUPPORTED_MIP_VERSIONS_METHOD(name, filter_get_mip_versions);     \
    BT_PLUGIN_FILTER_COMPONENT_CLASS_INITIALIZE_METHOD(name, initialize);                                  \
    BT_PLUGIN_FILTER_COMPONENT_CLASS_FINALIZE_METHOD(name, filter_finalize);                               \
    BT_PLUGIN_FILTER_COMPONENT_CLASS_MESSAGE_ITERATOR_CLASS_INITIALIZE_METHOD(name,                        \
                                                                              filter_iterator_initialize); \
    BT_PLUGIN_FILTER_COMPONENT_CLASS_MESSAGE_ITERATOR_CLASS_FINALIZE_METHOD(name, filter_iterator_finalize)

#define SINK(name, initialize, description)                                                               \
    BT_PLUGIN_SINK_COMPONENT_CLASS(name, sink_consume);                                                   \
    BT_PLUGIN_SINK_COMPONENT_CLASS_DESCRIPTION(name, description);                                        \
    BT_PLUGIN_SINK_COMPONENT_CLASS_HELP(name,                                                             \
                                        "See the manual page babeltrace2-sink.pausetrace." #name "(7)."); \
    BT_PLUGIN_SINK_COMPONENT_CLASS_GET_SUPPORTED_MIP_VERSIONS_METHOD(name, sink_get_mip_versions);        \
    BT_PLUGIN_SINK_COMPONENT_CLASS_INITIALIZE_METHOD(name, initialize);                                   \
    BT_PLUGIN_SINK_COMPONENT_CLASS_GRAPH_IS_CONFIGURED_METHOD(name, sink_graph_is_configured);            \
    BT_PLUGIN_SINK_COMPONENT_CLASS_FINALIZE_METHOD(name, sink_finalize)

SOURCE(perf, "Read a perf.data file in time order");
SOURCE(nettrace, "Read a .nettrace file, as dotnet-trace writes it, in time order");

FILTER(correlate, correlate_initialize, "Add an event that explains each GC pause, and expand packed ranges");
FILTER(salvage, salvage_initialize, "Pass a damaged stream on as far as it is whole");

SINK(report, report_sink_initialize, "Write the report of the pauses");
SINK(timeline, timeline_sink_initialize, "Print events a line each, or ranges as CSV");
SINK(follow, follow_sink_initialize, "Say where addresses went through a run of GCs");
