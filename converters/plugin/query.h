/* What our sources share in answering babeltrace2's queries. */
#ifndef PAUSETRACE_PLUGIN_QUERY_H
#define PAUSETRACE_PLUGIN_QUERY_H

#include <babeltrace2/babeltrace.h>
#include <glib.h>
#include <stdbool.h>

/* The weight of an input that a source recognises. The source with the highest gets the input. */
#define QUERY_RECOGNISED 0.75

/* From the clock's origin. Both ends are included. */
struct query_range {
    int64_t begin_ns;
    int64_t end_ns;
};

struct query_class {
    /* For babeltrace.support-info. `is_named` is false for what babeltrace2 found in a folder. */
    double (*weigh)(const char *path, bool is_named);

    /* For babeltrace.trace-infos, which is given the component's parameters. */
    bool (*find_range)(const bt_value *parameters, struct query_range *range, GError **error);
};

/* The body of a source's query method. */
bt_component_class_query_method_status query_answer(bt_self_component_class_source *self,
                                                    const struct query_class *class, const char *object,
                                                    const bt_value *parameters, const bt_value **result);

#endif
