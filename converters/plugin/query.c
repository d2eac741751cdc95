#include "converters/plugin/query.h"

#include "converters/plugin/api/memory.h"
#include "converters/plugin/source.h"

/* "" if the parameters have no such string. */
static const char *text_of(const bt_value *parameters, const char *key)
{
    const bt_value *value =
        bt_value_is_map(parameters) ? bt_value_map_borrow_entry_value_const(parameters, key) : NULL;

    return value && bt_value_is_string(value) ? bt_value_string_get(value) : "";
}

static bt_value *describe_port(struct query_range covered)
{
    bt_value *traces = must_exist(bt_value_array_create());
    bt_value *trace;
    bt_value *streams;
    bt_value *stream;
    bt_value *range;

    must_succeed(bt_value_array_append_empty_map_element(traces, &trace));
    must_succeed(bt_value_map_insert_empty_array_entry(trace, "stream-infos", &streams));
    must_succeed(bt_value_array_append_empty_map_element(streams, &stream));
    must_succeed(bt_value_map_insert_string_entry(stream, "port-name", SOURCE_PORT));
    must_succeed(bt_value_map_insert_empty_map_entry(stream, "range-ns", &range));
    must_succeed(bt_value_map_insert_signed_integer_entry(range, "begin", covered.begin_ns));
    must_succeed(bt_value_map_insert_signed_integer_entry(range, "end", covered.end_ns));
    return traces;
}

bt_component_class_query_method_status query_answer(bt_self_component_class_source *self,
                                                    const struct query_class *class, const char *object,
                                                    const bt_value *parameters, const bt_value **result)
{
    g_autoptr(GError) error = NULL;
    struct query_range range;

    if (g_str_equal(object, "babeltrace.support-info")) {
        /* babeltrace2 asks about an argument as a "string", and about what it finds as a "file" or
         * "directory". */
        bool is_named = g_str_equal(text_of(parameters, "type"), "string");
        *result = must_exist(bt_value_real_create_init(class->weigh(text_of(parameters, "input"), is_named)));
    } else if (!g_str_equal(object, "babeltrace.trace-infos")) {
        return BT_COMPONENT_CLASS_QUERY_METHOD_STATUS_UNKNOWN_OBJECT;
    } else if (class->find_range(parameters, &range, &error)) {
        *result = describe_port(range);
    } else {
        BT_CURRENT_THREAD_ERROR_APPEND_CAUSE_FROM_COMPONENT_CLASS(
            bt_self_component_class_source_as_self_component_class(self), "%s", error->message);
        return BT_COMPONENT_CLASS_QUERY_METHOD_STATUS_ERROR;
    }
    return BT_COMPONENT_CLASS_QUERY_METHOD_STATUS_OK;
}
