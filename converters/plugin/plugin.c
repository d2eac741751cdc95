/* Registers the component classes. */
#include <babeltrace2/babeltrace.h>

/* babeltrace 2.0's headers do not export the entry points themselves. */
#pragma GCC visibility push(default)
BT_PLUGIN_MODULE();
#pragma GCC visibility pop

BT_PLUGIN(pausetrace);
BT_PLUGIN_DESCRIPTION("Read perf.data, and explain the garbage collection pauses of .NET processes");
BT_PLUGIN_LICENSE("MIT");
