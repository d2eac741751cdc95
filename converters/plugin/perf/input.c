#include "converters/plugin/perf/input.h"

#include "converters/base/error.h"
#include "converters/base/list.h"
#include "converters/plugin/parameters.h"
#include "converters/plugin/perf/lttng_clock.h"
#include "converters/plugin/source.h"

static bool pair_up(const GArray *times, GArray *windows)
{
    int64_t previous_end = INT64_MIN;

    if (times->len % 2)
        return false;
    for (guint i = 0; i < times->len; i += 2) {
        int64_t begin = *LIST_AT(times, int64_t, i);
        int64_t end = *LIST_AT(times, int64_t, i + 1);
        if (begin < previous_end || end < begin)
            return false;
        previous_end = end;
        struct perf_span window = {(uint64_t)MAX(begin, 0), (uint64_t)end};
        if (end >= 0)
            g_array_append_val(windows, window);
    }
    return true;
}

static void find_clock_offset(struct perf_input *input)
{
    struct perf_file *file = input->file;
    g_autofree char *folder = perf_file_folder(file);
    g_autofree char *lttng = folder ? g_build_filename(folder, "..", "lttng", NULL) : NULL;

    if (lttng && lttng_clock_find_offset(lttng, &input->clock_offset_ns))
        return;
    if (file->header.has_clock_offset)
        input->clock_offset_ns = file->header.clock_offset_ns;
    else
        g_ptr_array_add(
            file->warnings,
            g_strdup_printf("%s does not tie its clock to the time of day, so its dates count from 1970.",
                            file->name));
}

bool perf_input_init(struct perf_input *input, const bt_value *params, const struct source_hooks *hooks,
                     GError **error)
{
    const char *path = NULL;
    int64_t offset_ns = 0;
    g_autoptr(GArray) times = NULL;
    const struct parameter table[] = {
        {"inputs", PARAMETER_ONE_PATH, &path, NULL},
        {"clock-offset-ns", PARAMETER_INTEGER, &offset_ns, NULL},
        {"windows", PARAMETER_INTEGERS, &times, NULL},
        {"quiet", PARAMETER_BOOL, &input->quiet, NULL},
        {0},
    };

    *input = (struct perf_input){0};
    if (!parameters_parse(params, table, error) ||
        !source_check_parameters(path, "perf.data", offset_ns, error))
        return false;

    g_autoptr(GArray) windows = times ? g_array_new(FALSE, FALSE, sizeof(struct perf_span)) : NULL;
    if (times && !pair_up(times, windows))
        return FAIL(error, "parameter 'windows' must be begin and end times, in rising order");

    struct perf_file_options options = {.windows = windows,
                                        .progress = hooks ? hooks->progress : NULL,
                                        .progress_data = hooks ? hooks->data : NULL};
    input->file = perf_file_open(path, &options, error);
    if (!input->file)
        return false;
    if (input->file->monotonic && bt_value_map_has_entry(params, "clock-offset-ns"))
        input->clock_offset_ns = offset_ns;
    else if (input->file->monotonic)
        find_clock_offset(input);
    return true;
}

void perf_input_finish(struct perf_input *input)
{
    g_clear_pointer(&input->file, perf_file_close);
}
