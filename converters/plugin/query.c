#include "converters/plugin/query.h"

#include "converters/plugin/api/memory.h"

const char *query_text(const bt_value *params, const char *key)
{
    const bt_value *value =
        bt_value_is_map(params) ? bt_value_map_borrow_entry_value_const(params, key) : NULL;

    return value && bt_value_is_string(value) ? bt_value_string_get(value) : "";
}

bt_value *query_describe_port(const char *port, int64_t begin_ns, int64_t end_ns)
{
    bt_value *traces = must_exist(bt_value_array_create());
    bt_value *trace;
    bt_value *streams;
    bt_value *stream;
    bt_value *range;

    must_succeed(bt_value_array_append_empty_map_element(traces, &trace));
    must_succeed(bt_value_map_insert_empty_array_entry(trace, "stream-infos", &streams));
    must_succeed(bt_value_array_append_empty_map_element(streams, &stream));
    must_succeed(bt_value_map_insert_string_entry(stream, "port-name", port));
    must_succeed(bt_value_map_insert_empty_map_entry(stream, "range-ns", &range));
    must_succeed(bt_value_map_insert_signed_integer_entry(range, "begin", begin_ns));
    must_succeed(bt_value_map_insert_signed_integer_entry(range, "end", end_ns));
    return traces;
}
