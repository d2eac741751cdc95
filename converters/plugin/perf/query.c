/* Answers babeltrace2's questions: whether an input is ours, and what time it covers. */
#include "converters/plugin/query.h"
#include "converters/base/error.h"
#include "converters/base/list.h"
#include "converters/perf/recognise.h"
#include "converters/plugin/api/recognise.h"
#include "converters/plugin/components.h"
#include "converters/plugin/perf/input.h"

#include <sys/stat.h>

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

/* A perf.data.old is read when it is named, and passed over when it is found. */
static double weigh(const char *path, bool is_named)
{
    struct stat status;

    if (perf_file_recognise(path) && (is_named || !perf_file_is_superseded(path)))
        return QUERY_RECOGNISED;
    return is_named && stat(path, &status) == 0 && S_ISFIFO(status.st_mode) ? PIPE_WEIGHT : 0;
}

static struct query_range range_of(const struct perf_input *input)
{
    struct perf_span span = input->file->coverage.span;

    /* The one port carries every CPU, so its range is where they all were recorded. */
    LIST_EACH(struct perf_stream, each, input->file->coverage.streams) {
        span.begin_ns = MAX(span.begin_ns, each->span.begin_ns);
        span.end_ns = MIN(span.end_ns, each->span.end_ns);
    }
    return (struct query_range){(int64_t)span.begin_ns + input->clock_offset_ns,
                                (int64_t)MAX(span.begin_ns, span.end_ns) + input->clock_offset_ns};
}

static bool find_range(const bt_value *parameters, struct query_range *range, GError **error)
{
    struct perf_input input;

    if (!perf_input_init(&input, parameters, NULL, error))
        return false;
    bool is_pipe = !input.file->storage.main_path;
    *range = range_of(&input);
    perf_input_finish(&input);
    return !is_pipe || FAIL(error, "a pipe cannot be read twice; save it to a file first");
}

bt_component_class_query_method_status perf_source_query(bt_self_component_class_source *self,
                                                         G_GNUC_UNUSED bt_private_query_executor *executor,
                                                         const char *object, const bt_value *parameters,
                                                         G_GNUC_UNUSED void *data, const bt_value **result)
{
    return query_answer(self, &(struct query_class){weigh, find_range}, object, parameters, result);
}
