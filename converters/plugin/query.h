/* What our sources share in answering babeltrace2's queries. */
#ifndef PAUSETRACE_PLUGIN_QUERY_H
#define PAUSETRACE_PLUGIN_QUERY_H

#include <babeltrace2/babeltrace.h>

/* "" if the parameters have no such string. */
const char *query_text(const bt_value *params, const char *key);

/* The answer to babeltrace.trace-infos for a source with one port. Times are from the clock's origin. */
bt_value *query_describe_port(const char *port, int64_t begin_ns, int64_t end_ns);

#endif
