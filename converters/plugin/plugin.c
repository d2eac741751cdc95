/* Registers the component classes. */
#include "converters/plugin/perf/source.h"

#include <babeltrace2/babeltrace.h>

/* babeltrace 2.0's headers do not export the entry points themselves. */
#pragma GCC visibility push(default)
BT_PLUGIN_MODULE();
#pragma GCC visibility pop

BT_PLUGIN(pausetrace);
BT_PLUGIN_DESCRIPTION("Read perf.data, and explain the garbage collection pauses of .NET processes");
BT_PLUGIN_LICENSE("MIT");

BT_PLUGIN_SOURCE_COMPONENT_CLASS(perf, perf_iterator_next);
BT_PLUGIN_SOURCE_COMPONENT_CLASS_DESCRIPTION(perf, "Read a perf.data file in time order");
BT_PLUGIN_SOURCE_COMPONENT_CLASS_HELP(perf, "Parameters: inputs=[PATH], clock-offset-ns, windows and quiet.");
BT_PLUGIN_SOURCE_COMPONENT_CLASS_GET_SUPPORTED_MIP_VERSIONS_METHOD(perf, perf_source_get_mip_versions);
BT_PLUGIN_SOURCE_COMPONENT_CLASS_INITIALIZE_METHOD(perf, perf_source_initialize);
BT_PLUGIN_SOURCE_COMPONENT_CLASS_FINALIZE_METHOD(perf, perf_source_finalize);
BT_PLUGIN_SOURCE_COMPONENT_CLASS_QUERY_METHOD(perf, perf_source_query);
BT_PLUGIN_SOURCE_COMPONENT_CLASS_MESSAGE_ITERATOR_CLASS_INITIALIZE_METHOD(perf, perf_iterator_initialize);
BT_PLUGIN_SOURCE_COMPONENT_CLASS_MESSAGE_ITERATOR_CLASS_FINALIZE_METHOD(perf, perf_iterator_finalize);
BT_PLUGIN_SOURCE_COMPONENT_CLASS_MESSAGE_ITERATOR_CLASS_SEEK_BEGINNING_METHODS(perf,
                                                                               perf_iterator_seek_beginning,
                                                                               NULL);
