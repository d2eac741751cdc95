/* Answers babeltrace2's questions: whether an input is ours, and what time it covers. */
#include "converters/plugin/perf/source.h"

#include "converters/base/error.h"
#include "converters/base/list.h"
#include "converters/perf/recognise.h"
#include "converters/plugin/api/memory.h"
#include "converters/plugin/api/recognise.h"
#include "converters/plugin/perf/input.h"
#include "converters/plugin/query.h"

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

/*
 * babeltrace2 asks about an argument as a "string" first, and about what it finds in a folder only as a
 * "file" or a "directory". So a perf.data.old is read when it is named, and passed over when it is found.
 */
static bt_value *support_info(const bt_value *params)
{
    const char *input = query_text(params, "input");
    bool named = strcmp(query_text(params, "type"), "string") == 0;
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
    struct perf_span span = input->file->coverage.span;

    /* The one port carries every CPU, so its range is where they all were recorded. */
    LIST_EACH(struct perf_stream, each, input->file->coverage.streams) {
        span.begin_ns = MAX(span.begin_ns, each->span.begin_ns);
        span.end_ns = MIN(span.end_ns, each->span.end_ns);
    }
    return query_describe_port(PERF_SOURCE_PORT, (int64_t)span.begin_ns + input->clock_offset_ns,
                               (int64_t)MAX(span.begin_ns, span.end_ns) + input->clock_offset_ns);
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
