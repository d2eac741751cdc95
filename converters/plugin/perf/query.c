/* Answers babeltrace2's questions: whether an input is ours, and what time it covers. */
#include "converters/plugin/perf/source.h"

#include "converters/base/error.h"
#include "converters/base/list.h"
#include "converters/perf/recognise.h"
#include "converters/plugin/api/memory.h"
#include "converters/plugin/api/recognise.h"
#include "converters/plugin/perf/input.h"

#include <sys/stat.h>

#define WEIGHT 0.75
/* Looking into a pipe would use it up, so it is ours only if no other source wants it. */
#define PIPE_WEIGHT 0.01

bool perf_source_recognises(const char *path)
{
    return perf_file_recognise(path);
}

bool perf_source_passes_over(const char *path)
{
    return perf_file_is_superseded(path);
}

static const char *text_entry(const bt_value *map, const char *key)
{
    const bt_value *value = bt_value_is_map(map) ? bt_value_map_borrow_entry_value_const(map, key) : NULL;

    return value && bt_value_is_string(value) ? bt_value_string_get(value) : "";
}

/*
 * babeltrace2 asks about an argument as a "string" first, and about what it finds in a folder only as a
 * "file" or a "directory". So a perf.data.old is read when it is named, and passed over when it is found.
 */
static bt_value *support_info(const bt_value *params)
{
    const char *input = text_entry(params, "input");
    bool named = strcmp(text_entry(params, "type"), "string") == 0;
    struct stat status;
    double weight = 0;

    if (perf_file_recognise(input) && (named || !perf_file_is_superseded(input)))
        weight = WEIGHT;
    else if (named && stat(input, &status) == 0 && S_ISFIFO(status.st_mode))
        weight = PIPE_WEIGHT;
    return must_exist(bt_value_real_create_init(weight));
}

static bt_value *describe_range(const struct perf_input *input)
{
    bt_value *traces = must_exist(bt_value_array_create());
    bt_value *trace;
    bt_value *streams;
    bt_value *stream;
    bt_value *range;
    struct perf_span span = input->file->coverage.span;

    /* The one port carries every CPU, so its range is where they all were recorded. */
    LIST_EACH(struct perf_stream, each, input->file->coverage.streams) {
        span.begin_ns = MAX(span.begin_ns, each->span.begin_ns);
        span.end_ns = MIN(span.end_ns, each->span.end_ns);
    }
    must_succeed(bt_value_array_append_empty_map_element(traces, &trace));
    must_succeed(bt_value_map_insert_empty_array_entry(trace, "stream-infos", &streams));
    must_succeed(bt_value_array_append_empty_map_element(streams, &stream));
    must_succeed(bt_value_map_insert_string_entry(stream, "port-name", PERF_SOURCE_PORT));
    must_succeed(bt_value_map_insert_empty_map_entry(stream, "range-ns", &range));
    must_succeed(bt_value_map_insert_signed_integer_entry(range, "begin",
                                                          (int64_t)span.begin_ns + input->clock_offset_ns));
    must_succeed(bt_value_map_insert_signed_integer_entry(
        range, "end", (int64_t)MAX(span.begin_ns, span.end_ns) + input->clock_offset_ns));
    return traces;
}

static bool trace_infos(const bt_value *params, const bt_value **result, GError **error)
{
    struct perf_input input;

    if (!perf_input_init(&input, params, NULL, error))
        return false;
    bool is_pipe = !input.file->storage.main_path;
    if (!is_pipe)
        *result = describe_range(&input);
    perf_input_finish(&input);
    return !is_pipe || FAIL(error, "a pipe cannot be read twice; save it to a file first");
}

bt_component_class_query_method_status perf_source_query(bt_self_component_class_source *class,
                                                         bt_private_query_executor *executor G_GNUC_UNUSED,
                                                         const char *object, const bt_value *params,
                                                         void *data G_GNUC_UNUSED, const bt_value **result)
{
    g_autoptr(GError) error = NULL;

    if (strcmp(object, "babeltrace.support-info") == 0) {
        *result = support_info(params);
    } else if (strcmp(object, "babeltrace.trace-infos") != 0) {
        return BT_COMPONENT_CLASS_QUERY_METHOD_STATUS_UNKNOWN_OBJECT;
    } else if (!trace_infos(params, result, &error)) {
        BT_CURRENT_THREAD_ERROR_APPEND_CAUSE_FROM_COMPONENT_CLASS(
            bt_self_component_class_source_as_self_component_class(class), "%s", error->message);
        return BT_COMPONENT_CLASS_QUERY_METHOD_STATUS_ERROR;
    }
    return BT_COMPONENT_CLASS_QUERY_METHOD_STATUS_OK;
}
